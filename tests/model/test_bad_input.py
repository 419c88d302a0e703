"""Each kind of bad input raises `InputError`, with a message that names it."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import shapely

from scrdesign_core.model import (
    Captures,
    Detection,
    InputError,
    Mask,
    Region,
    Survey,
    Telemetry,
    Trails,
    Traps,
)

TWO = [[0, 0], [100, 0]]
MASK = Mask(TWO, 100, {"height": [900, 1000], "soil": ["sand", "clay"]})
CURVE = Detection("HHN", lambda0=0.1, sigma=100)
PARK = Region(shapely.box(0, 0, 1e4, 1e4))
LINE = shapely.LineString([(0, 0), (1e6, 1e6)])


def cases(table):
    return pytest.mark.parametrize(("words", "call"), table, ids=[words for words, _ in table])


@cases(
    [
        ("missing or infinite value in row 2", lambda: Traps([[0, 0], [np.nan, 1]])),
        ("is empty", lambda: Traps([])),
        ("has shape", lambda: Traps([[0, 0, 0]])),
        ("holds text", lambda: Traps([["a", "b"]])),
        ("unequal length", lambda: Traps([[0, 0], [1]])),
        ("Give numbers", lambda: Traps([[10**400, 0]])),
        ("larger than the Earth", lambda: Traps([[1e12, 0]])),
        ("1 IDs for 2", lambda: Traps(TWO, ["a"])),
        ("Give a list", lambda: Traps(TWO, "ab")),
        ("Give a list", lambda: Traps(TWO, 5)),
        ("blank ID", lambda: Traps(TWO, ["a", " "])),
        ("used by 2 traps", lambda: Traps(TWO, ["a", "a"])),
        ("one row for each trap", lambda: Traps(TWO, effort=[1, 1])),
        ("-1 in row 2", lambda: Traps(TWO, effort=[[1], [-1]])),
        ("share of a full occasion", lambda: Traps(TWO, effort=[[1], [1e308]])),
        ("has no names", lambda: Traps(TWO, covariates=[1, 2])),
        ("3 values for 2 traps", lambda: Traps(TWO, covariates={"a": [1, 2, 3]})),
        ("unequal length", lambda: Traps(TWO, covariates={"a": [[1], [1, 2]]})),
        ("value in row 2", lambda: Traps(TWO, covariates={"a": [1, None]})),
        ("value in row 2", lambda: Traps(TWO, covariates={"a": ["x", np.nan]})),
        ("value in row 1", lambda: Traps(TWO, covariates=pd.DataFrame({"a": [None, "x"]}))),
        ("is not known", lambda: Traps(TWO, crs="nowhere")),
        ("of type dict", lambda: Traps(TWO, crs={"proj": "utm"})),
        ("not in metres", lambda: Traps(TWO, crs=4326)),
        ("not in metres", lambda: Traps(TWO, crs=2263)),
        ("from 0 to 1", lambda: Traps(TWO).subset([2])),
        ("from 0 to 1", lambda: MASK.subset([True])),
        ("is empty", lambda: MASK.subset([])),
        ("above 0", lambda: Mask(TWO, 0)),
        ("in metres", lambda: Mask(TWO, 1e200)),
        ("cell at 100, 0 more than once", lambda: Mask([*TWO, [100, 0]], 100)),
        ("Give a Traps", lambda: Mask.around(PARK, 100, 10)),
        ("Give a Mask", lambda: MASK.with_covariates(PARK)),
        ("smaller cell size", lambda: Mask.around(Traps(TWO), 1, 1e6)),
        ("habitat overlaps", lambda: Mask.around(Traps([[-1e5, 0]]), 400, 50, PARK)),
        (
            "closer site spacing",
            lambda: Traps.within(Region(PARK.geometry.boundary.buffer(1)), 2e4),
        ),
        ("encloses no area", lambda: Region(LINE)),
        ("of type list", lambda: Region(TWO)),
        ("no length", lambda: Trails(PARK.geometry)),
        ("Did you mean 'HHN'", lambda: Detection("hhn", lambda0=1, sigma=1)),
        ("but not g0", lambda: Detection("HHN", g0=0.1, sigma=1)),
        ("z is missing", lambda: Detection("HHR", lambda0=1, sigma=1)),
        ("not a percentage", lambda: Detection("HN", g0=20, sigma=1)),
        ("not a finite number", lambda: Detection("HHN", lambda0=np.nan, sigma=1)),
        ("not a finite number", lambda: Detection("HHN", lambda0=True, sigma=1)),
        ("not a finite number", lambda: Detection("HHN", lambda0=10**400, sigma=1)),
        ("sigma is 1e", lambda: Detection("HHN", lambda0=1, sigma=1e12)),
        ("cannot be negative", lambda: Detection("HAN", lambda0=1, sigma=1, w=-1)),
        ("w is 1e", lambda: Detection("HAN", lambda0=1, sigma=1, w=1e300)),
        ("already a step", lambda: Detection("HCG", lambda0=1, sigma=1, z=1e30)),
        ("density is -1", lambda: Survey(MASK, CURVE, -1)),
        ("per km²", lambda: Survey(MASK, CURVE, 1e308)),
        ("Choose from: proximity", lambda: Survey(MASK, CURVE, 1, "camera")),
        ("whole number", lambda: Survey(MASK, CURVE, 1, occasions=2.5)),
        ("soil=clay", lambda: Survey(MASK, CURVE, 1, density_effects={"soil": 1})),
        ("Standardise", lambda: Survey(MASK, CURVE, 1, density_effects={"height": 1})),
        ("2 or more", lambda: Telemetry(3, 1)),
        ("1 entries for 2", lambda: Captures([0, 1], [0], [0, 0])),
        ("unequal length", lambda: Captures([[0], [0, 1]], [0], [0])),
        ("0.5 in record 2", lambda: Captures([0, 0.5], [0, 0], [0, 0])),
        ("from 1", lambda: Captures([0], [0], [0], [0])),
    ]
)
def test_bad_input(words, call):
    with pytest.raises(InputError, match=words):
        call()


@cases(
    [
        ("MAX_CELLS", lambda: Mask.around(Traps(TWO), 1e6, 1)),
        ("MAX_CELLS", lambda: Mask.around(Traps.within(PARK, 200), 500, 2)),
        ("MAX_CELLS", lambda: Mask.around(Traps(TWO), 1e4, 1e-3, PARK)),
        ("MAX_CELLS", lambda: Mask.within(PARK, 0.1)),
        ("MAX_SITES", lambda: Traps.within(PARK, 0.1)),
        ("MAX_SITES", lambda: Traps.within(Region(LINE.buffer(1)), 10)),
        ("MAX_SITES", lambda: Traps.along(Trails(LINE), 0.001)),
        ("MAX_OCCASIONS", lambda: Survey(MASK, CURVE, 1, occasions=10**9)),
    ]
)
def test_vast_sizes_are_refused_before_allocating(words, call):
    Mask.around(Traps(TWO), 100, 50)  # imports are not the allocation in question
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=words):
            call()
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_the_environment_sets_a_limit(monkeypatch):
    monkeypatch.setenv("SCRDESIGN_MAX_CELLS", "100")
    assert len(Mask.within(PARK, 1000)) == 100
    with pytest.raises(InputError, match="limit is 100 "):
        Mask.within(PARK, 900)
    monkeypatch.setenv("SCRDESIGN_MAX_CELLS", "lots")
    with pytest.raises(InputError, match="whole number"):
        Mask.within(PARK, 1000)


def test_an_error_keeps_its_choices_between_processes():
    error = pickle.loads(pickle.dumps(InputError("Which?", option="sheet", choices=["a", "b"])))
    assert (str(error), error.option, error.choices) == ("Which?", "sheet", ("a", "b"))
