"""A histogram of simulated estimates of density, against the truth and the predicted spread."""

import math

import numpy as np
from bokeh.models import ColumnDataSource, DataRange1d
from bokeh.models.annotations.legends import Legend

from scrdesign_core import Simulation

from ..units import DENSITY_UNITS, Unit
from .chart import COLOURS, INK, Plot, chart

_QUESTION = "How close do the estimates come?"
_MOST_BARS = 60


class EstimatesPlot(Plot):
    """``result`` is a step of `simulate_steps`."""

    def __init__(self, result: Simulation | None = None, height: int = 290) -> None:
        drawing = chart(
            _QUESTION, "Estimated density", "Surveys", height=height, y_range=DataRange1d(start=0)
        )
        super().__init__(drawing)
        self.bars = ColumnDataSource({"left": [], "right": [], "top": []}, name="estimates")
        self.curve, self.truth = (ColumnDataSource({"x": [], "y": []}) for _ in range(2))
        bars = drawing.quad(source=self.bars, bottom=0, fill_color=COLOURS[5], line_color="white")
        curve = drawing.line(source=self.curve, color=COLOURS[1], line_width=2.5)
        truth = drawing.line(source=self.truth, color=INK, line_width=2, line_dash="dashed")
        key = [("Estimates", [bars]), ("Truth", [truth]), ("Predicted spread", [curve])]
        legend = Legend(
            items=key, orientation="horizontal", location="left", border_line_color=None,
            label_text_font_size="12px", margin=0, spacing=12,
        )  # fmt: skip
        legend.update(padding=3)
        drawing.add_layout(legend, "below")
        if result is not None:
            self.show(result)

    def show(self, result: Simulation, unit: Unit = DENSITY_UNITS["km2"]) -> None:
        truth, rse = unit.shown(result.true_density), result.predicted_rse
        estimates = unit.shown(result.replicates["density"].dropna().to_numpy())
        edges = truth * _edges(estimates / truth, rse)
        counts = np.histogram(estimates, edges)[0]
        self.bars.data = {"left": edges[:-1], "right": edges[1:], "top": counts}
        x = np.linspace(edges[0], edges[-1], 151)[1:] if 0 < rse < math.inf else np.empty(0)
        # Lognormal, as the fits' intervals are, and scaled to the area of the bars.
        y = np.exp(-0.5 * (np.log(x / truth) / rse) ** 2) / (x * rse * math.sqrt(2 * math.pi))
        y *= len(estimates) * (edges[1] - edges[0])
        self.curve.data = {"x": x, "y": y}
        top = 1.05 * max(counts.max(), y.max(initial=1))
        self.truth.data = {"x": [truth, truth], "y": [0, top]}
        beyond = len(estimates) - counts.sum()
        label = f"Estimated density (animals {unit.label})"
        self.figure.xaxis.axis_label = label + (f"; {beyond:,} off the scale" if beyond else "")
        self.push()

    def mark(self, outdated: bool) -> None:
        self.figure.title.text = "Out of date: simulate again" if outdated else _QUESTION
        self.push()


def _edges(ratios: np.ndarray, rse: float) -> np.ndarray:
    """Multiples of the truth. They hold still as estimates arrive, and leave out wild ones."""
    spread = min(max(rse, 0.005), 0.4)
    low, high = math.exp(-3.5 * spread), math.exp(3.5 * spread)
    if len(ratios):
        low = min(low, ratios.min())
        high = max(high, min(ratios.max(), max(5, 3 * float(np.median(ratios)))))
    width = spread / 3
    width *= math.ceil((high - low) / width / _MOST_BARS)
    return width * np.arange(math.floor(low / width), math.ceil(high / width) + 1)
