"""Small surveys for the prediction tests."""

import numpy as np

import scrdesign_core as scr

EXTRAS = {"z": 3.5, "w": 150.0}


def lattice(side, spacing):
    """Points on a square lattice about the origin."""
    return (np.indices((side, side)).reshape(2, -1).T - (side - 1) / 2) * spacing


def grid(side=6, spacing=200, **fields):
    return scr.Traps(lattice(side, spacing), **fields)


def survey_around(traps, buffer=400, cell=50, sigma=100, lambda0=0.3, **changes):
    settings = {"density": 100, "detector": "proximity", "occasions": 5} | changes
    detection = settings.pop("detection", scr.Detection("HHN", lambda0=lambda0, sigma=sigma))
    return scr.Survey(scr.Mask.around(traps, buffer, cell), detection, **settings)


def detection_of(shape, intercept=0.3, sigma=100):
    first, _, *extra = scr.SHAPES[shape].parameters
    return scr.Detection(shape, sigma=sigma, **{first: intercept}, **{p: EXTRAS[p] for p in extra})


def random_problem(seed, shape="HHN", detector="count", effort=True, covariates=2):
    """Shuffled, jittered cells with holes; uneven effort; effects on density and on λ0."""
    rng = np.random.default_rng(seed)
    xy = rng.permutation(lattice(24, 70))[:450] + rng.normal(0, 5, (450, 2))
    names = ["forest", "slope", "prey"][:covariates]
    mask = scr.Mask(xy, 70, {name: rng.normal(1, 1, 450) + xy[:, 0] / 900 for name in names})
    count, occasions = rng.integers(12, 25), rng.integers(3, 12)
    patterns = rng.choice([0, 0.5, 1, 1, 2.5], (count, 3))
    traps = scr.Traps(
        rng.uniform(-400, 400, (count, 2)),
        effort=patterns[:, rng.integers(3, size=occasions)] if effort else None,
        covariates={"bait": rng.normal(size=count)},
    )
    slopes = {name: rng.normal(0, 0.3) for name in names}
    detection = detection_of(shape, rng.uniform(0.1, 0.6))
    return scr.Survey(mask, detection, 80, detector, occasions, slopes, {"bait": 0.4}), traps
