"""Simulate several designs under several sets of parameter values."""

import os
from collections.abc import Generator, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from itertools import product
from math import prod
from typing import TYPE_CHECKING, Any, TypeAlias

from ..inference.estimator import STATUSES
from ..model import checks
from ..model.detection import SHAPES, Detection
from ..model.errors import InputError
from ..model.steps import finish
from ..model.survey import Survey
from ..model.traps import Traps
from .populations import Population
from .runner import checked_replicates, run_trials
from .summary import Simulation, simulation_of
from .trial import checked_trial

if TYPE_CHECKING:
    from pandas import DataFrame

_Parameters: TypeAlias = "Mapping[str, Any] | Sequence[Mapping[str, Any]] | DataFrame | None"
_OF_SURVEY = ("density", "occasions", "detector")


def sweep(
    survey: Survey,
    designs: Mapping[str, Traps],
    parameters: _Parameters = None,
    replicates: int = 500,
    seed: int = 0,
    executor: Executor | None = None,
    *,
    progress: bool = False,
    **options: Any,
) -> "DataFrame":
    """`simulate` each design at each set of values; one row of the summary for each.

    ``parameters`` replace the survey's ``density``, ``occasions``, ``detector`` or detection
    parameters, or the ``population``. A dict of lists gives every combination; a DataFrame or a
    list of dicts gives one set to a row. ``progress`` draws a bar on standard error. ``options``
    are those of `sweep_steps`.

    Every row uses ``seed``, so designs meet the same populations and differ less by chance.
    """
    steps = sweep_steps(survey, designs, parameters, replicates, seed, executor, **options)
    if not progress:
        return finish(steps)
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True)) as bar:
        task = bar.add_task("Simulating", total=1)
        for table in steps:
            bar.update(task, completed=table.attrs["progress"])
    return table


def sweep_steps(
    survey: Survey,
    designs: Mapping[str, Traps],
    parameters: _Parameters = None,
    replicates: int = 500,
    seed: int = 0,
    executor: Executor | None = None,
    *,
    population: Population | str | None = None,
    truth: Survey | Detection | None = None,
    fit_pattern: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Generator["DataFrame", None, None]:
    """`sweep`, yielding the rows begun so far. ``attrs["progress"]`` runs from 0 to 1."""
    import pandas as pd

    checks.instance("survey", survey, Survey)
    if not isinstance(designs, Mapping) or not designs:
        raise InputError("designs holds no named design. Give a dict such as {'grid': traps}.")
    settings = _settings(parameters)
    replicates = checked_replicates(replicates, len(designs) * len(settings))
    labels, trials = [], []
    for (name, traps), values in product(designs.items(), settings):
        try:
            kind = values.get("population", population)
            trials.append(
                checked_trial(_varied(survey, values), traps, seed, kind, truth, fit_pattern)
            )
        except InputError as error:
            raise InputError(
                f"Design {name!r}{f' with {values}' if values else ''}: {error}"
            ) from None
        labels.append({"design": name, "traps": len(traps), **values})

    rows: dict[int, dict[str, Any]] = {}
    with closing(run_trials(trials, replicates, executor, checkpoint)) as steps:
        for tables, changed in steps:
            rows |= {i: labels[i] | _figures(simulation_of(trials[i], tables[i])) for i in changed}
            table = pd.DataFrame([rows[i] for i in sorted(rows)])
            done = sum(row["replicates"] for row in rows.values())
            table.attrs["progress"] = done / (replicates * len(trials))
            yield table


def _settings(parameters: _Parameters) -> list[dict[str, Any]]:
    """One dict of values for each row."""
    if parameters is None:
        return [{}]
    if isinstance(parameters, Mapping):
        lists = [
            list(v) if isinstance(v, Iterable) and not isinstance(v, str) else [v]
            for v in parameters.values()
        ]
        checked_replicates(1, prod(map(len, lists)))
        rows: Any = [dict(zip(parameters, values, strict=True)) for values in product(*lists)]
    else:
        rows = parameters.to_dict("records") if hasattr(parameters, "to_dict") else parameters
    if not (isinstance(rows, Sequence) and rows and all(isinstance(row, Mapping) for row in rows)):
        raise InputError(
            "parameters holds no set of values. Give a dict such as {'sigma': [400, 600]}, "
            "a DataFrame, or a list of dicts."
        )
    return [dict(row) for row in rows]


def _varied(survey: Survey, values: Mapping[str, Any]) -> Survey:
    of_detection = SHAPES[survey.detection.shape].parameters
    for name in values:
        checks.choice("The parameter", name, [*_OF_SURVEY, *of_detection, "population"])
    detection = replace(survey.detection, **{k: v for k, v in values.items() if k in of_detection})
    return replace(
        survey, detection=detection, **{k: v for k, v in values.items() if k in _OF_SURVEY}
    )


def _figures(simulation: Simulation) -> dict[str, Any]:
    """The summary as one row: a column for each cause of failure, and missing values for None."""
    summary = dict(simulation.summary)
    causes = summary.pop("failure_causes")
    row = {name: float("nan") if value is None else value for name, value in summary.items()}
    return row | {cause.replace(" ", "_"): causes.get(cause, 0) for cause in STATUSES[1:]}
