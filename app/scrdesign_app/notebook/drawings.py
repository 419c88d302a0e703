"""The dashboard's maps and plots, one at a time, from plain values."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from scrdesign_core import Design, InputError, Route, Scenario, StudyArea
from scrdesign_core.model import checks

from ..picture import Picture, picture_of
from ..plots.area_map import AreaMap
from ..plots.chart import Plot, plain_text
from ..plots.convergence import ConvergencePlot
from ..plots.covariates import CovariatePlot
from ..plots.design_map import DesignMap, surface_labels
from ..plots.detection import DetectionPlot, SpacingPlot
from ..plots.raster import canvas_for
from .cell import Frame
from .given import Given, scenario_of, sorted_out

_KINDS = ("map", "detection", "spacing", "habitat", "search")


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


def plot(
    *values: Any,
    kind: str = "map",
    surface: str | None = None,
    title: str | None = None,
    **settings: Any,
) -> Drawing:
    """One map or plot. End a cell with it to show it, or return it to `explore`.

    It takes the same values and settings as `dashboard`, but makes no layout::

        plot(park, sites=sites)           # the ground alone
        plot(survey, traps, park)         # the chance of detection
        plot(survey, traps, surface="pm") # also "density", or a covariate's name
        plot(park, traps, route)
        plot(survey, traps, kind="detection")  # also "spacing", or "habitat" with a surface
        plot(design, other_design, kind="search")
    """
    checks.choice("The kind of plot", kind, _KINDS)
    return replace(_drawing(values, kind, surface, settings), title=title)


def _drawing(values: tuple[Any, ...], kind: str, surface: str | None, settings: Given) -> Drawing:
    if kind == "search":
        for value in values:
            checks.instance("For a plot of the search, each value", value, Design)
        return _of(ConvergencePlot, {design.method: design for design in values})
    route = next((value for value in values if isinstance(value, Route)), None)
    given, settings = sorted_out((value for value in values if value is not route), settings)
    if not given:
        raise InputError("There is nothing to plot. Give a region, or a survey and its traps.")
    if given.keys() == {"detection"}:
        kind = "detection"
    scenario = scenario_of(given).replace(**settings)
    if kind == "detection":
        return _of(DetectionPlot, scenario)
    has_animal = given.keys() & {"survey", "detection", "scenario"} or "sigma" in settings
    if kind == "map" and (route or not (surface or (has_animal and scenario.traps))):
        return _of(AreaMap, _ground(scenario, given), scenario.traps, route)
    if scenario.traps is None or not has_animal:
        raise InputError("This plot needs a survey and its traps: plot(survey, traps, ...).")
    if kind == "spacing":
        return _of(SpacingPlot, scenario)
    if kind == "habitat":
        terms = scenario.area.terms
        if not terms:
            raise InputError("The survey's mask has no covariates, so there is no habitat to plot.")
        return _of(
            CovariatePlot, scenario, checks.choice("The surface", surface or terms[0], terms)
        )
    picture, ground = _picture(scenario, given, surface or "p"), _ground(scenario, given)

    def show(drawn: DesignMap) -> None:
        drawn.show(picture)
        drawn.show_area(ground)
        drawn.push()

    return Drawing(DesignMap, show)


def _of(kind: type[Any], *shown: Any) -> Drawing:
    return Drawing(kind, lambda plot: plot.show(*shown))


def _ground(scenario: Scenario, given: Given) -> StudyArea:
    """The area without the boundary that is made up for traps alone."""
    if given.keys() & {"region", "scenario", "area"} or scenario.traps is None:
        return scenario.area
    return replace(scenario.area, region=None, sites=scenario.area.sites or scenario.traps)


def _picture(scenario: Scenario, given: Given, surface: str) -> Picture:
    names = {name.removeprefix("covariate:"): name for name in surface_labels(scenario)}
    view = {**scenario.view, "surface": names[checks.choice("The surface", surface, names)]}
    picture = picture_of(scenario.replace(view=view))
    if given.keys() & {"sites", "scenario"}:
        return picture
    # No candidate sites were given, so none are drawn.
    return replace(picture, canvas=canvas_for(picture.scenario.survey.mask, picture.traps))
