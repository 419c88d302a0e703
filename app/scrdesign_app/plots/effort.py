"""Precision against effort, spacing and cost, and power against change."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, DataRange1d, HoverTool, NumeralTickFormatter, Range1d
from bokeh.models.annotations.geometry import Span
from numpy.typing import ArrayLike

from scrdesign_core import detectable_change, power
from scrdesign_core.planning import BudgetPlan, OptimalSpacing

from .chart import COLOURS, INK, Plot, as_percent, chart

Point = tuple[float, float]

RSE_AXIS = "Predicted RSE of density (%)"
_HEIGHT = 330


def with_gaps(values: ArrayLike) -> np.ndarray:
    """A line breaks where there is no estimate."""
    given = np.array(values, dtype=float)
    return np.where(np.isfinite(given), given, np.nan)


def rse_ceiling(rse: ArrayLike, *marks: float) -> float:
    """The top of an RSE axis. Hopeless surveys run off it, so that the rest can be told apart."""
    known = np.array(rse, dtype=float)
    known = known[np.isfinite(known)]
    top = min(known.max(), 2.5 * np.median(known)) if len(known) else 0.5
    return 1.15 * max([top, 0.01, *(mark for mark in marks if np.isfinite(mark))])


def legend_below(drawing: Any) -> None:
    """In one row under the axes, where it hides nothing."""
    legend = drawing.legend[0]
    legend.update(
        orientation="horizontal", location="center", border_line_color=None, margin=0, padding=2
    )
    legend.update(label_text_font_size="12px", spacing=10)
    drawing.center.remove(legend)
    drawing.add_layout(legend, "below")


def _columns(points: Sequence[Point | None]) -> dict[str, Any]:
    xy = np.reshape([point for point in points if point is not None], (-1, 2))
    return {"x": xy[:, 0].copy(), "y": with_gaps(xy[:, 1])}


class RsePlot(Plot):
    """RSE against some measure of effort, with the present design and an answer marked."""

    def __init__(
        self, question: str, x_label: str, answer: str = "Least that is enough", now: bool = True
    ) -> None:
        ranges = {"x_range": DataRange1d(start=0), "y_range": Range1d(start=0, end=0.5)}
        drawing = chart(question, x_label, RSE_AXIS, height=_HEIGHT, **ranges)
        super().__init__(drawing)
        self.curve, self.now, self.answer = (ColumnDataSource(_columns([])) for _ in range(3))
        drawing.line(source=self.curve, color=COLOURS[0], line_width=2.5)
        marks = [drawing.scatter(source=self.curve, color=COLOURS[0], size=6)]
        if now:
            ring = {"marker": "square", "size": 13, "fill_color": None, "line_width": 2}
            marks.append(drawing.scatter(source=self.now, color=INK, legend_label="Now", **ring))
        star = {"marker": "star", "size": 18, "color": COLOURS[1]}
        marks.append(drawing.scatter(source=self.answer, legend_label=answer, **star))
        self._answer_key = drawing.legend[0].items[-1]
        tips = [(x_label, "@x{0,0.[00]}"), ("RSE", "@y{0.0%}")]
        drawing.add_tools(HoverTool(renderers=marks, tooltips=tips))
        self._target = Span(dimension="width", line_dash="dashed", line_color=INK, visible=False)
        drawing.add_layout(self._target)
        as_percent(drawing.yaxis)
        drawing.xaxis.formatter = NumeralTickFormatter(format="0,0.[00]")
        legend_below(drawing)

    def show(
        self,
        x: ArrayLike,
        rse: ArrayLike,
        *,
        now: Point | None = None,
        answer: Point | None = None,
        target: float | None = None,
    ) -> None:
        self.curve.data = {"x": np.array(x, dtype=float), "y": with_gaps(rse)}
        self.now.data, self.answer.data = _columns([now]), _columns([answer])
        self._answer_key.visible = answer is not None
        self._target.update(location=target or 0, visible=target is not None)
        self.figure.y_range.end = rse_ceiling(rse, target or 0, *(p[1] for p in (now, answer) if p))
        self.push()


class BudgetPlot(RsePlot):
    def __init__(self, plan: BudgetPlan | None = None, money: float = 0) -> None:
        super().__init__(
            "How much precision does money buy?", "Cost (your currency)", "Best within the budget"
        )
        self._others = ColumnDataSource(_columns([]))
        self.figure.scatter(
            source=self._others, marker="x", size=6, color=COLOURS[7], legend_label="Poorer value"
        )
        self._money = Span(dimension="height", line_dash="dashed", line_color=INK)
        self.figure.add_layout(self._money)
        self.figure.x_range = Range1d(start=0, end=1)
        if plan is not None:
            self.show_plan(plan, money)

    def show_plan(self, plan: BudgetPlan, money: float, now: Point | None = None) -> None:
        efficient = plan.table.efficient.to_numpy(dtype=bool)
        best, others = plan.table[efficient], plan.table[~efficient]
        self._others.data = {"x": with_gaps(others.cost), "y": with_gaps(others.rse)}
        self._money.location = money
        self.figure.x_range.end = max(1.8 * money, 1.1 * now[0] if now else 0)
        answer = None if plan.cost is None else (plan.cost.total, plan.rse)
        self.show(best.cost, best.rse, now=now, answer=answer)


def _length_unit(found: OptimalSpacing) -> tuple[str, float]:
    return ("km", 1000.0) if found.curve.spacing.min() >= 50 else ("m", 1.0)


class BestSpacingPlot(RsePlot):
    def __init__(self, found: OptimalSpacing | None = None) -> None:
        super().__init__("Which spacing is the most precise?", "Trap spacing", "Best", now=False)
        self._metres = 1.0
        dotted = {"color": INK, "line_dash": "dotted", "line_width": 2}
        self.figure.line(source=self.now, legend_label="Now", **dotted)
        if found is not None:
            self.show_spacing(found)

    def show_spacing(self, found: OptimalSpacing, present: float | None = None) -> None:
        unit, self._metres = _length_unit(found)
        self.figure.xaxis.axis_label = f"Trap spacing ({unit})"
        best = (found.spacing / self._metres, found.rse) if found.progress >= 1 else None
        self.show(found.curve.spacing / self._metres, found.curve.rse, answer=best)
        if present is not None:
            x, top = present / self._metres, self.figure.y_range.end
            self.now.data = _columns([(x, 0), (x, top)])
            self.push()

    def on_click(self, clicked: Callable[[float], None]) -> None:
        """``clicked(metres)`` follows each click between the axes."""

        def tapped(event: Any) -> None:
            if event.x > 0 and 0 <= event.y <= self.figure.y_range.end:
                clicked(event.x * self._metres)

        self.figure.on_event(Tap, tapped)


class CountsPlot(Plot):
    _LINES = (
        ("n", "Animals, n", "solid"),
        ("r", "Recaptures, r", "dashed"),
        ("m", "Movements, m", "dotted"),
    )

    def __init__(self, found: OptimalSpacing | None = None) -> None:
        ranges = {"x_range": DataRange1d(start=0), "y_range": DataRange1d(start=0)}
        question = "What would each spacing detect?"
        drawing = chart(question, "Trap spacing", "Expected number", height=_HEIGHT, **ranges)
        super().__init__(drawing)
        self._counts = ColumnDataSource({name: [] for name in "xnrm"})
        for (name, label, dash), colour in zip(self._LINES, COLOURS, strict=False):
            look = {"color": colour, "line_dash": dash, "line_width": 2.5}
            drawing.line("x", name, source=self._counts, legend_label=label, **look)
        legend_below(drawing)
        if found is not None:
            self.show(found)

    def show(self, found: OptimalSpacing) -> None:
        unit, metres = _length_unit(found)
        self.figure.xaxis.axis_label = f"Trap spacing ({unit})"
        counts = {name: with_gaps(found.curve[name]) for name in "nrm"}
        self._counts.data = {"x": with_gaps(found.curve.spacing / metres), **counts}
        self.push()


class PowerPlot(Plot):
    def __init__(self, rse: float | None = None) -> None:
        drawing = chart(
            "How likely is a change in density to be detected?",
            "Change in density between two surveys (%)",
            "Power: the chance to detect it (%)",
            height=_HEIGHT + 30,
            x_range=Range1d(start=-1, end=1),
            y_range=Range1d(start=0, end=1.03),
        )
        super().__init__(drawing)
        self.curve, self._least = ColumnDataSource(_columns([])), ColumnDataSource(_columns([]))
        line = drawing.line(source=self.curve, color=COLOURS[0], line_width=2.5)
        star = {"marker": "star", "size": 18, "color": COLOURS[1]}
        drawing.scatter(source=self._least, legend_label="Least detectable fall and rise", **star)
        tips = [("Change", "@x{+0%}"), ("Power", "@y{0%}")]
        drawing.add_tools(HoverTool(renderers=[line], tooltips=tips, mode="vline"))
        self._wanted = Span(dimension="width", line_dash="dashed", line_color=INK)
        drawing.add_layout(self._wanted)
        as_percent(drawing.xaxis)
        as_percent(drawing.yaxis)
        legend_below(drawing)
        if rse is not None:
            self.show(rse)

    def show(self, rse: float, wanted: float = 0.8, alpha: float = 0.05, sides: int = 2) -> None:
        least = detectable_change(rse, wanted, alpha, sides=sides)
        widest = min(max(1.0, 1.4 * (least.rise or 0)), 10)
        change = np.concatenate([np.linspace(-0.99, 0, 100), np.linspace(0, widest, 101)[1:]])
        self.curve.data = {"x": change, "y": power(rse, 1 + change, alpha, sides=sides)}
        ends = ((-1, least.fall), (1, least.rise))
        self._least.data = _columns([(sign * size, wanted) for sign, size in ends if size])
        self._wanted.location, self.figure.x_range.end = wanted, widest
        self.push()
