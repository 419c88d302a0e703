import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from scrdesign_core import adaptive
from scrdesign_core.adaptive import Settings
from scrdesign_core.model.errors import InputError
from tests.adaptive.replicates import errors_and_coverage


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sites": 1}, "sites is 1"),
        ({"sites": 10**9}, "limit"),
        ({"mean_abundance": 0}, "mean_abundance is 0"),
        ({"mean_abundance": 100, "patchiness": 50}, "fullest sites"),
        ({"patchiness": -1}, "negative"),
        ({"threshold": 2.5}, "whole number"),
        ({"index": "presense"}, "Did you mean 'presence'"),
        ({"index_rate": 1e6}, "signs for each animal"),
        ({"p0": 20}, "not a percentage"),
        ({"sigma": 0.5}, "in metres"),
        ({"transect_length": 4}, "only one detector"),
    ],
)
def test_bad_settings_are_explained(change, message):
    with pytest.raises(InputError, match=message):
        Settings(**change)


def test_settings_are_a_plain_value():
    assert pickle.loads(pickle.dumps(Settings(patchiness=1))) == Settings(patchiness=1)
    assert Settings().site_area_km2 == pytest.approx(4 * 4 + np.pi * 2**2, rel=1e-3)


@pytest.mark.parametrize("patchiness", [0, 2])
def test_sites_have_the_stated_moments(patchiness):
    sites = adaptive.draw_sites(Settings(40_000, patchiness=patchiness))
    assert sites.abundance.mean() == pytest.approx(2, rel=0.03)
    assert sites.abundance.var() == pytest.approx(2 + patchiness * 4, rel=0.06)
    assert sites["index"].mean() == pytest.approx(6, rel=0.03)
    assert not sites.duplicated(["row", "column"]).any()


def test_presence_follows_abundance_and_triggers_whatever_the_threshold():
    sites = adaptive.draw_sites(Settings(20_000, index="presence", index_rate=np.log(2)))
    found = sites.groupby("abundance").triggered.mean()[:3]
    assert found.tolist() == pytest.approx([0, 0.5, 0.75], abs=0.02)


def test_the_picture_changes_little_under_a_slider():
    before = adaptive.draw_sites(Settings(), seed=5)
    for change in ({"mean_abundance": 2.05}, {"patchiness": 0.02}, {"index_rate": 3.05}):
        after = adaptive.draw_sites(Settings(**change), seed=5)
        assert (after.abundance != before.abundance).mean() < 0.1
        assert (after.triggered != before.triggered).mean() < 0.06
    pd.testing.assert_frame_equal(adaptive.draw_sites(Settings(130), seed=5)[:100], before)


def test_the_schemes_survey_the_same_sites():
    settings = Settings(patchiness=1)
    sites = adaptive.draw_sites(settings, 2)
    chosen, full, random = (
        adaptive.simulate(settings, 2, scheme) for scheme in ("adaptive", "full", "random")
    )
    assert chosen.surveyed.tolist() == sites.triggered.tolist()
    assert full.surveyed.all()
    assert random.surveyed.sum() == chosen.surveyed.sum()
    assert (random.surveyed != chosen.surveyed).any()
    assert (adaptive.estimate(full).sites.seen <= sites.abundance).all()


def test_the_five_analyses_at_the_papers_settings():
    table = adaptive.compare(replicates=200, seed=0)
    assert table.index.tolist() == ["AS+", "AS-", "F+", "F-", "SRS"]
    assert table.columns[:4].tolist() == ["relative_bias", "sd", "coverage", "surveyed"]
    # In theory, E(N | index > 4) / λ − 1 = 0.431, and 55.6% of sites pass.
    assert table.relative_bias["AS-"] == pytest.approx(0.431, abs=3 * table.bias_se["AS-"])
    assert table.surveyed.tolist() == pytest.approx([55.6, 55.6, 100, 100, 55.6], abs=1)
    fair = table.drop("AS-")
    assert (fair.relative_bias.abs() < 0.05).all()
    assert fair.coverage.between(0.91, 0.985).all()
    assert table.sd["F+"] < table.sd["AS+"] < table.sd["SRS"]
    assert (table[["p0_relative_bias", "sigma_relative_bias"]].abs() < 0.03).all(axis=None)
    assert (table[["p0_coverage", "sigma_coverage"]] > 0.9).all(axis=None)
    assert table.failures.sum() == 0


@pytest.mark.parametrize(
    "change",
    [{"patchiness": 2}, {"index": "presence"}, {"index": "presence", "patchiness": 2}],
    ids=str,
)
def test_adaptive_stays_unbiased(change):
    errors, covered = errors_and_coverage(Settings(**change), "AS+", 250)
    assert abs(errors.mean()) < 0.05
    assert covered.mean() > 0.9


def test_ignoring_patchiness_biases_density_down():
    table = adaptive.compare(replicates=20, patchiness=2, estimate_patchiness=False)
    assert table.relative_bias["AS+"] < -0.13


def test_steps_build_up_to_the_same_table():
    steps = list(adaptive.compare_steps(Settings(40), replicates=4, seed=9))
    assert [step.progress for step in steps] == [0.25, 0.5, 0.75, 1]
    pd.testing.assert_frame_equal(steps[-1].errors[:10], steps[1].errors)
    pd.testing.assert_frame_equal(steps[-1].summary, adaptive.compare(40, replicates=4, seed=9))
    assert not steps[-1].summary.equals(adaptive.compare(40, replicates=4, seed=10))


def test_failed_fits_are_counted_and_explained():
    table = adaptive.compare(threshold=50, replicates=3)
    assert table.failures.tolist() == [3, 3, 0, 0, 3]
    assert "AS+ gave no estimate in 3 of 3 surveys (no site surveyed: 3)" in table.attrs["notes"][0]


@pytest.mark.parametrize("patchiness", [0, 10])
@pytest.mark.parametrize("rate", [0.1, 20])
@pytest.mark.parametrize(("sites", "mean"), [(10, 0.1), (10, 20), (1000, 0.1), (160, 20)])
def test_the_ends_of_the_sliders(sites, mean, rate, patchiness):
    settings = Settings(sites, mean, rate, 0, patchiness=patchiness)
    errors = next(adaptive.compare_steps(settings)).errors
    assert (np.isfinite(errors.error) == (errors.status == "ok")).all()
    assert not adaptive.plan(replace(settings, threshold=50), 1, 10).curve.isna().any(axis=None)


def test_the_spread_is_the_quantiles_of_each_analysis_and_missing_where_all_failed():
    *_, last = adaptive.compare_steps(adaptive.Settings(threshold=500), replicates=5)
    errors = last.errors.error[last.errors.analysis == "F+"]
    assert last.spread["median"]["F+"] == sorted(errors)[2]
    assert last.spread.q3["F+"] == sorted(errors)[3]
    assert last.spread.loc["AS+"].isna().all()
