import numpy as np
import pytest

from scrdesign_core import adaptive
from scrdesign_core.adaptive import Settings
from scrdesign_core.model.errors import InputError
from tests.adaptive.replicates import errors_and_coverage


def row_of(settings, index_cost=0, **options):
    curve = adaptive.plan(settings, index_cost, 250, **options).curve
    return curve.set_index("threshold").loc[settings.trigger]


def test_cost_worked_by_hand():
    row = row_of(Settings(), index_cost=25)
    assert row.surveyed == pytest.approx(55.6, abs=0.05)
    assert row.cost == pytest.approx(100 * 25 + row.surveyed * 250)
    assert row.random_sites == pytest.approx(row.surveyed + 10)
    # The sites that pass hold 43.1% more animals than the average.
    everywhere = row_of(Settings(index="presence", index_rate=50)).animals / 100
    assert row.animals / row.surveyed / everywhere == pytest.approx(1.431, abs=1e-3)


def test_predicted_precision_matches_simulation():
    # With a free index, random sampling at equal cost is the paper's SRS.
    settings = Settings(200, threshold=6, patchiness=1)
    row = row_of(settings)
    for analysis, rse in (("AS+", row.rse), ("SRS", row.random_rse)):
        errors, _ = errors_and_coverage(settings, analysis, 400)
        assert rse == pytest.approx(errors.std(), rel=0.12), analysis


@pytest.mark.parametrize("change", [{"threshold": 9}, {"index": "presence", "index_rate": 1}])
def test_predicted_precision_matches_the_curvature_of_one_large_survey(change):
    settings = Settings(10_000, patchiness=1, transect_length=1000, **change)
    found = adaptive.estimate(adaptive.simulate(settings))
    assert row_of(settings).rse == pytest.approx(found.rse, rel=0.1)


def test_precision_worsens_smoothly_with_the_threshold():
    curve = adaptive.plan(Settings(patchiness=1), 25, 250).curve
    assert (np.diff(curve.rse) >= 0).all()
    assert (np.diff(curve.cost) < 0).all()
    nudged = adaptive.plan(Settings(mean_abundance=2.002, patchiness=1), 25, 250).curve
    assert nudged.rse[:20].tolist() == pytest.approx(curve.rse[:20].tolist(), rel=1e-3)


def test_a_cheap_index_pays_at_the_best_threshold_with_enough_data():
    plan = adaptive.plan(Settings(patchiness=2), 25, 250)
    usable = plan.curve[plan.curve.enough_data]
    assert plan.pays
    assert plan.verdict.startswith("Adaptive sampling pays")
    assert plan.rse**2 * plan.cost == pytest.approx((usable.rse**2 * usable.cost).min())
    assert plan.surveyed >= 20


def test_a_dear_index_does_not_pay():
    plan = adaptive.plan(Settings(), 400, 250)
    assert not plan.pays
    assert plan.random_rse < plan.rse
    assert "does not pay" in plan.verdict


def test_a_tiny_survey_gets_no_promise():
    plan = adaptive.plan(Settings(10, 0.1), 1, 250)
    assert not plan.pays
    assert "too small" in plan.verdict


def test_costs_are_checked():
    with pytest.raises(InputError, match="scr_cost is 0"):
        adaptive.plan(Settings(), 1, 0)
