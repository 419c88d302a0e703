"""The estimates of density from simulated surveys, against the truth."""

import numpy as np
from bokeh.models import ColumnDataSource, DataRange1d

from scrdesign_core import Simulation

from .chart import COLOURS, INK, Plot, chart


class EstimatesPlot(Plot):
    def __init__(self) -> None:
        drawing = chart(
            "How far from the truth do the estimates fall?",
            "Estimated density (animals per km²)",
            "Simulated surveys",
            x_range=DataRange1d(start=0),
            y_range=DataRange1d(start=0),
        )
        super().__init__(drawing)
        self._bars = ColumnDataSource({"left": [], "right": [], "top": []})
        self._truth = ColumnDataSource({"x": [], "y": []})
        drawing.quad(bottom=0, source=self._bars, color=COLOURS[5], line_color="white")
        drawing.line(source=self._truth, color=INK, line_width=2.5, legend_label="True density")

    def show(self, simulation: Simulation) -> None:
        truth, table = simulation.true_density, simulation.replicates
        estimates = table.density[table.status == "ok"].to_numpy(dtype=float)
        # Wild estimates share the last bar, or they would squeeze all the rest into the first.
        end = float(np.clip(estimates.max(initial=0), 2 * truth, 5 * truth))
        top, edges = np.histogram(np.minimum(estimates, end), 30, (0, end))
        self._bars.data = {"left": edges[:-1], "right": edges[1:], "top": top}
        self._truth.data = {"x": [truth, truth], "y": [0, max(top.max(), 1)]}
        wild = f"; the last bar includes all above {end:.3g}" * bool((estimates > end).any())
        self.figure.xaxis.axis_label = f"Estimated density (animals per km²){wild}"
        self.push()
