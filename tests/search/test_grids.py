import numpy as np
import pytest
import shapely

import scrdesign_core as scr
from scrdesign_core.search.optimize import best_grid_steps
from tests.search.cases import box, closest_pair, distances, lattice, places, survey_of

SURVEY, SITES = survey_of(side=32, density=80), scr.Traps(lattice(24, 24, 80))


def neighbour_distances(traps):
    return np.sort(distances(traps.xy, traps.xy))[:, 1]


def test_the_best_grid_is_regular_and_no_worse_than_plain_squares():
    grid = scr.best_grid(SURVEY, SITES, 25)
    assert places(grid.traps) <= places(SITES)
    assert np.ptp(neighbour_distances(grid.traps)) < 0.15 * closest_pair(grid.traps)
    assert grid.score == scr.predict_rse(SURVEY, grid.traps)
    for spacing in (80, 160, 240, 320):
        assert grid.score <= scr.predict_rse(SURVEY, scr.Traps(lattice(5, 5, spacing, 320)))


@pytest.mark.parametrize("method", scr.METHODS)
def test_the_shortest_search_is_no_worse_than_the_best_grid(method):
    design = scr.optimize(SURVEY, SITES, 25, method=method, budget=1e-4, population=2)
    assert design.score <= scr.best_grid(SURVEY, SITES, 25).score


def test_grids_fit_irregular_sites_and_trails():
    lines = shapely.MultiLineString([[(0, y), (1800, y + 300)] for y in range(0, 1500, 230)])
    random = scr.Traps(np.random.default_rng(0).uniform(0, 1800, (900, 2)))
    on_lattice = scr.best_grid(SURVEY, SITES, 25).score
    for sites in (scr.Traps.along(scr.Trails(lines), 40), random):
        grid = scr.best_grid(SURVEY, sites, 25)
        assert places(grid.traps) <= places(sites)
        assert grid.score < 1.05 * on_lattice


def test_grids_obey_the_constraints():
    rules = scr.Constraints(
        box(700, 700, 1100, 1100), min_distance=300, strata=4, min_per_stratum=4
    )
    traps = scr.best_grid(SURVEY, SITES, 20, rules).traps
    chosen = distances(traps.xy, SITES.xy).argmin(axis=1)
    assert rules.allowed(SURVEY, traps).all()
    assert closest_pair(traps) >= 300
    assert np.bincount(rules.stratum_of(SITES)[chosen]).min() >= 4


def test_there_may_be_no_grid():
    sites = scr.Traps(np.random.default_rng(0).uniform(0, 1800, (30, 2)))
    assert scr.best_grid(SURVEY, sites, 29) is None
    assert scr.best_grid(SURVEY, SITES, 1) is None


def test_the_best_grid_can_be_sought_in_steps():
    *pauses, last = best_grid_steps(SURVEY, SITES, 25)
    assert len(pauses) > 1
    assert not any(pauses)
    assert places(last.traps) == places(scr.best_grid(SURVEY, SITES, 25).traps)
