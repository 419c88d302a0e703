"""Dense NumPy twins of the prediction kernels, written as the papers write them.

They share no arithmetic with the package, and hold cells × traps arrays, so keep problems small.
"""

import numpy as np
from scipy import special, stats


def hazard_dense(detection, d):
    """The hazard per occasion at distances ``d``, for each shape of secr (Efford)."""
    sigma, z, w = detection.sigma, detection.z, detection.w
    profile = {
        "N": lambda: np.exp(-(d**2) / (2 * sigma**2)),
        "EX": lambda: np.exp(-d / sigma),
        "R": lambda: -np.expm1(-((d / sigma) ** -z)),
        "AN": lambda: np.exp(-((d - w) ** 2) / (2 * sigma**2)),
        "CG": lambda: stats.gamma.sf(d, z, scale=sigma / z),
        "VP": lambda: np.exp(-((d / sigma) ** z)),
    }[detection.shape.lstrip("H")]
    with np.errstate(divide="ignore"):
        if detection.g0 is None:
            return detection.lambda0 * profile()
        return -np.log1p(-detection.g0 * profile())


def animals_dense(survey):
    """Expected activity centres in each cell."""
    mask = survey.mask
    slopes = sum(b * mask.covariates[name] for name, b in survey.density_effects.items())
    return survey.density * mask.spacing**2 / 1e6 * np.exp(slopes + np.zeros(len(mask)))


def _offsets(survey, traps):
    """East and north from each cell to each trap."""
    return (traps.xy[:, axis] - survey.mask.xy[:, [axis]] for axis in (0, 1))


def _effort(survey, traps):
    """Occasions × traps multipliers of the hazard, and how many occasions each row stands for."""
    slopes = sum(b * traps.covariates[name] for name, b in survey.detection_effects.items())
    if traps.effort is None:
        return np.exp(slopes) * np.ones((1, len(traps))), survey.occasions
    return np.exp(slopes) * traps.effort.T, 1


def _hazards(survey, traps):
    """Occasions × cells × traps, and how many occasions each layer stands for."""
    dx, dy = _offsets(survey, traps)
    effort, times = _effort(survey, traps)
    return effort[:, None, :] * hazard_dense(survey.detection, np.sqrt(dx**2 + dy**2)), times


def _caught(survey, hazard):
    """The chance that each trap records the animal on each occasion."""
    if survey.detector in ("count", "proximity"):
        return -np.expm1(-hazard)
    together = hazard.sum(axis=2, keepdims=True)
    return -np.expm1(-together) * hazard / np.maximum(together, 1e-300)


def _cells(survey, traps):
    """p, pm, recaptures and movements for each cell (Efford and Boulanger 2019)."""
    hazard, times = _hazards(survey, traps)
    by_trap = times * hazard.sum(axis=0)
    total = by_trap.sum(axis=1, keepdims=True)
    missed = np.exp(-total)
    if survey.detector in ("count", "proximity"):
        only_here = -np.expm1(-by_trap) * np.exp(by_trap - total)
    else:
        free = np.exp(-hazard.sum(axis=2, keepdims=True))
        only_here = (free + _caught(survey, hazard)).prod(axis=0) ** times - missed
    p = -np.expm1(-total[:, 0])
    if survey.detector == "count":
        detections = total[:, 0]
    else:
        detections = times * _caught(survey, hazard).sum(axis=(0, 2))
    stays = ((by_trap / np.maximum(total, 1e-300)) ** 2).sum(axis=1)
    return p, p - only_here.sum(axis=1), detections - p, (detections - p) * (1 - stays)


def coverage_dense(survey, traps):
    """p and pm for each cell."""
    return _cells(survey, traps)[:2]


def counts_dense(survey, traps):
    p, pm, r, m = _cells(survey, traps)
    w, esa = animals_dense(survey), p.sum() * survey.mask.spacing**2 / 1e6
    return {"n": w @ p, "r": w @ r, "m": w @ m, "n2": w @ pm, "esa": esa}


def saturation_dense(survey, traps):
    """The mean chance, over traps that are set, that some animal is detected on an occasion."""
    catch = animals_dense(survey) @ _caught(survey, _hazards(survey, traps)[0])
    return np.mean(1 - np.exp(-catch[_effort(survey, traps)[0] > 0]))


def moments_dense(survey, traps):
    """The sandwich RSE of (1, recaptures, sum of squares, covariates), for the half-normal."""
    hazard, times = _hazards(survey, traps)
    by_trap = times * hazard.sum(axis=0)
    total = np.maximum(by_trap.sum(axis=1), 1e-300)
    ux, uy = (offset / survey.detection.sigma for offset in _offsets(survey, traps))

    def mean(values):
        return (by_trap * values).sum(axis=1) / total

    cx, cy = ux - mean(ux)[:, None], uy - mean(uy)[:, None]
    c2, u2 = cx**2 + cy**2, ux**2 + uy**2
    v, far, m4 = mean(c2), mean(u2), mean(c2**2)
    t2 = mean(cx**2) ** 2 + 2 * mean(cx * cy) ** 2 + mean(cy**2) ** 2
    dv = mean(c2 * u2) - v * far
    e, p = np.exp(-total), -np.expm1(-total)
    r = total - p
    s = total**2 - r
    c = e * (special.expi(total) - np.log(total) - np.euler_gamma)
    corner = s * v**2 + (total - 2 * p + c) * (m4 - v**2) + 2 * (p - c) * t2
    variance = [[p, r, r * v], [r, s, s * v], [r * v, s * v, corner]]
    slope = [
        [p, total * e, total * e * far],
        [r, total * p, total * p * far],
        [r * v, total * p * v, total * p * v * far + r * dv],
    ]

    # Each covariate repeats the first statistic and the first parameter, weighted by itself.
    w = animals_dense(survey)
    z = np.array([*np.ones((3, len(w))), *map(survey.mask.covariates.get, survey.density_effects)])
    index = [0, 1, 2] + [0] * len(survey.density_effects)
    variance, slope = (
        np.einsum("ijs,is,js,s->ij", np.array(matrix)[np.ix_(index, index)], z, z, w)
        for matrix in (variance, slope)
    )
    information = slope.T @ np.linalg.solve(variance, slope)
    if survey.telemetry:
        information[2, 2] += 4 * survey.telemetry.animals * (survey.telemetry.fixes - 1)
    g = np.array([1, 0, 0, *(z[3:] @ w / w.sum())])
    return float(np.sqrt(g @ np.linalg.solve(information, g)))
