"""Static figures. Each has its own canvas and no use of pyplot, so any thread may draw one."""

import io
from collections.abc import Iterable
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from ..plots.chart import COLOURS, INK

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DPI = 200


def sheet(width: float, height: float) -> "Figure":
    """A blank figure, in inches."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    figure = Figure((width, height), dpi=DPI, facecolor="white")
    FigureCanvasAgg(figure)
    return figure


def png(figure: "Figure") -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=DPI)
    return stream.getvalue()


def lettered(words: str, most: int) -> str:
    """The user's words on one line, cut to ``most`` characters; "" if the font lacks a letter."""
    from matplotlib.font_manager import FontProperties, findfont, get_font

    line = " ".join(words.split())
    line = line if len(line) <= most else line[: most - 1] + "…"
    font = get_font(findfont(FontProperties()))
    return line if all(font.get_char_index(ord(letter)) for letter in line) else ""


def percent_chart(
    curve: tuple[ArrayLike, ArrayLike],
    x_label: str,
    y_label: str,
    *,
    top: float,
    level: tuple[float, str] | None = None,
    marks: Iterable[tuple[float, float, str]] = (),
    whole_x: bool = False,
) -> bytes:
    """A curve of fractions, shown as percentages, with a dashed ``level`` and named points."""
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    figure = sheet(7, 2.2)
    axes = figure.add_axes((0.09, 0.2, 0.66, 0.76))
    axes.plot(*curve, color=COLOURS[0], linewidth=2)
    if level is not None:
        axes.axhline(level[0], color=INK, linestyle="--", linewidth=0.8, label=level[1])
    for (x, y, name), marker, colour in zip(marks, "oD", COLOURS[1:], strict=False):
        if y <= top:
            axes.plot(x, y, marker, color=colour, label=name, clip_on=False)
    axes.set_ylim(0, top)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10], integer=whole_x))
    axes.set_xlabel(x_label, fontsize=9)
    axes.set_ylabel(y_label, fontsize=9)
    axes.tick_params(labelsize=8)
    axes.grid(color="#e9edef")
    axes.spines[["top", "right"]].set_visible(False)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=8)
    return png(figure)
