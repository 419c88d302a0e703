import math
from dataclasses import replace

import numpy as np
import pytest

import scrdesign_core as scr
from scrdesign_core import layouts
from scrdesign_core.planning import (
    best_for_budget_steps,
    occasions_needed_steps,
    rse_by_occasions_steps,
    rse_by_traps_steps,
    traps_needed_steps,
)
from tests.layouts.areas import PARK, SIGMA, SITES, SURVEY, places, survey_of


def grid(n_traps, survey=SURVEY):
    return layouts.arrange("grid", survey, SITES, n_traps, region=PARK)


def rse(n_traps, occasions=10):
    return scr.predict_rse(replace(SURVEY, occasions=occasions), grid(n_traps))


def streamed(steps):
    """The final result, once it is checked that progress never falls and only the last is 1."""
    results = list(steps)
    progress = [result.progress for result in results]
    assert (np.diff(progress) >= 0).all()
    assert progress.index(1) == len(results) - 1
    assert "<table" in results[-1]._repr_html_()
    return results[-1]


def test_each_number_of_traps_is_arranged_afresh_or_skipped():
    steps = rse_by_traps_steps(
        SURVEY, SITES, [40, 20, 400], "grid", region=PARK, spacing=2 * SIGMA, overdispersion=2.25
    )
    curve = streamed(steps)
    assert curve.table.rse.tolist() == pytest.approx([1.5 * rse(20), 1.5 * rse(40)])
    assert "widest that fits" in curve.skipped[400]


def test_each_number_of_traps_is_optimised_afresh():
    settings = {"seed": 3, "budget": 0.05}
    curve = streamed(rse_by_traps_steps(SURVEY, SITES, [8, 12], "min_nr", **settings))
    alone = scr.optimize(SURVEY, SITES, 12, "min_nr", **settings)
    assert places(curve.designs[12]) == places(alone.traps)


def test_a_function_may_make_the_layouts_of_a_shortened_survey():
    curve = scr.rse_by_traps(SURVEY, SITES, 20, lambda survey, n: grid(n, survey), longest_survey=6)
    assert curve.table.n_traps.tolist() == [5, 10, 15, 20, 30, 40, 60]
    assert curve.table.rse.iloc[-1] == pytest.approx(rse(60, 6))


def test_a_rotation_keeps_its_blocks_as_the_survey_lengthens():
    stations = grid(40)
    curve = streamed(
        rse_by_occasions_steps(
            SURVEY, layouts.rotation(stations, 2, 10), [4, 24, 50], longest_survey=30
        )
    )
    expected = [
        scr.predict_rse(replace(SURVEY, occasions=s), layouts.rotation(stations, 2, s))
        for s in (4, 24)
    ]
    assert curve.table.rse.tolist() == pytest.approx(expected)
    assert set(curve.table.n_traps) == {20}


@pytest.mark.parametrize("target", [0.16, 0.25, 0.6])
def test_one_trap_fewer_than_needed_misses_the_target(target):
    needed = streamed(traps_needed_steps(SURVEY, SITES, target, "grid", region=PARK))
    assert needed.reached
    assert rse(needed.n_traps) == needed.rse <= target < rse(needed.n_traps - 1)


@pytest.mark.parametrize("target", [0.16, 0.3])
def test_one_occasion_fewer_than_needed_misses_the_target(target):
    needed = streamed(occasions_needed_steps(SURVEY, grid(40), target))
    assert rse(40, needed.occasions) <= target < rse(40, needed.occasions - 1)


def test_a_layout_that_refuses_few_traps_gives_its_least():
    def at_least_18(survey, n_traps):
        if n_traps < 18:
            raise scr.InputError("Too few.")
        return grid(n_traps)

    assert scr.traps_needed(SURVEY, SITES, 0.6, at_least_18).n_traps == 18


def test_overdispersion_is_the_same_as_a_stricter_target():
    clustered = scr.occasions_needed(SURVEY, grid(40), 0.36, overdispersion=4)
    assert clustered.occasions == scr.occasions_needed(SURVEY, grid(40), 0.18).occasions


