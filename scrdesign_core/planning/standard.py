"""The usual rivals for one area and effort: each criterion's design, and the usual grids."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..layouts.ground import check_room
from ..layouts.registry import LAYOUTS
from ..model import checks
from ..model.errors import InputError
from ..model.region import Region
from ..model.steps import finish
from ..model.survey import Survey
from ..model.text import counted, length_text
from ..model.traps import Traps
from ..search.criteria import CRITERIA
from ..search.optimize import best_grid
from .tables import Tabled, frame
from .trials import Maker

if TYPE_CHECKING:
    import pandas as pd

_BEST_GRID = "best_grid"
_GRIDS = ("grid", "triangular", "compact", "spaced", "clusters", _BEST_GRID)


@dataclass(frozen=True, eq=False, repr=False)
class StandardDesigns(Tabled):
    """``designs`` maps each label to its `Traps`, ready for `compare`; ``skipped`` to a reason."""

    designs: Mapping[str, Traps]
    skipped: Mapping[str, str]
    progress: float = 1.0

    def _shown(self) -> tuple[str, "pd.DataFrame"]:
        made = [(label, f"{length_text(t.span)} across") for label, t in self.designs.items()]
        table = frame([*made, *self.skipped.items()], ["design", "result"])
        return counted(len(made), "design"), table


def standard_designs(
    survey: Survey, sites: Traps, n_traps: int, **settings: Any
) -> StandardDesigns:
    """The final result of `standard_designs_steps`."""
    return finish(standard_designs_steps(survey, sites, n_traps, **settings))


def standard_designs_steps(
    survey: Survey,
    sites: Traps,
    n_traps: int,
    *,
    names: Iterable[str] | None = None,
    region: Region | None = None,
    seed: int = 0,
    **options: Any,
) -> Iterator[StandardDesigns]:
    """Make the usual grids and then each criterion's design, skipping those that cannot be made.

    ``names`` chooses among the layouts, "best_grid" and the criteria. ``region`` is for
    `layouts.arrange`. ``options`` are for `optimize`, so the conventional layouts know nothing of
    fixed traps or constraints; the best grid obeys the constraints.
    """
    checks.instance("survey", survey, Survey)
    checks.instance("sites", sites, Traps)
    check_room(n_traps, sites)
    labels = {name: entry.label for name, entry in LAYOUTS.items()}
    labels |= {name: entry.label for name, entry in CRITERIA.items()} | {_BEST_GRID: "Best grid"}
    given = [*_GRIDS, *CRITERIA] if names is None else [names] if isinstance(names, str) else names
    todo = [checks.choice("The design", name, labels) for name in given]
    seeded = {"seed": checks.whole("seed", seed, 0)}
    makers = {
        name: Maker(sites, name, seeded | ({"region": region} if name in LAYOUTS else options))
        for name in todo
        if name != _BEST_GRID
    }
    makers[_BEST_GRID] = Maker(sites, lambda _, n: _best_grid(survey, sites, n, options), {})
    designs: dict[str, Traps] = {}
    skipped: dict[str, str] = {}
    for index, name in enumerate(todo):
        try:
            for share, traps in makers[name].steps(survey, n_traps):  # noqa: B007
                progress = (index + 0.9 * share) / len(todo)
                yield StandardDesigns(dict(designs), dict(skipped), progress)
        except InputError as error:
            skipped[labels[name]] = str(error)
        else:
            designs[labels[name]] = traps
    yield StandardDesigns(designs, skipped)


def _best_grid(survey: Survey, sites: Traps, n_traps: int, options: Mapping[str, Any]) -> Traps:
    design = best_grid(survey, sites, n_traps, options.get("constraints"))
    if design is None:
        raise InputError(f"No regular grid of {counted(n_traps, 'trap')} fits on these sites.")
    return design.traps
