"""The Export menu."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from scrdesign_core import Scenario
from scrdesign_core.files.geotiff import coverage_bytes
from scrdesign_core.files.secr_text import mask_bytes
from scrdesign_core.files.trap_formats import TRAP_FORMATS, encoded_traps, export_notes
from scrdesign_core.scenarios.layers import with_area

from .forms import fields as f
from .picture import Picture
from .report import map_png, python_script, r_script, report_steps
from .state import State

# The label and tip of each trap format, the two most wanted first.
_TRAP_BUTTONS = {
    "gpx": ("GPX for a GPS", "Waypoints, to copy to the unit's GPX folder."),
    "csv": ("CSV table", "A row for each trap, with longitude and latitude where they are known."),
    "xlsx": ("Excel", "The same table as the CSV, as a workbook."),
    "kml": ("KML", "The traps for Google Earth."),
    "gpkg": ("GeoPackage", "The traps for QGIS or ArcGIS."),
    "geojson": ("GeoJSON", "The traps in longitude and latitude, for a GIS or a web map."),
    "secr": ("secr traps", "A trap file for secr's read.traps, in metres."),
    "oscr": ("oSCR traps", "A trap deployment file for oSCR, in kilometres."),
}


def file_name(scenario: Scenario, ending: str) -> str:
    return (re.sub(r"\W+", "-", scenario.area.name.lower()).strip("-")[:60] or "design") + ending


def export_fields(state: State) -> f.Fields:
    picture = state.picture
    if picture is None:
        return []
    placed = picture.scenario.area.crs is not None

    def download(
        key: str,
        label: str,
        ending: str,
        make: Callable[[Picture], bytes],
        help: str,
        **options: bool,
    ) -> f.Field:
        def file() -> f.File:
            # Read now, not when the menu was built: it must be the layout on screen.
            shown = replace(state.picture or picture, scenario=state.shown)
            return file_name(shown.scenario, ending), make(shown)

        return f.download(f"export.{key}", label, file, help=help, **options)

    def traps(name: str, primary: bool = False) -> f.Field:
        form, (label, help) = TRAP_FORMATS[name], _TRAP_BUTTONS[name]
        ending = f"-traps{'-' + name if name in ('secr', 'oscr') else ''}{form.suffix}"
        return download(
            name,
            label,
            ending,
            lambda p: encoded_traps(p.traps, name, None),
            help,
            primary=primary,
            disabled=form.needs_crs and not placed,
        )

    def mask(key: str, label: str, format: str, suffix: str) -> f.Field:
        help = "The habitat cells and their covariates, for secr's read.mask."
        return download(
            key, label, f"-mask{suffix}", lambda p: mask_bytes(p.scenario.survey.mask, format), help
        )

    report = f.download(
        "export.report",
        "Report",
        lambda: _report_steps(state.shown),
        help="A printable page with the map, figures, methods and stations; takes a few seconds.",
        primary=True,
        # Its methods describe a finished search.
        disabled=state.busy,
    )
    png = download("map", "Map (PNG)", "-map.png", map_png, "The map, with a key and a scale bar.")
    coverage = download(
        "coverage",
        "Coverage (GeoTIFF)",
        "-coverage.tif",
        lambda p: coverage_bytes(p.scenario.survey.mask, p.coverage.p),
        "The chance of detection in each cell, for a GIS.",
    )
    python = download(
        "python",
        "Python script",
        "-design.py",
        lambda p: python_script(p.scenario).encode(),
        "One file that reproduces the figures on screen.",
    )
    r = download(
        "r",
        "R script for secr",
        "-secr.R",
        lambda p: r_script(p.scenario).encode(),
        "One file that loads the traps, mask and parameters into secr.",
    )
    return [
        *_group(
            "field", "Traps for the field", traps("gpx", True), traps("csv", True), traps("xlsx")
        ),
        *_cautions(state, picture),
        *_group("proposal", "For a proposal", report, png),
        *_group("gis", "For a GIS", *map(traps, ("kml", "gpkg", "geojson")), coverage),
        *_group(
            "code",
            "For R and Python",
            r,
            python,
            *map(traps, ("secr", "oscr")),
            mask("mask", "secr mask", "secr", ".txt"),
            mask("mask.csv", "Mask (CSV)", "csv", ".csv"),
        ),
        *(
            f.note(f"export.secr.{i}", note, "warning")
            for i, note in enumerate(export_notes(picture.traps, "secr"))
        ),
    ]


def _group(key: str, heading: str, *buttons: f.Field) -> list[f.Field]:
    return [f.note(f"export.{key}", heading, "heading"), f.row(f"export.{key}.row", *buttons)]


def _cautions(state: State, picture: Picture) -> Iterator[f.Field]:
    """What stands between these traps and a GPS."""
    if picture.scenario.area.crs is not None:
        for i, note in enumerate(export_notes(picture.traps, "gpx")):
            yield f.note(f"export.note.{i}", note, "warning")
        return
    yield f.note("export.unplaced", "GPX, KML and GeoJSON need the area's coordinate system.")
    yield f.text(
        "export.crs",
        "Coordinates",
        "",
        lambda crs: state.edit(with_area(state.scenario, crs=crs or None), redesign=False),
        blank="such as EPSG:32736",
        help="The coordinate system that the area's x and y are in.",
    )


def _report_steps(scenario: Scenario) -> Iterator[f.File | None]:
    for step in report_steps(scenario):
        yield (file_name(scenario, "-report.html"), step.html.encode()) if step.html else None
