import math
from dataclasses import replace

import numpy as np
import pytest

import scrdesign_core as scr
from scrdesign_core import layouts
from scrdesign_core.planning import optimal_spacing_steps
from tests.layouts.areas import SIGMA, SURVEY, gaps, survey_of

GRID = layouts.grid(6, 6, 1000)


@pytest.mark.parametrize("lambda0", [0.02, 0.1, 0.25])
def test_the_rule_is_best_where_animals_equal_recaptures(lambda0):
    best = scr.optimal_spacing(survey_of(GRID, lambda0), GRID, "rule")
    counts = scr.expected_counts(survey_of(best.traps, lambda0), best.traps)
    assert counts.n == pytest.approx(counts.r, rel=0.02)
    assert gaps(best.traps) == pytest.approx(best.spacing)


def test_the_rule_keeps_five_movements_when_recaptures_always_exceed_animals():
    best = scr.optimal_spacing(survey_of(GRID, 0.6), GRID, "rule")
    assert (best.curve.r > best.curve.n).all()
    assert scr.expected_counts(survey_of(best.traps, 0.6), best.traps).m == pytest.approx(
        5, abs=0.2
    )


def test_no_grid_built_afresh_is_more_precise():
    best = scr.optimal_spacing(survey_of(GRID), GRID)
    rivals = [layouts.grid(6, 6, best.spacing * factor) for factor in (0.6, 1, 1.5)]
    closer, same, wider = (scr.predict_rse(survey_of(each), each) for each in rivals)
    assert best.rse == best.curve.rse.min() == pytest.approx(same, rel=0.02)
    assert same < min(closer, wider)
    assert best.curve.n.is_monotonic_increasing


def test_covariates_are_held_at_what_the_traps_now_sample():
    traps = replace(GRID, covariates={"lure": np.ones(36)})
    mask = replace(SURVEY.mask, covariates={"flat": np.ones(len(SURVEY.mask))})
    doubling = {
        "density_effects": {"flat": math.log(2)},
        "detection_effects": {"lure": math.log(3)},
    }
    with_effects = scr.optimal_spacing(replace(SURVEY, mask=mask, **doubling), traps, "rule")
    plain = scr.optimal_spacing(survey_of(GRID, 0.3, 0.16), GRID, "rule")
    assert with_effects.curve.to_numpy() == pytest.approx(plain.curve.to_numpy())


def test_effort_moves_with_the_traps_and_pairs_are_one_station():
    pairs = scr.Traps(np.tile(GRID.xy, (2, 1)), effort=np.full((72, 10), 0.5))
    survey = replace(SURVEY, detector="count")
    paired, single = (scr.optimal_spacing(survey, traps, "rule") for traps in (pairs, GRID))
    assert (paired.spacing, paired.rse) == pytest.approx((single.spacing, single.rse))
    assert (paired.traps.effort == 0.5).all()


def test_progress_rises_to_one_and_overdispersion_scales_the_curve():
    steps = list(optimal_spacing_steps(SURVEY, GRID, "rule", overdispersion=4))
    assert (np.diff([step.progress for step in steps]) > 0).all()
    assert steps[-1].progress == 1
    assert steps[-1].rse == pytest.approx(2 * scr.optimal_spacing(SURVEY, GRID, "rule").rse)


def test_a_hopeless_survey_keeps_its_spacing():
    best = scr.optimal_spacing(replace(SURVEY, density=1e-5), GRID)
    assert (best.rse, best.spacing) == (math.inf, 1000)
    assert "No spacing" in str(best)


def test_one_trap_has_no_spacing():
    with pytest.raises(scr.InputError, match="two or more places"):
        scr.optimal_spacing(SURVEY, layouts.line(1, SIGMA))
