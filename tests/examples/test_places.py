import numpy as np
import pytest
import shapely

from scrdesign_core.examples import places
from scrdesign_core.model.projection import LONLAT, local_crs, transform


def test_the_square():
    place = places.square()
    assert (place.region.area_km2, place.region.crs) == (400, None)


@pytest.mark.parametrize(
    ("make", "area_km2", "margin"),
    [
        (places.mountain_reserve, 600, 12_000),
        (places.trail_forest, 350, 10_000),
        (places.meadow_plot, 0.04, 120),
    ],
)
def test_a_place_is_repeatable_placed_and_covered(make, area_km2, margin):
    place, again = make(), make()
    region = place.region
    assert region.area_km2 == pytest.approx(area_km2, rel=0.03)
    assert {part.crs for part in place if part is not None} == {region.crs}
    outline = shapely.get_coordinates(region.geometry)
    assert local_crs(transform(outline, region.crs, LONLAT)) == region.crs
    assert place.covariates.contains(shapely.get_coordinates(region.geometry.buffer(margin))).all()
    for name, column in place.covariates.covariates.items():
        assert len(set(column)) > 2
        np.testing.assert_array_equal(column, again.covariates.covariates[name])


def test_the_lake_is_level_and_the_excluded_ground_steep():
    region, lake, excluded, _, cells = places.mountain_reserve()
    assert region.geometry.contains(lake.geometry)
    assert np.ptp(cells.covariates["elevation"][lake.contains(cells.xy)]) == 0
    assert 0.05 < excluded.area_km2 / region.area_km2 < 0.25
    ruggedness = cells.covariates["ruggedness"]
    steep, usual = (ruggedness[part.contains(cells.xy)].mean() for part in (excluded, region))
    assert steep > 1.5 * usual


def test_every_trail_can_be_walked_to():
    place = places.trail_forest()
    assert place.trails.geometry.buffer(1).geom_type == "Polygon"
    assert place.region.geometry.buffer(1).contains(place.trails.geometry)
