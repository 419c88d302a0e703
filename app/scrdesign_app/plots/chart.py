"""What all plots share: the palette, the look, and how they reach the page."""

from typing import Any

import panel as pn
from bokeh.models import NumeralTickFormatter
from bokeh.plotting import figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C8C8C")
INK = "#1d2a30"


class Plot:
    """A Bokeh figure that is built once and updated in place, on a page or in a notebook."""

    def __init__(self, drawing: Any, **layout: Any) -> None:
        self.figure = drawing
        # A plot drawn while hidden leaves specks in its first column of pixels.
        drawing.stylesheets.append(":host { clip-path: inset(-50vh -50vw -50vh 1.5px); }")
        self.pane = pn.pane.Bokeh(
            drawing, **{"sizing_mode": "stretch_width", "margin": 0, **layout}
        )

    def push(self) -> None:
        """Call after changing the figure: a notebook, unlike a server, does not notice."""
        pn.io.push_notebook(self.pane)

    def __panel__(self) -> pn.viewable.Viewable:
        return self.pane


def chart(question: str, x_label: str, y_label: str, *, height: int = 290, **options: Any) -> Any:
    """A figure titled by the question that it answers. Labels give their units."""
    drawing: Any = figure(
        title=question,
        x_axis_label=x_label,
        y_axis_label=y_label,
        height=height,
        sizing_mode="stretch_width",
        **{"tools": "", "toolbar_location": None, **options},
    )
    drawing.title.update(text_font_size="14px", text_color=INK)
    drawing.axis.axis_label_text_font_style = "normal"
    drawing.axis.minor_tick_line_color = None
    drawing.grid.grid_line_color = "#e9edef"
    drawing.outline_line_color = None
    return drawing


def as_percent(axis: Any) -> None:
    axis.formatter = NumeralTickFormatter(format="0.[0]%")


def plain_text(words: str) -> str:
    """The user's words for a title or label, which Bokeh would read as TeX between $$ or \\[."""
    return words.replace("$$", "$\u200b$").replace("\\", "\\\u200b")
