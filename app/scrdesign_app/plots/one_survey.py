"""One simulated survey on the map: every animal, and the traps at which each was detected."""

import numpy as np
from bokeh.models import ColumnDataSource
from bokeh.models.annotations.legends import Legend

from scrdesign_core import StudyArea, Traps
from scrdesign_core.simulation import DrawnSurvey

from .area_map import AreaMap
from .chart import COLOURS


class OneSurveyMap(AreaMap):
    def __init__(self) -> None:
        super().__init__()
        drawing = self.figure
        ground = list(drawing.renderers)
        self._missed, self._caught = (ColumnDataSource({"x": [], "y": []}) for _ in range(2))
        self._visits = ColumnDataSource({name: [] for name in ("x0", "y0", "x1", "y1")})
        key = {
            "Missed": drawing.scatter(source=self._missed, marker="x", size=6, color=COLOURS[7]),
            "Detected": drawing.scatter(source=self._caught, size=7, color=COLOURS[1]),
            "Its traps": drawing.segment(source=self._visits, color=COLOURS[1], line_width=1.5),
        }
        items = [("Trap", ground[-1:]), *((label, [marks]) for label, marks in key.items())]
        legend = Legend(items=items, orientation="horizontal", location="center", spacing=12)
        drawing.add_layout(legend, "below")

    def show_survey(self, area: StudyArea, traps: Traps, drawn: DrawnSurvey) -> None:
        caught = drawn.centres[drawn.caught]
        for source, xy in ((self._missed, drawn.centres[~drawn.caught]), (self._caught, caught)):
            source.data = dict(zip("xy", xy.T.copy(), strict=True))
        ends = np.hstack([caught[drawn.captures.animal], traps.xy[drawn.captures.trap]])
        self._visits.data = dict(zip(self._visits.data, ends.T.copy(), strict=True))
        self.show(area, traps, also=caught)
