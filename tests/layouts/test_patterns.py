import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist

import scrdesign_core as scr
from scrdesign_core import layouts
from tests.layouts.areas import PARK, SITES, gaps, places


def test_grid_by_hand():
    traps = layouts.grid(3, 2, 10, centre=(100, 50), crs="EPSG:32736")
    assert traps.xy.tolist() == [[90, 45], [100, 45], [110, 45], [90, 55], [100, 55], [110, 55]]
    assert traps.crs == "EPSG:32736"


def test_rotation_is_anticlockwise_in_degrees():
    assert layouts.line(3, 2, rotation=30).xy[-1] == pytest.approx([np.sqrt(3), 1])


def test_triangular_grid_has_six_equal_neighbours():
    xy = layouts.grid(5, 5, 10, triangular=True).xy
    assert np.isclose(np.hypot(*(xy - xy[12]).T), 10).sum() == 6


def test_hollow_grid_is_the_edge_of_the_full_one():
    assert places(layouts.grid(5, 4, 7)) - places(layouts.hollow_grid(5, 4, 7)) == places(
        layouts.grid(3, 2, 7)
    )


def test_lacework_counts_each_crossing_once():
    assert len(layouts.lacework(3, 2, 10, between=5)) == 3 * 6 + 2 * 11 - 6


def test_clip_keeps_those_inside():
    kept = layouts.clip(layouts.grid(4, 4, 10), scr.Region(shapely.box(0, 0, 15, 99)))
    assert places(kept) == {(5, 5), (15, 5), (5, 15), (15, 15)}


def test_snap_gives_a_contested_site_to_the_closest_trap():
    sites = scr.Traps([[0, 0], [10, 0], [-30, 0]], ["a", "b", "c"], covariates={"z": [1, 2, 3]})
    snapped = layouts.snap(scr.Traps([[3, 0], [1, 0]], effort=[[1, 0], [0, 1]]), sites)
    assert snapped.ids == ("b", "a")
    assert snapped.covariates["z"].tolist() == [2, 1]
    assert snapped.effort.tolist() == [[1, 0], [0, 1]]


def test_snap_can_fill_every_site_from_one_point():
    sites = layouts.grid(9, 9, 10)
    assert places(layouts.snap(scr.Traps(np.zeros((81, 2))), sites)) == places(sites)


def test_snap_and_clip_line_up_coordinate_systems():
    sites = layouts.grid(5, 5, 1000, centre=(790_000, 7_000_000), crs="EPSG:32735")
    elsewhere = sites.subset([3, 17]).to_crs("EPSG:32736")
    assert places(layouts.snap(elsewhere, sites)) == places(sites.subset([3, 17]))
    around = scr.Region(shapely.Point(sites.xy[3]).buffer(100), "EPSG:32735")
    assert places(layouts.clip(elsewhere, around)) == places(elsewhere.subset([0]))


def test_rotation_works_one_block_at_a_time():
    traps = layouts.rotation(layouts.grid(3, 2, 10), blocks=3, occasions=4)
    assert traps.effort.tolist() == [[1, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]] * 2


@pytest.mark.parametrize("pattern", ["systematic", "random"])
@pytest.mark.parametrize("area", [PARK, SITES])
def test_clusters_are_whole_copies(area, pattern):
    cluster = layouts.grid(3, 2, 1000)
    traps = layouts.clusters(area, cluster, 7, pattern=pattern, seed=3)
    assert PARK.contains(traps.xy).all()
    assert gaps(traps) == pytest.approx(1000)
    for copy in traps.xy.reshape(7, 6, 2):
        assert pdist(copy) == pytest.approx(pdist(cluster.xy))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: layouts.grid(0, 3, 10), "nx is 0"),
        (lambda: layouts.grid(3, 3, -1), "spacing is -1"),
        (lambda: layouts.grid(10**6, 10**6, 1), "limit"),
        (lambda: layouts.grid(3, 3, 1, centre=(1, 2, 3)), "centre has 3"),
        (lambda: layouts.clip(layouts.line(2, 1, centre=(1e6, 0)), PARK), "none of the 2"),
        (lambda: layouts.snap(layouts.line(3, 1), layouts.line(2, 1)), "2 or fewer"),
        (lambda: layouts.rotation(layouts.line(6, 1), 3, 2), "at least 3 occasions"),
        (lambda: layouts.clusters(PARK, layouts.grid(5, 5, 3000), 9), "no room for 9"),
        (lambda: layouts.random("park", 3), "Give a Region"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(scr.InputError, match=message):
        call()
