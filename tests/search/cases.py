"""Small search problems."""

import itertools

import numpy as np
import shapely

import scrdesign_core as scr

DETECTIONS = {
    "HHN": {"lambda0": 0.3},
    "HEX": {"lambda0": 0.5},
    "HHR": {"lambda0": 0.2, "z": 2.5},
    "HAN": {"lambda0": 0.2, "w": 80},
    "HCG": {"lambda0": 0.5, "z": 3},
    "HVP": {"lambda0": 0.5, "z": 1.5},
    "HN": {"g0": 0.3},
    "EX": {"g0": 0.4},
    "HR": {"g0": 0.2, "z": 4},
}


def lattice(nx, ny, spacing, origin=0.0):
    return np.indices((ny, nx)).reshape(2, -1)[::-1].T * float(spacing) + origin


def box(west, south, east, north):
    return scr.Region(shapely.box(west, south, east, north))


def survey_of(shape="HHN", detector="count", sigma=100, side=14, density=150, occasions=4, **more):
    """Cells of 80 m, from −300 m, with a covariate that rises to the east and a rough one."""
    xy = lattice(side, side, 80, -300)
    rough = np.random.default_rng(0).normal(size=len(xy))
    east = (xy[:, 0] - xy[:, 0].mean()) / xy[:, 0].std()
    mask = scr.Mask(xy, 80, {"east": east, "rough": rough})
    detection = scr.Detection(shape, sigma=sigma, **DETECTIONS[shape])
    return scr.Survey(mask, detection, density, detector, occasions, **more)


def scattered(count, seed=0, **more):
    return scr.Traps(np.random.default_rng(seed).uniform(0, 450, (count, 2)), **more)


def park():
    """A survey and 144 sites, 70 m apart."""
    return survey_of(side=18), scr.Traps(lattice(12, 12, 70))


def every_layout(sites, n_traps):
    return [sites.subset(list(c)) for c in itertools.combinations(range(len(sites)), n_traps)]


def places(traps):
    return set(map(tuple, traps.xy))


def distances(a, b):
    return np.hypot(*(a[:, None] - b[None]).transpose(2, 0, 1))


def closest_pair(traps):
    return distances(traps.xy, traps.xy)[np.triu_indices(len(traps), 1)].min()
