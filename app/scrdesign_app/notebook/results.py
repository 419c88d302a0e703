"""Which plot shows which result."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

import scrdesign_core as scr
from scrdesign_core.model import checks
from scrdesign_core.planning import EffortCurve, OptimalSpacing

from ..plots.adaptive_errors import AnalysisErrorsPlot
from ..plots.adaptive_sites import SitesPlot
from ..plots.adaptive_thresholds import ThresholdCostPlot, ThresholdPrecisionPlot
from ..plots.effort import BestSpacingPlot, CountsPlot, PowerPlot, RsePlot
from ..plots.estimates import EstimatesPlot
from .drawing import Drawing, drawing_of


def _effort(curve: EffortCurve) -> Drawing:
    table = curve.table
    name, label = (
        ("occasions", "Occasions") if table.occasions.nunique() > 1 else ("n_traps", "Traps")
    )

    def show(plot: _EffortPlot) -> None:
        plot.figure.xaxis.axis_label = label
        plot.show(table[name], table.rse)

    return Drawing(_EffortPlot, show)


class _EffortPlot(RsePlot):
    def __init__(self) -> None:
        super().__init__("How much precision does more effort buy?", "Effort", now=False)
        self.figure.legend.visible = False


def _without_present(kind: type[Any], method: str = "show") -> Callable[[Any], Drawing]:
    """For a plot whose last key marks the dashboard's present choice, which a result lacks."""

    def show(result: Any, plot: Any) -> None:
        plot.figure.legend[0].items[-1].visible = False
        getattr(plot, method)(result)

    return lambda result: Drawing(kind, partial(show, result))


def _power(evaluation: scr.Evaluation) -> Drawing:
    if evaluation.rse == float("inf"):
        raise scr.InputError("This design cannot estimate density, so it has no power to plot.")
    return drawing_of(PowerPlot, evaluation.rse)


def _sites(table: pd.DataFrame) -> Drawing:
    if not {"row", "column", "abundance", "index", "triggered"} <= set(table.columns):
        raise scr.InputError("The only table that can be plotted is one from adaptive.draw_sites.")
    return drawing_of(SitesPlot, table)


# The first kind of each is the usual one.
_PLOTS: dict[type, dict[str, Callable[[Any], Drawing]]] = {
    scr.Evaluation: {"power": _power},
    scr.Simulation: {"estimates": lambda simulation: drawing_of(EstimatesPlot, simulation)},
    OptimalSpacing: {
        "precision": _without_present(BestSpacingPlot, "show_spacing"),
        "counts": lambda best: drawing_of(CountsPlot, best),
    },
    EffortCurve: {"precision": _effort},
    scr.adaptive.Plan: {
        "precision": _without_present(ThresholdPrecisionPlot),
        "cost": _without_present(ThresholdCostPlot),
    },
    scr.adaptive.Comparison: {"errors": lambda result: drawing_of(AnalysisErrorsPlot, result)},
    pd.DataFrame: {"sites": _sites},
}


def result_drawing(result: Any, kind: str | None) -> Drawing | None:
    """The plot of a result, or None if it is not one."""
    kinds = _PLOTS.get(type(result))
    if kinds is None:
        return None
    return kinds[checks.choice("The kind of plot", kind or next(iter(kinds)), kinds)](result)
