import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import scrdesign_core as scr


@pytest.mark.parametrize(("rse", "fall", "rise"), [(0.2, 0.646, 0.961), (0.1, 0.358, 0.437)])
def test_the_figures_of_efford_and_boulanger(rse, fall, rise):
    change = scr.detectable_change(rse)
    assert (change.fall, change.rise) == pytest.approx((fall, rise), abs=5e-4)
    assert scr.power(rse, [1 - fall, 1 + rise]) == pytest.approx(0.8, abs=2e-3)


@pytest.mark.parametrize(("sides", "critical"), [(1, 1.64485), (2, 1.95996)])
def test_power_is_the_share_of_simulated_surveys_that_reject(sides, critical):
    rng, variances = np.random.default_rng(1), np.log1p([0.25**2, 0.25**2 / 0.5])
    first, second = (
        rng.lognormal(math.log(mean) - v / 2, math.sqrt(v), 200_000)
        for mean, v in zip([1, 0.5], variances, strict=True)
    )
    z = np.log(first / second) / math.sqrt(variances.sum())
    rejected = (z if sides == 1 else abs(z)) > critical
    assert scr.power(0.25, 0.5, sides=sides) == pytest.approx(rejected.mean(), abs=0.004)


@pytest.mark.parametrize("sides", [1, 2])
def test_no_change_or_no_estimate_gives_alpha(sides):
    table = scr.power([[0.2], [math.inf]], [1, 3], 0.1, sides=sides)
    assert [table[0, 0], *table[1]] == pytest.approx([0.1] * 3)
    assert isinstance(scr.power(0.2, 2), float)


@given(st.floats(0.01, 0.7), st.sampled_from([1, 2]), st.floats(0.3, 0.85))
def test_rse_needed_undoes_detectable_change(rse, sides, power):
    change = scr.detectable_change(rse, power, sides=sides)
    for ratio in (1 - change.fall, 1 + change.rise):
        assert scr.rse_needed(ratio, power, sides=sides) == pytest.approx(rse)


def test_a_vague_survey_detects_no_fall():
    assert scr.detectable_change(1.5).fall is None
    assert scr.detectable_change(1.5).rise > 10
    assert "fall none, rise none" in str(scr.detectable_change(math.inf))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: scr.power(-0.1, 2), "rse is -0.1"),
        (lambda: scr.power(math.nan, 2), "rse is nan"),
        (lambda: scr.power(0.2, -0.5), "ratio is -0.5"),
        (lambda: scr.power(0.2, 2, 5), "alpha is 5"),
        (lambda: scr.power(0.2, 2, sides=3), "sides is 3"),
        (lambda: scr.power([0.1, 0.2], [1, 2, 3]), "shape"),
        (lambda: scr.rse_needed(1), "no change"),
        (lambda: scr.detectable_change(0.2, 0.05), "chance alone"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(scr.InputError, match=message):
        call()
