"""Box plots of the error in density under the five analyses of Wong et al. (2018)."""

import numpy as np
from bokeh.models import ColumnDataSource, DataRange1d
from bokeh.models.annotations.geometry import Span

from scrdesign_core.adaptive import ANALYSES, Comparison

from .chart import COLOURS, INK, Plot, as_percent, chart

_QUESTION = "How far off is each analysis?"
_LABELS = {
    "AS+": "AS+  triggered sites, with index",
    "AS-": "AS−  triggered sites, no index",
    "F+": "F+  every site, with index",
    "F-": "F−  every site, no index",
    "SRS": "SRS  random sites, no index",
}


class AnalysisErrorsPlot(Plot):
    """``comparison`` is a step of `adaptive.compare_steps`."""

    def __init__(self, comparison: Comparison | None = None) -> None:
        drawing = chart(
            _QUESTION,
            "Error in density (box: half of surveys; line: 95%)",
            "Analysis",
            height=250,
            y_range=[_LABELS[name] for name in reversed(ANALYSES)],
            x_range=DataRange1d(),
        )
        super().__init__(drawing)
        columns = ("name", "lower", "q1", "median", "q3", "upper")
        self._boxes = ColumnDataSource({name: [] for name in columns}, name="adaptive errors")
        look = {"source": self._boxes, "line_color": INK}
        drawing.segment("lower", "name", "upper", "name", **look)
        self._bars = drawing.hbar("name", 0.55, "q3", "q1", fill_color=COLOURS[5], **look)
        drawing.hbar("name", 0.55, "median", "median", line_width=3, **look)
        drawing.add_layout(Span(location=0, dimension="height", line_dash="dashed"))
        as_percent(drawing.xaxis)
        if comparison is not None:
            self.show(comparison)

    def show(self, comparison: Comparison) -> None:
        spread = comparison.spread.dropna()
        names = [_LABELS[name] for name in spread.index]
        self._boxes.data = {"name": names, **{name: np.array(spread[name]) for name in spread}}
        self.push()

    def mark(self, outdated: bool) -> None:
        self.figure.title.text = "Out of date: simulate again" if outdated else _QUESTION
        self._bars.glyph.fill_color = "#dde3e6" if outdated else COLOURS[5]
        self.push()
