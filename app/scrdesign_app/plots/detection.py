"""The detection curve, and the gaps between traps on the same scale."""

import numpy as np
from bokeh.models import ColumnDataSource, DataRange1d
from bokeh.models.annotations.geometry import Span

from scrdesign_core import Scenario
from scrdesign_core.predict.geometry import nearest_distances

from .chart import COLOURS, Plot, as_percent, chart


class DetectionPlot(Plot):
    def __init__(self, scenario: Scenario | None = None) -> None:
        drawing = chart(
            "How likely is one trap to detect an animal?",
            "Distance from the animal's activity centre (m)",
            "Chance of detection",
            y_range=DataRange1d(start=0),
        )
        super().__init__(drawing)
        self._curves = ColumnDataSource({"x": [], "once": [], "ever": [], "edge": []})
        line = {"source": self._curves, "line_width": 2.5}
        drawing.line("x", "ever", color=COLOURS[0], legend_label="Over the survey", **line)
        drawing.line(
            "x",
            "once",
            color=COLOURS[1],
            legend_label="On one occasion",
            line_dash="dashed",
            **line,
        )
        drawing.varea(
            "x", 0, "edge", source=self._curves, color=COLOURS[0], alpha=0.1,
            legend_label="95% home range",
        )  # fmt: skip
        as_percent(drawing.yaxis)
        if scenario is not None:
            self.show(scenario)

    def show(self, scenario: Scenario) -> None:
        detection = scenario.detection
        x = np.linspace(0, detection.buffer, 160)
        ever = detection.probability(x, scenario.occasions)
        edge = np.where(x <= detection.home_range_radius, ever, 0)
        self._curves.data = {"x": x, "once": detection.probability(x), "ever": ever, "edge": edge}
        self.push()


class SpacingPlot(Plot):
    def __init__(self, scenario: Scenario | None = None) -> None:
        drawing = chart(
            "How far is each trap from its nearest neighbour?",
            "Distance (multiples of σ); the dotted lines enclose the usual advice, 1 to 3σ",
            "Traps",
            y_range=DataRange1d(start=0),
            x_range=DataRange1d(start=0),
        )
        super().__init__(drawing)
        self._bars = ColumnDataSource({"left": [], "right": [], "top": []})
        drawing.quad(bottom=0, source=self._bars, color=COLOURS[0], line_color="white")
        for location in (1, 3):
            drawing.add_layout(Span(location=location, dimension="height", line_dash="dotted"))
        if scenario is not None:
            self.show(scenario)

    def show(self, scenario: Scenario) -> None:
        assert scenario.traps is not None
        gaps = nearest_distances(scenario.traps.xy) / scenario.sigma
        gaps = gaps[np.isfinite(gaps)]
        top, edges = np.histogram(gaps, 25, (0, max(5, gaps.max(initial=0))))
        self._bars.data = {"left": edges[:-1], "right": edges[1:], "top": top}
        self.push()
