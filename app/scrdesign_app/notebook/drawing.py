"""A plot as a value."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..plots.chart import Plot, plain_text
from .cell import Frame


@dataclass(frozen=True, repr=False)
class Drawing:
    """What to draw, worked out but not yet drawn, so that `explore` can redraw a plot in place."""

    kind: type[Any]
    show: Callable[[Any], None]
    title: str | None = None

    def draw_on(self, plot: Plot) -> None:
        self.show(plot)
        if self.title is not None:
            plot.figure.title.text = plain_text(self.title)
            plot.push()

    def drawn(self) -> Plot:
        plot = self.kind()
        self.draw_on(plot)
        return plot

    @property
    def figure(self) -> Any:
        """A new Bokeh figure, to change or to save."""
        return self.drawn().figure

    def __panel__(self) -> Frame:
        return Frame(self.drawn())

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        return self.__panel__()._repr_mimebundle_(include, exclude)

    def __repr__(self) -> str:
        return f"Drawing({self.kind.__name__})"


def drawing_of(kind: type[Any], *shown: Any) -> Drawing:
    return Drawing(kind, lambda plot: plot.show(*shown))
