"""Simulated sites of an adaptive survey, and which of them trigger SCR."""

from typing import TYPE_CHECKING

import numpy as np
from bokeh.models import BasicTicker, ColumnDataSource, LinearColorMapper, Range1d
from bokeh.models.annotations.legends import ColorBar
from bokeh.palettes import Blues256

from .chart import INK, Plot, chart

if TYPE_CHECKING:
    import pandas as pd

# With more sites across than this, their numbers are too small to read.
_LEGIBLE = 14
# The light end only, so that dark numbers can be read on all of it.
_PALETTE = Blues256[250:70:-1]


class SitesPlot(Plot):
    """``sites`` is a result of `adaptive.draw_sites`."""

    def __init__(self, sites: "pd.DataFrame | None" = None) -> None:
        drawing = chart("Which sites trigger SCR?", "", "", x_range=Range1d(), y_range=Range1d())
        drawing.update(width=340, height=280, min_border_right=85, sizing_mode="fixed")
        drawing.axis.visible = drawing.grid.visible = False
        super().__init__(drawing, sizing_mode="fixed")
        self._shades = LinearColorMapper(palette=_PALETTE, low=0, high=1)
        self._sites = ColumnDataSource({"x": [], "y": [], "animals": [], "text": []})
        self._triggered = ColumnDataSource({"x": [], "y": []})
        shade = {"field": "animals", "transform": self._shades}
        drawing.rect("x", "y", 1, 1, source=self._sites, fill_color=shade, line_color="white")
        self._rings = drawing.circle(
            "x", "y", 0.42, source=self._triggered, fill_color=None, line_color=INK,
            radius_dimension="min", name="triggered",
        )  # fmt: skip
        drawing.text(
            "x", "y", "text", source=self._sites, text_align="center", text_baseline="middle",
            text_font_size="10px", text_color="black",
        )  # fmt: skip
        bar = ColorBar(
            color_mapper=self._shades,
            title="Animals in the site",
            title_text_font_style="normal",
            ticker=BasicTicker(min_interval=1),
            width=10,
        )
        drawing.add_layout(bar, "right")
        if sites is not None:
            self.show(sites)

    def show(self, sites: "pd.DataFrame") -> None:
        x, y, chosen = (sites[name].to_numpy(copy=True) for name in ("column", "row", "triggered"))
        side = int(x.max()) + 1
        legible = side <= _LEGIBLE
        text = sites["index"].astype(str).tolist() if legible else [""] * len(sites)
        self._sites.data = {"x": x, "y": y, "animals": np.array(sites.abundance), "text": text}
        self._triggered.data = {"x": x[chosen], "y": y[chosen]}
        self._rings.glyph.line_width = 1.8 if legible else 1
        self._shades.high = max(int(sites.abundance.max()), 1)
        self.figure.x_range.update(start=-0.5, end=side - 0.5)
        self.figure.y_range.update(start=side - 0.5, end=-0.5)
        self.push()
