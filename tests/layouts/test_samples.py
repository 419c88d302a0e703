import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree
from scipy.stats import chi2

import scrdesign_core as scr
from scrdesign_core import layouts
from tests.layouts.areas import PARK, SITES

SAMPLES = [layouts.random, layouts.balanced]


@pytest.mark.parametrize("sample", SAMPLES)
def test_every_site_is_equally_likely_however_sites_are_clumped(sample):
    xy = np.random.default_rng(0).random((30, 2)) ** 3 * 1000
    sites = scr.Traps(xy, ids=range(30))
    draws, share = 500, 7 / 30
    chosen = [int(i) for seed in range(draws) for i in sample(sites, 7, seed=seed).ids]
    z = (np.bincount(chosen, minlength=30) - draws * share) / np.sqrt(draws * share * (1 - share))
    assert (z**2).sum() < chi2.ppf(0.999, 30)


@pytest.mark.parametrize("sample", SAMPLES)
def test_parts_of_a_region_get_their_share(sample):
    region = scr.Region(shapely.box(0, 0, 10, 10) | shapely.box(50_000, 90_000, 50_030, 90_010))
    xy = sample(region, 2000, seed=1).xy
    assert region.contains(xy).all()
    assert (xy[:, 0] < 20).mean() == pytest.approx(0.25, abs=0.03)


@pytest.mark.parametrize("area", [PARK, SITES])
def test_grts_is_better_balanced_than_a_simple_random_sample(area):
    def imbalance(traps):
        """The variance of the share of the area that is nearest to each trap."""
        nearest = KDTree(traps.xy).query(SITES.xy)[1]
        return np.var(np.bincount(nearest, minlength=len(traps)) * len(traps) / len(SITES))

    simple, grts = (np.mean([imbalance(f(area, 40, seed=s)) for s in range(30)]) for f in SAMPLES)
    assert grts < 0.55 * simple
