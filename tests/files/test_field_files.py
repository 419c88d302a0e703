import json

import pytest

import scrdesign_core as scr
from tests.published import SHARED, needs_shared

FOLDER = SHARED / "field-files"
MANIFEST = json.loads((FOLDER / "manifest.json").read_text()) if FOLDER.is_dir() else []
MEASURES = {
    "count": len,
    "cells": len,
    "span_m": lambda traps: traps.span,
    "spacing_m": lambda mask: mask.spacing,
    "area_km2": lambda region: region.area_km2,
    "animals": lambda captures: captures.n_animals,
    "detections": lambda captures: captures.n_detections,
}

pytestmark = needs_shared


@pytest.mark.parametrize("entry", MANIFEST, ids=lambda entry: entry["file"])
def test_a_real_file_gives_its_known_answer(entry):
    options = dict(entry["options"])
    if "traps" in options:
        options["traps"] = scr.load("traps", FOLDER / options["traps"]).value
    value = scr.load(entry["kind"], FOLDER / entry["file"], **options).value
    for name, expected in entry["expect"].items():
        # The tolerance is UTM's scale error, since the known answers are on the ellipsoid.
        tolerance = 0 if isinstance(expected, int) else 2e-3
        assert MEASURES[name](value) == pytest.approx(expected, rel=tolerance)


def test_real_sessions_are_listed_and_an_empty_one_keeps_its_length():
    traps = scr.read_traps(FOLDER / "dunnart_traps.txt")
    with pytest.raises(scr.InputError, match="scrammysix") as caught:
        scr.read_captures(FOLDER / "dunnart_captures.txt", traps)
    assert (caught.value.option, len(caught.value.choices)) == ("session", 12)
    empty = scr.load(
        "captures", FOLDER / "dunnart_captures.txt", traps=traps, session="campbellsfour"
    )
    assert (len(empty.value), empty.occasions) == (0, 3)