@pytest.mark.parametrize(
    ("ask", "why"),
    [
        (lambda: scr.traps_needed(SURVEY, SITES, 0.05), "even counting every one"),
        (lambda: scr.traps_needed(SURVEY, grid(20), 0.2, "random"), "no sites for more"),
        (lambda: scr.traps_needed(SURVEY, SITES, 0.2, "grid", most_traps=25), "stops at 25"),
        (lambda: scr.traps_needed(SURVEY, SITES, 0.14, "grid", spacing=3000), "No more traps fit"),
        (lambda: scr.occasions_needed(SURVEY, grid(40), 0.2, longest_survey=11), "survey is 11"),
        (lambda: scr.occasions_needed(SURVEY, grid(9), 0.15), "detect only about"),
        (lambda: scr.clusters_needed(SURVEY, 9, 0.15, area_km2=600), "room for only 3"),
    ],
)
def test_a_target_out_of_reach_says_why(ask, why):
    needed = ask()
    assert not needed.reached
    assert why in needed.message


@pytest.mark.parametrize("fixed_n", [False, True])
def test_clusters_needed_follows_efford_and_boulanger(fixed_n):
    cluster = layouts.grid(4, 4, 2 * SIGMA)
    one = scr.predict_rse(survey_of(cluster), cluster, "rule")
    expected = math.ceil(one**2 / (0.08**2 + fixed_n / (0.08 * 10_000)))
    needed = scr.clusters_needed(SURVEY, 16, 0.08, area_km2=10_000, method="rule", fixed_n=fixed_n)
    assert (needed.clusters, needed.n_traps) == (expected, 16 * expected)


def test_that_many_distant_clusters_do_reach_the_target():
    cluster = layouts.grid(2, 2, SIGMA)
    needed = scr.clusters_needed(SURVEY, cluster, 0.25)
    centres = layouts.line(needed.clusters, 14 * SIGMA).xy
    traps = scr.Traps((centres[:, None] + cluster.xy).reshape(-1, 2))
    assert scr.predict_rse(survey_of(traps), traps) == pytest.approx(needed.rse, rel=0.04)
    assert "risks bias" in needed.message


def test_the_budget_buys_nearly_the_best_of_all_affordable_surveys():
    money, costs = 9000, scr.Costs(per_trap=150, per_visit=20, per_km=0, per_detection=0)
    steps = best_for_budget_steps(
        SURVEY, SITES, money, costs, "grid", region=PARK, longest_survey=40
    )
    plan = streamed(steps)
    affords = {n: min(40, (money - 150 * n) // (20 * n) - 1) for n in range(4, 45)}
    assert plan.cost.total == plan.n_traps * (170 + 20 * plan.occasions) <= money
    assert plan.rse == rse(plan.n_traps, plan.occasions)
    assert plan.rse <= 1.02 * min(rse(n, occasions) for n, occasions in affords.items())
    assert plan.table[plan.table.efficient].rse.is_monotonic_decreasing
    assert not plan.table.affordable.all()


def test_a_budget_for_a_rotation_pays_for_devices_and_stops_at_the_longest_survey():
    costs = scr.Costs(per_trap=500, per_visit=0, per_km=0, per_detection=0)
    plan = scr.best_for_budget(SURVEY, SITES, 10_000, costs, "rotation", longest_survey=12)
    assert (plan.n_traps, len(plan.traps), plan.occasions) == (20, 40, 12)


def test_too_small_a_budget_says_so():
    plan = scr.best_for_budget(SURVEY, SITES, 300, layout="grid")
    assert (plan.traps, plan.rse) == (None, math.inf)
    assert "Raise the budget" in str(plan)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: scr.traps_needed(SURVEY, SITES, 15), "not a percentage"),
        (lambda: scr.traps_needed(SURVEY, SITES, 0.2, "gird"), "Did you mean 'grid'"),
        (lambda: scr.traps_needed(SURVEY, SITES, 0.2, "grid", spacing=-1), "spacing is -1"),
        (lambda: scr.rse_by_traps(SURVEY, SITES, 9, "grid", spaceing=9), "Did you mean 'spacing'"),
        (lambda: scr.rse_by_occasions(SURVEY, grid(9), overdispersion=0.5), "overdispersion is"),
        (lambda: scr.rse_by_occasions(SURVEY, grid(9), []), "occasions is empty"),
        (lambda: scr.best_for_budget(SURVEY, SITES, 0), "money is 0"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(scr.InputError, match=message):
        call()
