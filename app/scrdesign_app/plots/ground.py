"""The base of every map: a surface over the habitat, the area's outlines, and a scale bar."""

from typing import Any

import numpy as np
import shapely
from bokeh.models import (
    ColumnDataSource,
    CustomJS,
    DataRange1d,
    LinearColorMapper,
    WheelZoomTool,
)
from bokeh.models.annotations.legends import ColorBar, ScaleBar
from bokeh.palettes import YlGnBu, interp_palette
from bokeh.plotting import figure

from scrdesign_core import Region, StudyArea, Trails

from .chart import INK, Plot

# ColorBrewer's yellow-green-blue: lightness falls steadily, so it reads in grey as well.
PALETTE = interp_palette(YlGnBu[9][::-1], 128)
NON_HABITAT, EXCLUDED, TRAIL, STRATUM, TRAP, PINNED = (
    "#b9c4c9",
    "#8a3b12",
    "#7a4a00",
    "#6a3d9a",
    "#ffffff",
    "#ff7a1a",
)
_MOST_VERTICES = 3_000

Bounds = tuple[float, float, float, float]


class GroundMap(Plot):
    """Subclasses add what stands on the ground. Both axes are in metres, at one scale."""

    def __init__(
        self, *, colour_bar: bool = True, tools: bool = True, height: str = "480px"
    ) -> None:
        """``height`` is any CSS length."""
        drawing: Any = figure(
            tools="pan,wheel_zoom,zoom_in,zoom_out,reset" if tools else "",
            toolbar_location="left" if tools else None,
            match_aspect=True,
            sizing_mode="stretch_width",
            stylesheets=[f":host {{ height: {height} !important; flex: none !important; }}"],
            x_axis_type=None,
            y_axis_type=None,
            x_range=DataRange1d(range_padding=0.02),
            y_range=DataRange1d(range_padding=0.02),
            outline_line_color="#cfd8dc",
            background_fill_color="#f4f6f7",
            min_border=2,
        )
        super().__init__(drawing)
        drawing.toolbar.logo = None
        for tool in drawing.select(WheelZoomTool):
            tool.zoom_on_axis = False
        self.colours = LinearColorMapper(palette=PALETTE, low=0, high=1, nan_color=(0, 0, 0, 0))
        self.surface = ColumnDataSource({"image": [], "x": [], "y": [], "dw": [], "dh": []})
        self.image = drawing.image(source=self.surface, color_mapper=self.colours)
        self.bar = ColorBar(
            color_mapper=self.colours, width=14, padding=6, title_text_font_style="normal"
        )
        if colour_bar:
            drawing.add_layout(self.bar, "right")
        self._zones = ColumnDataSource(_zone_columns([]))
        drawing.multi_polygons(
            source=self._zones,
            fill_color="fill",
            line_color="line",
            line_width="width",
            hatch_pattern="hatch",
            hatch_color=EXCLUDED,
            hatch_alpha=0.7,
            hatch_scale=7,
        )
        self._trails = ColumnDataSource({"xs": [], "ys": []})
        drawing.multi_line(source=self._trails, color="white", line_width=3.5, alpha=0.7)
        drawing.multi_line(source=self._trails, color=TRAIL, line_width=1.5)
        self._add_frame_and_scale()
        self._area: StudyArea | None = None
        self._bounds: Bounds | None = None

    def show_area(self, area: StudyArea) -> None:
        if area is self._area:
            return
        self._area = area
        zones = [
            (area.non_habitat, NON_HABITAT, "#6f8088", 1, " "),
            (area.excluded, None, EXCLUDED, 1, "/"),
            *((stratum, None, STRATUM, 1.5, " ") for stratum in area.strata.values()),
            (area.region, None, INK, 2, " "),
        ]
        self._zones.data = _zone_columns([zone for zone in zones if zone[0] is not None])
        lines = [shapely.get_coordinates(line) for line in simplified(area.trails)]
        self._trails.data = {"xs": [xy[:, 0] for xy in lines], "ys": [xy[:, 1] for xy in lines]}

    def frame(self, xy: np.ndarray, margin: float) -> None:
        """Fit the view to these points, unless it nearly does: a still map is easier to read."""
        west, south = xy.min(axis=0) - margin
        east, north = xy.max(axis=0) + margin
        bounds = (west, south, east, north)
        slack = 0.04 * max(east - west, north - south)
        if self._bounds is None or np.abs(np.subtract(bounds, self._bounds)).max() > slack:
            self._bounds = bounds
            self._frame.data = {"x": [west, east], "y": [south, north]}

    def _add_frame_and_scale(self) -> None:
        drawing = self.figure
        self._frame = ColumnDataSource({"x": [0, 1000], "y": [0, 1000]})
        corners = drawing.scatter(source=self._frame, size=0, color=None)
        drawing.x_range.renderers = drawing.y_range.renderers = [corners]
        # A range that was panned or zoomed stops following its data until it is reset.
        release = "for (const range of ranges) range.have_updated_interactively = false"
        ranges = [drawing.x_range, drawing.y_range]
        self._frame.js_on_change("data", CustomJS(args={"ranges": ranges}, code=release))
        scale = ScaleBar(
            range=drawing.x_range,
            unit="m",
            location="bottom_left",
            bar_length=0.2,
            background_fill_alpha=0.8,
            border_line_color=None,
            label_text_font_size="12px",
            padding=4,
            margin=6,
        )
        drawing.add_layout(scale)


def simplified(layer: Region | Trails | None) -> list[Any]:
    if layer is None:
        return []
    geometry = layer.geometry
    tolerance = np.ptp(np.reshape(geometry.bounds, (2, 2)), axis=0).max() / 5000
    for _ in range(5):
        if shapely.get_num_coordinates(geometry) <= _MOST_VERTICES:
            break
        geometry, tolerance = geometry.simplify(tolerance, preserve_topology=False), tolerance * 2
    return [part for part in shapely.get_parts(geometry) if not part.is_empty]


def _zone_columns(zones: list[Any]) -> dict[str, list[Any]]:
    rings = [
        [[shapely.get_coordinates(r) for r in shapely.get_rings(p)] for p in simplified(zone[0])]
        for zone in zones
    ]
    columns = {
        name: [[[ring[:, axis] for ring in polygon] for polygon in zone] for zone in rings]
        for axis, name in enumerate(("xs", "ys"))
    }
    styles = enumerate(("fill", "line", "width", "hatch"), start=1)
    return {**columns, **{name: [zone[i] for zone in zones] for i, name in styles}}
