"""The precision and the cost of an adaptive survey against its threshold."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, NumeralTickFormatter, Range1d
from bokeh.models.annotations.geometry import BoxAnnotation

from scrdesign_core.adaptive import Plan

from .chart import COLOURS, INK, Plot, as_percent, chart

_LOOKS = (("solid", "circle"), ("dashed", "triangle"))
# More dots than this run together, and hide which line is dashed.
_MOST_DOTS = 25


class _AgainstThreshold(Plot):
    """Columns of a plan's curve. The first carries marks at the best threshold and the user's."""

    def __init__(self, question: str, y_label: str, lines: dict[str, str]) -> None:
        drawing = chart(
            question,
            "Threshold (signs); grey: too few data",
            y_label,
            x_range=Range1d(),
            y_range=Range1d(),
        )
        super().__init__(drawing)
        self._columns = list(lines)
        self._curve = ColumnDataSource({name: [] for name in ("threshold", *lines)})
        self._dots = []
        for (name, label), colour, (dash, marker) in zip(
            lines.items(), COLOURS, _LOOKS, strict=False
        ):
            look = {"source": self._curve, "color": colour, "legend_label": label}
            drawing.line("threshold", name, line_width=2.5, line_dash=dash, **look)
            self._dots.append(drawing.scatter("threshold", name, marker=marker, size=7, **look))
        self._best = self._mark("Best threshold", marker="star", size=14, color=COLOURS[4])
        self._chosen = self._mark("Your threshold", size=18, fill_color=None)
        self._few = BoxAnnotation(fill_color=INK, fill_alpha=0.08, line_width=0, visible=False)
        drawing.add_layout(self._few)
        drawing.xaxis.ticker.min_interval = 1
        drawing.legend.update(
            ncols=2, border_line_color=None, padding=0, margin=0, spacing=2, location="center",
            label_text_font_size="12px",
        )  # fmt: skip
        drawing.add_layout(drawing.legend[0], "below")

    def _mark(self, label: str, **look: Any) -> ColumnDataSource:
        source = ColumnDataSource({"x": [], "y": []})
        self.figure.scatter("x", "y", source=source, line_color=INK, legend_label=label, **look)
        return source

    def show(self, plan: Plan, threshold: int | None = None) -> None:
        """``threshold`` is the one that the user has in mind."""
        curve = plan.curve.replace(np.inf, np.nan)
        reliable = curve.threshold[curve.enough_data].to_numpy().max(initial=-1)
        last = min(max(1.4 * reliable + 3, threshold or 0), curve.threshold.max())
        curve = curve[curve.threshold <= last]
        self._curve.data = {name: np.array(curve[name]) for name in self._curve.data}
        for dots in self._dots:
            dots.glyph.size = 7 if len(curve) <= _MOST_DOTS else 0
        best = plan.threshold if reliable >= 0 else None
        for source, at in ((self._best, best), (self._chosen, threshold)):
            row = curve[curve.threshold == at]
            source.data = {"x": np.array(row.threshold), "y": np.array(row[self._columns[0]])}
        margin = max(0.5, 0.04 * last)
        self._few.update(left=reliable + 0.5 if reliable >= 0 else -margin, visible=reliable < last)
        self.figure.x_range.update(start=-margin, end=last + margin)
        highest = np.nan_to_num(curve[self._columns].to_numpy()).max() or 1
        self.figure.y_range.end = 1.12 * self._top(plan, float(highest))
        self.push()

    def _top(self, plan: Plan, highest: float) -> float:
        return highest


class ThresholdPrecisionPlot(_AgainstThreshold):
    def __init__(self, plan: Plan | None = None, threshold: int | None = None) -> None:
        lines = {"rse": "Adaptive", "random_rse": "Random, same cost"}
        super().__init__("Does it beat random sites?", "RSE of density", lines)
        as_percent(self.figure.yaxis)
        if plan is not None:
            self.show(plan, threshold)

    def _top(self, plan: Plan, highest: float) -> float:
        """The RSE soars where few sites trigger, which would flatten the part that matters."""
        return min(highest, 3 * max(plan.rse, plan.random_rse))


class ThresholdCostPlot(_AgainstThreshold):
    def __init__(self, plan: Plan | None = None, threshold: int | None = None) -> None:
        super().__init__("What does it cost?", "Cost (your currency)", {"cost": "Index and SCR"})
        self.figure.yaxis.formatter = NumeralTickFormatter(format="0,0.[00]")
        if plan is not None:
            self.show(plan, threshold)
