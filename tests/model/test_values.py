import pickle
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest
import shapely

import scrdesign_core as scr
from scrdesign_core.model.text import area_text, counted, length_text, rounded

XY = [[0, 0], [300, 0], [300, 400]]
MASK = scr.Mask(XY, 100, {"height": [0, 1, 2], "soil": ["<sand>", "clay", "clay"]}, 32736)
TRAPS = scr.Traps(XY, effort=[[1, 0, 1], [1, 1, 1], [2, 1, 2]], covariates={"bait": [0, 1, 0]})
SURVEY = scr.Survey(
    MASK,
    scr.Detection("HR", g0=0.2, sigma=50, z=3),
    100,
    "multi",
    3,
    {"height": np.log(2), "soil=<sand>": np.log(5)},
    {"bait": np.log(3), "height": np.log(2)},
    telemetry=scr.Telemetry(2, 10),
)


@pytest.mark.parametrize(
    "value",
    [
        MASK,
        TRAPS,
        SURVEY,
        scr.Region(shapely.box(0, 0, 10, 10), 32736),
        scr.Trails(shapely.LineString(XY)),
        scr.Captures([0, 0, 4], [0, 1, 1], [2, 2, 0], [1, 3, 1]),
    ],
    ids=lambda value: type(value).__name__,
)
def test_values_are_frozen_and_survive_pickling(value):
    copy = pickle.loads(pickle.dumps(value))
    assert repr(copy) == repr(value)
    for name, field in vars(copy).items():
        if isinstance(field, np.ndarray):
            np.testing.assert_array_equal(field, getattr(value, name))
            assert not field.flags.writeable
        with pytest.raises(FrozenInstanceError):
            setattr(copy, name, None)


def test_a_value_does_not_share_the_callers_arrays():
    xy, height = np.array(XY, dtype=float), np.zeros(3)
    mask = scr.Mask(xy, 100, {"height": height})
    xy += 1
    height += 1
    assert mask.xy.tolist() == XY
    assert not mask.covariates["height"].any()


def test_effects_by_hand():
    assert SURVEY.cell_animals == pytest.approx([5, 2, 4])
    exposure, repeats = SURVEY.exposure(TRAPS)
    assert repeats.tolist() == [1, 2]
    np.testing.assert_allclose(exposure, [[0, 1], [6, 6], [4, 8]])


def test_a_traps_own_covariate_comes_before_the_masks():
    assert SURVEY.covariate_at(TRAPS, "soil=clay").tolist() == [0, 1, 1]
    own = replace(TRAPS, covariates={"height": [7, 8, 9]})
    assert SURVEY.covariate_at(own, "height").tolist() == [7, 8, 9]


def test_a_subset_keeps_own_ids_and_renumbers_ours():
    assert TRAPS.subset([2, 0]).ids == ("T01", "T02")
    named = replace(TRAPS, ids=["a", "b", "c"]).subset([False, True, True])
    assert named.ids == ("b", "c")
    assert named.effort.tolist() == [[1, 1, 1], [2, 1, 2]]
    assert named.covariates["bait"].tolist() == [1, 0]
    assert not pickle.loads(pickle.dumps(TRAPS)).named


def test_span():
    assert [TRAPS.subset(range(n)).span for n in (1, 2, 3)] == [0, 300, 500]


def test_captures_count_animals_and_detections():
    captures = scr.Captures([0, 0, 4], [0, 1, 1], [2, 2, 0], [1, 3, 1])
    assert (captures.n_animals, captures.n_detections) == (2, 5)
    assert scr.Captures([], [], []).n_animals == 0


def test_users_text_stays_text_in_a_notebook():
    assert "&lt;sand&gt;" in SURVEY._repr_html_()
    assert "<b>" not in replace(TRAPS, ids=["<b>", "x", "y"])._repr_html_()


def test_numbers_read_well():
    assert [rounded(v) for v in (1234.5, 0.045649, 999.9, 0)] == ["1,230", "0.0456", "1,000", "0"]
    assert [length_text(v) for v in (999, 999.6, 12_340)] == ["999 m", "1 km", "12.3 km"]
    assert [area_text(v) for v in (0.04, 600)] == ["4 ha", "600 km²"]
    assert [counted(n, "trap") for n in (1, 1200)] == ["1 trap", "1,200 traps"]
