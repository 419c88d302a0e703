"""The likelihood and its information in dense NumPy, as the papers write them."""

import itertools
from dataclasses import replace

import numpy as np
from scipy.special import expit, gammaln, logit

import scrdesign_core as scr

DETECTIONS = [
    scr.Detection("HHN", lambda0=0.5, sigma=400),
    scr.Detection("HEX", lambda0=0.8, sigma=300),
    scr.Detection("HHR", lambda0=0.4, sigma=450, z=4),
    scr.Detection("HAN", lambda0=0.3, sigma=300, w=350),
    scr.Detection("HCG", lambda0=0.5, sigma=500, z=3),
    scr.Detection("HVP", lambda0=0.5, sigma=550, z=1.5),
    scr.Detection("HN", g0=0.4, sigma=400),
    scr.Detection("EX", g0=0.6, sigma=300),
    scr.Detection("HR", g0=0.35, sigma=450, z=4),
]


def grid(side, spacing, **fields):
    return scr.Traps(np.indices((side, side)).reshape(2, -1).T * float(spacing), **fields)


def habitat(traps, buffer=1600, spacing=250):
    """A mask with a smooth covariate, the same one on a scale of its own, and a category."""
    xy = scr.Mask.around(traps, buffer, spacing).xy
    east, north = (xy - traps.xy.mean(axis=0)).T / 1000
    cover = np.select([north > 0.4, north < -0.4], ["wood", "scrub"], "open")
    return scr.Mask(xy, spacing, {"east": east, "height": 2000 + 50 * east, "cover": cover})


def links(survey):
    """The survey's parameters on the link scale, by the names of `fit`."""
    detection, shape = survey.detection, scr.SHAPES[survey.detection.shape]
    values = {"density": np.log(survey.density)}
    values |= {f"density.{term}": b for term, b in survey.density_effects.items()}
    values[shape.intercept] = (logit if detection.g0 else np.log)(detection.intercept)
    values |= {f"{shape.intercept}.{term}": b for term, b in survey.detection_effects.items()}
    return values | {name: np.log(getattr(detection, name)) for name in shape.parameters[1:]}


def at_links(survey, vector):
    values, shape = dict(zip(links(survey), vector, strict=True)), survey.detection.shape
    names = scr.SHAPES[shape].parameters
    natural = {name: (expit if name == "g0" else np.exp)(values[name]) for name in names}
    return replace(
        survey,
        detection=scr.Detection(shape, **natural),
        density=np.exp(values["density"]),
        density_effects={t: values[f"density.{t}"] for t in survey.density_effects},
        detection_effects={t: values[f"{names[0]}.{t}"] for t in survey.detection_effects},
    )


def log_intensity(survey, traps, y, effort, repeats):
    """ln f(y) and E(n). ``y`` is histories × traps × kinds of occasion, ``repeats`` of each."""
    distance = np.linalg.norm(survey.mask.xy[:, None] - traps.xy, axis=2)
    slopes = np.array(list(survey.detection_effects.values()))
    factor = np.exp(survey.detection_covariates(traps) @ slopes)
    hazard = (survey.detection.hazard(distance) * factor)[:, :, None] * effort + 1e-300

    def times(counts, logs):
        return counts.reshape(len(counts), -1) @ logs.reshape(len(logs), -1).T

    total = (hazard * repeats).sum(axis=(1, 2))
    if survey.detector == "count":
        log_pr = times(y, np.log(hazard * repeats)) - total
        ways = -gammaln(y + 1).sum(axis=(1, 2))
    elif survey.detector == "proximity":
        log_pr = times(y, np.log(-np.expm1(-hazard))) - times(repeats - y, hazard)
        ways = (gammaln(repeats + 1) - gammaln(y + 1) - gammaln(repeats - y + 1)).sum(axis=(1, 2))
    else:
        every, missed = hazard.sum(axis=1, keepdims=True), repeats - y.sum(axis=1)
        log_pr = times(y, np.log(-np.expm1(-every) * (hazard / every))) - times(missed, every)
        ways = (gammaln(repeats + 1) - gammaln(missed + 1) - gammaln(y + 1).sum(axis=1)).sum(axis=1)
    animals = survey.cell_animals
    peak = log_pr.max(axis=1)
    log_f = ways + peak + np.log(np.exp(log_pr - peak[:, None]) @ animals)
    return log_f, animals @ -np.expm1(-total)


def log_likelihood(survey, traps, captures):
    """Σ ln f(y) − E(n)."""
    y = np.zeros((captures.n_animals, len(traps), survey.occasions))
    np.add.at(y, (captures.animal, captures.trap, captures.occasion), captures.count)
    effort = np.ones(y.shape[1:]) if traps.effort is None else traps.effort
    log_f, detected = log_intensity(survey, traps, y, effort, np.ones(survey.occasions))
    return log_f.sum() - detected


def gradient(function, at, step=1e-5):
    return np.array([function(at + e) - function(at - e) for e in step * np.eye(len(at))]) / (
        2 * step
    )


def information_rse(survey, traps, most_count=9):
    """RSEs from Σ f(y) s(y) s(y)ᵀ over every possible history of a very small survey."""
    effort = np.ones((len(traps), survey.occasions)) if traps.effort is None else traps.effort
    effort, repeats = np.unique(effort, axis=1, return_counts=True)
    if survey.detector == "count":
        effort, repeats = effort @ repeats[:, None], np.ones(1, int)
    most = np.where(effort > 0, most_count if survey.detector == "count" else repeats, 0)
    y = np.array(list(itertools.product(*(range(n + 1) for n in most.ravel())))[1:], float)
    y = y.reshape(-1, *effort.shape)
    if survey.detector == "multi":
        y = y[(y.sum(axis=1) <= repeats).all(axis=1)]

    def log_f(vector):
        return log_intensity(at_links(survey, vector), traps, y, effort, repeats)[0]

    at = np.array(list(links(survey).values()))
    scores = gradient(log_f, at)
    covariance = np.linalg.inv(scores * np.exp(log_f(at)) @ scores.T)
    rse = dict(zip(links(survey), np.sqrt(covariance.diagonal()), strict=True))
    total = gradient(lambda vector: np.log(at_links(survey, vector).abundance), at)
    rse["density"] = np.sqrt(total @ covariance @ total)
    if "g0" in rse:
        rse["g0"] *= 1 - survey.detection.g0
    return rse
