"""How quickly each search method closes in on its best layout."""

from collections.abc import Mapping

import numpy as np
from bokeh.models import ColumnDataSource

from scrdesign_core import CRITERIA, METHODS, Design

from .chart import COLOURS, Plot, chart

_DASHES = ("solid", "dashed", "dotted")


class ConvergencePlot(Plot):
    """``designs`` maps a method's name to a result of `optimize`."""

    def __init__(self, designs: Mapping[str, Design] | None = None) -> None:
        drawing = chart(
            "How soon does each search find a good layout?",
            "Layouts evaluated",
            "Best score so far",
            x_axis_type="log",
        )
        super().__init__(drawing)
        self._runs = {method: ColumnDataSource({"x": [], "y": []}) for method in METHODS}
        for (method, source), colour, dash in zip(
            self._runs.items(), COLOURS, _DASHES, strict=False
        ):
            look = {"source": source, "color": colour, "legend_label": METHODS[method].label}
            drawing.step("x", "y", mode="after", line_width=2.5, line_dash=dash, **look)
            drawing.scatter("x", "y", size=4, **look)
        drawing.add_layout(drawing.legend[0], "right")
        if designs:
            self.show(designs)

    def show(self, designs: Mapping[str, Design]) -> None:
        for method, source in self._runs.items():
            history = designs[method].history if method in designs else np.empty((0, 2))
            x, y = history[np.isfinite(history[:, 1])].T.copy()
            source.data = {"x": np.maximum(x, 1), "y": y}
        for design in designs.values():
            if criterion := CRITERIA.get(str(design.criterion)):
                better = "higher" if criterion.maximise else "lower"
                self.figure.yaxis.axis_label = f"Best score so far ({better} is better)"
        self.push()
