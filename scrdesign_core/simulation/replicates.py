"""Check one design by simulating and fitting many surveys."""

import os
from collections.abc import Generator
from concurrent.futures import Executor
from contextlib import closing

from ..model.detection import Detection
from ..model.steps import finish
from ..model.survey import Survey
from ..model.traps import Traps
from .populations import Population
from .runner import checked_replicates, run_trials
from .summary import Simulation, simulation_of
from .trial import checked_trial


def simulate(
    survey: Survey,
    traps: Traps,
    replicates: int,
    seed: int = 0,
    executor: Executor | None = None,
    *,
    population: Population | str | None = None,
    truth: Survey | Detection | None = None,
    fit_pattern: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Simulation:
    """Draw ``replicates`` surveys, and fit the survey's model to each.

    They are drawn from ``truth`` if that is given: another detection function, or a whole survey
    with its own density, effects or mask. ``fit_pattern`` gives the model a patchy or gradient
    population's field as a covariate. ``checkpoint`` is a file that keeps finished replicates, and
    from which the same call carries on after an interruption.

    Each replicate has its own seed, so the result is the same on any ``executor``.
    """
    return finish(
        simulate_steps(
            survey,
            traps,
            replicates,
            seed,
            executor,
            population=population,
            truth=truth,
            fit_pattern=fit_pattern,
            checkpoint=checkpoint,
        )
    )


def simulate_steps(
    survey: Survey,
    traps: Traps,
    replicates: int,
    seed: int = 0,
    executor: Executor | None = None,
    *,
    population: Population | str | None = None,
    truth: Survey | Detection | None = None,
    fit_pattern: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Generator[Simulation, None, None]:
    """`simulate`, yielding the result so far. Closing the generator cancels the rest."""
    replicates = checked_replicates(replicates)
    trial = checked_trial(survey, traps, seed, population, truth, fit_pattern)
    with closing(run_trials([trial], replicates, executor, checkpoint)) as steps:
        for (table,), _ in steps:
            yield simulation_of(trial, table)
