"""Searching for the best layout: the public calls, and their checks."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..model import checks
from ..model.errors import InputError
from ..model.steps import finish
from ..model.survey import Survey
from ..model.traps import Traps
from .constraints import Constraints
from .criteria import CRITERIA, OwnCriterion
from .design import Design
from .genetic import Breeding
from .objective import Objective, OwnObjective
from .problem import Problem
from .schedule import Settings
from .search import Search

_LONGEST = {"budget": 10_000, "starts": 10_000, "generations": 1_000_000}
_LARGEST_POPULATION = 20_000_000  # traps in all its layouts


class Method(NamedTuple):
    label: str
    meaning: str


METHODS = {
    "anneal": Method(
        "Simulated annealing",
        "Moves one trap at a time, at first accepting some moves for the worse.",
    ),
    "exchange": Method(
        "Exchange",
        "Swaps each trap for the best nearby site until none is better, from several starts.",
    ),
    "genetic": Method(
        "Genetic algorithm", "Breeds a population of layouts, mixing the best and mutating a few."
    ),
}


def optimize_steps(
    survey: Survey | Sequence[Survey],
    sites: Traps,
    n_traps: int,
    criterion: str | OwnCriterion = "precision",
    method: str = "anneal",
    seed: int = 0,
    fixed: Traps | None = None,
    *,
    start: Traps | None = None,
    constraints: Constraints | None = None,
    spacing_penalty: bool = False,
    combine: str = "mean",
    budget: float = 1.0,
    starts: int | None = None,
    neighbours: int = 15,
    population: int = 200,
    generations: int = 300,
    mutation_rate: float = 0.01,
) -> Iterator[Design]:
    """`optimize` in short steps, each yielding the best design so far. The last one is final."""
    if not callable(criterion):
        checks.choice("The criterion", criterion, CRITERIA)
    if start is not None:
        checks.instance("start", start, Traps)
    if not 0 <= checks.number("mutation_rate", mutation_rate) <= 1:
        raise InputError(f"mutation_rate is {mutation_rate:g}. Give a fraction from 0 to 1.")
    settings = Settings(
        checks.choice("The method", method, METHODS),
        checks.whole("seed", seed, 0),
        checks.positive("budget", budget),
        None if starts is None else checks.whole("starts", starts),
        checks.whole("neighbours", neighbours),
        Breeding(
            checks.whole("population", population, 2),
            checks.whole("generations", generations),
            float(mutation_rate),
        ),
    )
    for name, value in (("budget", budget), ("starts", starts or 1), ("generations", generations)):
        if value > _LONGEST[name]:
            raise InputError(
                f"{name} is {value:g}, so the search might run for hours. "
                f"Give {_LONGEST[name]:,} or less."
            )
    worst = checks.choice("combine", combine, ("mean", "worst")) == "worst"
    problem = Problem(survey, sites, n_traps, fixed, constraints)
    if method == "genetic" and population * problem.n_traps > _LARGEST_POPULATION:
        raise InputError(
            f"A population of {population:,} layouts is too large to hold. "
            f"Use {_LARGEST_POPULATION // problem.n_traps:,} or fewer."
        )
    kind = OwnObjective if callable(criterion) else Objective
    yield from Search(kind(problem, criterion, worst, spacing_penalty), settings).steps(start)


def optimize(
    survey: Survey | Sequence[Survey],
    sites: Traps,
    n_traps: int,
    criterion: str | OwnCriterion = "precision",
    method: str = "anneal",
    seed: int = 0,
    fixed: Traps | None = None,
    **options: Any,
) -> Design:
    """Choose ``n_traps`` of ``sites``, the ``fixed`` traps included, to suit a criterion.

    ``criterion`` is one of `CRITERIA`, or a function ``(survey, traps) -> float`` to minimise.
    ``method`` is one of `METHODS`. The same inputs and ``seed`` give the same layout.

    Options, by keyword:

    - ``constraints``: a `Constraints`, which every step obeys.
    - ``start``: traps to begin from, of any number and anywhere. They are moved to allowed sites
      and thinned or topped up, and the result is no worse than that layout.
    - ``spacing_penalty``: ask for as many pairs of traps 2.5 to 3.5σ and 3.5 to 4.5σ apart as a 2σ
      grid has (Durbach et al. 2021). σ is the first survey's.
    - ``combine``: for a list of surveys, optimise the "mean" or the "worst" of their scores, each
      relative to what it could reach alone.
    - ``budget``: multiplies the work done. ``starts``: the number of independent runs.
    - ``neighbours``: the sites that the exchange method tries for each trap.
    - ``population``, ``generations`` and ``mutation_rate``: the genetic algorithm's settings.
    """
    given = (survey, sites, n_traps, criterion, method, seed, fixed)
    return finish(optimize_steps(*given, **options))


def best_grid(
    survey: Survey, sites: Traps, n_traps: int, constraints: Constraints | None = None
) -> Design | None:
    """The most precise regular grid found on the sites, or None if none fits.

    Square and triangular grids are tried at many spacings, rotations and places. A grid is clipped
    to the area, and a trap may stand up to a quarter of the spacing off its node.
    """
    return finish(best_grid_steps(survey, sites, n_traps, constraints))


def best_grid_steps(
    survey: Survey, sites: Traps, n_traps: int, constraints: Constraints | None = None
) -> Iterator[Design | None]:
    """`best_grid` in short steps. All but the last are None."""
    checks.instance("survey", survey, Survey)
    objective = Objective(Problem(survey, sites, n_traps, None, constraints), "precision")
    yield from Search(objective, Settings("grid")).grid_steps()
