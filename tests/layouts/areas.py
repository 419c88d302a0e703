"""A ragged park with a lake, shared by the tests of layouts and planning."""

import numpy as np
import shapely
from scipy.spatial import KDTree

import scrdesign_core as scr

SIGMA = 1500
_angle = np.linspace(0, 2 * np.pi, 200, endpoint=False)
_radius = 12_000 * (1 + 0.3 * np.sin(3 * _angle) + 0.1 * np.cos(7 * _angle))
_outline = shapely.Polygon(np.c_[1.3 * _radius * np.cos(_angle), _radius * np.sin(_angle)])

PARK = scr.Region(_outline.difference(shapely.Point(5000, 2000).buffer(2000)))
SITES = scr.Traps.within(PARK, 1000)


def survey_of(sites, lambda0=0.1, density=0.08, occasions=10, **more):
    mask = scr.Mask.around(sites, 4 * SIGMA, 1000)
    detection = scr.Detection("HHN", lambda0=lambda0, sigma=SIGMA)
    return scr.Survey(mask, detection, density, occasions=occasions, **more)


SURVEY = survey_of(SITES)


def gaps(traps):
    """The distance from each trap to its nearest neighbour."""
    return KDTree(traps.xy).query(traps.xy, k=2)[0][:, 1]


def places(traps):
    return {tuple(xy) for xy in traps.xy.round(6).tolist()}
