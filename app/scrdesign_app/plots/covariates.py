"""A covariate at the traps against the whole area, after the rug plots of Durbach et al. (2021)."""

import numpy as np
from bokeh.models import ColumnDataSource

from scrdesign_core import Scenario
from scrdesign_core.model.covariates import term_values

from .chart import COLOURS, Plot, as_percent, chart, plain_text

_BINS = 20


class CovariatePlot(Plot):
    def __init__(self, scenario: Scenario | None = None, covariate: str | None = None) -> None:
        drawing = chart("Do the traps sample the habitat's whole range?", "", "Share")
        super().__init__(drawing)
        self._bars = ColumnDataSource({k: [] for k in ("left", "right", "area", "traps")})
        self._rug = ColumnDataSource({"x": []})
        bars = {"bottom": 0, "source": self._bars}
        drawing.quad(
            top="area", color="#c3ced3", line_color="white", legend_label="Habitat", **bars
        )
        drawing.quad(
            top="traps",
            fill_color=None,
            line_color=COLOURS[1],
            line_width=2,
            legend_label="Traps",
            **bars,
        )
        drawing.scatter(
            "x", 0, source=self._rug, marker="dash", angle=np.pi / 2, size=14, color=COLOURS[1]
        )
        as_percent(drawing.yaxis)
        if scenario is not None:
            self.show(scenario, covariate or scenario.area.terms[0])

    def show(self, scenario: Scenario, covariate: str) -> None:
        assert scenario.traps is not None
        everywhere = term_values(scenario.survey.mask.covariates, covariate)
        at_traps = scenario.survey.covariate_at(scenario.traps, covariate)
        edges = np.histogram_bin_edges(np.append(everywhere, at_traps), _BINS)
        area, traps = (np.histogram(v, edges)[0] / len(v) for v in (everywhere, at_traps))
        self._bars.data = {"left": edges[:-1], "right": edges[1:], "area": area, "traps": traps}
        self._rug.data = {"x": np.array(at_traps)}
        self.figure.xaxis.axis_label = plain_text(
            f"{covariate} (its own units; a tick marks each trap)"
        )
        self.push()
