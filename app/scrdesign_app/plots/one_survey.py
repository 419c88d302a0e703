"""One simulated survey on the map: where the animals live, and where each was detected."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool
from bokeh.models.annotations.labels import Title
from bokeh.models.annotations.legends import Legend

from scrdesign_core import StudyArea, Traps
from scrdesign_core.simulation import DrawnSurvey

from .chart import COLOURS, INK
from .ground import TRAP, GroundMap

# More marks of one kind than this would hide each other, and slow the page.
MOST_MARKS = 5_000


class OneSurveyMap(GroundMap):
    def __init__(self, **options: Any) -> None:
        super().__init__(colour_bar=False, **options)
        drawing = self.figure
        drawing.title = Title(
            text="What might one survey look like?", text_font_size="14px", text_color=INK
        )
        ends = ("x0", "y0", "x1", "y1")
        self.missed, self.visits, self.moves = _source("x", "y"), _source(*ends), _source(*ends)
        self.caught = _source("x", "y", "animal", "detections")
        self.traps = _source("x", "y", "id", "detections")
        missed = drawing.scatter(source=self.missed, size=4, fill_color=None, line_color="#6f8088")
        visits = drawing.segment(source=self.visits, color=COLOURS[0], line_width=1, alpha=0.6)
        moves = drawing.segment(source=self.moves, color=COLOURS[1], line_width=2.5, alpha=0.8)
        traps = drawing.scatter(
            source=self.traps, marker="square", size=7, fill_color=TRAP, line_color=INK
        )
        caught = drawing.scatter(
            source=self.caught, size=7, fill_color=COLOURS[0], line_color="white", name="caught"
        )
        key = {
            "Centre of a detected animal": caught,
            "Centre of a missed animal": missed,
            "Trap": traps,
            "Detected at this trap": visits,
            "Movement between traps": moves,
        }
        legend = Legend(
            items=[(label, [marks]) for label, marks in key.items()],
            ncols=2, location="left", border_line_color=None, label_text_font_size="12px",
            margin=0, spacing=0, label_width=165, label_height=16, glyph_height=16,
        )  # fmt: skip
        legend.update(padding=3)
        drawing.add_layout(legend, "below")
        for marks, name in ((caught, ("Animal", "@animal")), (traps, ("Trap", "@id"))):
            tips = [name, ("Detections", "@detections")]
            drawing.add_tools(HoverTool(renderers=[marks], tooltips=tips, visible=False))

    def show_survey(
        self, area: StudyArea, traps: Traps, drawn: DrawnSurvey, reach: float | None = None
    ) -> None:
        """The view extends ``reach`` metres beyond the traps, or else holds the whole area."""
        records = drawn.captures
        homes, places = drawn.centres[drawn.caught], traps.xy[records.trap]
        self.show_area(area)
        self.missed.data = _columns(drawn.centres[~drawn.caught], "x", "y")
        tally = np.bincount(records.animal, records.count)[:MOST_MARKS]
        self.caught.data = _columns(homes, "x", "y") | {
            "animal": np.arange(len(tally)) + 1,
            "detections": tally,
        }
        self.traps.data = {
            "x": traps.xy[:, 0].copy(),
            "y": traps.xy[:, 1].copy(),
            "id": list(traps.ids),
            "detections": np.bincount(records.trap, records.count, len(traps)),
        }
        ends = ("x0", "y0", "x1", "y1")
        self.visits.data = _columns(np.hstack([homes[records.animal], places]), *ends)
        moved = (np.diff(records.animal) == 0) & (np.diff(records.trap) != 0)
        self.moves.data = _columns(np.hstack([places[:-1], places[1:]])[moved], *ends)
        if reach is None:
            corners = np.reshape(area.outline.geometry.bounds, (2, 2))
            everything = np.vstack([corners, traps.xy, homes])
            self.frame(everything, 0.06 * np.ptp(everything, axis=0).max())
        else:
            self.frame(traps.xy, reach)
        self.push()


def _source(*names: str) -> ColumnDataSource:
    return ColumnDataSource({name: [] for name in names})


def _columns(rows: np.ndarray, *names: str) -> dict[str, Any]:
    return dict(zip(names, rows[:MOST_MARKS].T.copy(), strict=True))
