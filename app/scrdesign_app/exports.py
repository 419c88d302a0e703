"""The Export menu."""

import re
from collections.abc import Callable

from scrdesign_core import Scenario
from scrdesign_core.files.geotiff import coverage_bytes
from scrdesign_core.files.secr_text import mask_bytes
from scrdesign_core.files.trap_formats import TRAP_FORMATS, encoded_traps, export_notes
from scrdesign_core.scenarios.layers import with_area

from .forms import fields as f
from .picture import Picture
from .state import State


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
        on: bool = True,
    ) -> f.Field:
        def file() -> tuple[str, bytes]:
            # Read now, not when the menu was built: it must be the layout on screen.
            shown = state.picture or picture
            return file_name(shown.scenario, ending), make(shown)

        return f.download(f"export.{key}", label, file, help=help, disabled=not on)

    def traps(name: str) -> f.Field:
        form = TRAP_FORMATS[name]
        ending = f"-traps{'-' + name if name in ('secr', 'oscr') else ''}{form.suffix}"
        help = f"The traps on screen as {form.label}."
        on = placed or not form.needs_crs
        return download(
            name, form.label, ending, lambda p: encoded_traps(p.traps, name, None), help, on
        )

    return [
        f.note("export.traps", "Traps", "heading"),
        f.row("export.formats", *map(traps, TRAP_FORMATS)),
        *(
            f.note(f"export.note.{i}", note, "warning")
            for i, note in enumerate(export_notes(picture.traps, "gpx") if placed else [])
        ),
        not placed
        and f.note("export.unplaced", "GPS and map formats need the area's coordinate system."),
        not placed
        and f.text(
            "export.crs",
            "Coordinates",
            "",
            lambda crs: state.edit(with_area(state.scenario, crs=crs or None), redesign=False),
            blank="such as EPSG:32736",
            help="The coordinate system that the area's x and y are in.",
        ),
        f.note("export.more", "Habitat and map", "heading"),
        f.row(
            "export.maps",
            download(
                "mask",
                "Mask for secr",
                "-mask.txt",
                lambda p: mask_bytes(p.scenario.survey.mask),
                "The habitat cells and their covariates.",
            ),
            download(
                "coverage",
                "Coverage (GeoTIFF)",
                "-coverage.tif",
                lambda p: coverage_bytes(p.scenario.survey.mask, p.coverage.p),
                "The chance of detection in each cell, for a GIS.",
            ),
        ),
    ]
