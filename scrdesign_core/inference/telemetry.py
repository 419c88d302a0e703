"""Telemetry: fixes scattered about an unknown centre, in proportion to the detection shape."""

import numpy as np

from ..model.checks import Floats
from ..model.detection import SHAPES, Detection
from ..model.survey import Telemetry
from .profiles import log_profile

_RINGS = 400


def rings(detection: Detection) -> tuple[Floats, Floats]:
    """Radii and areas with which to integrate over a home range."""
    scale = detection.half_normal.sigma
    edges = scale * np.sinh(np.linspace(0, np.arcsinh(100), _RINGS + 1))
    return np.sqrt((edges[1:] ** 2 + edges[:-1] ** 2) / 2), np.pi * np.diff(edges**2)


def telemetry_information(detection: Detection, telemetry: Telemetry) -> Floats:
    """Fisher information on ln σ and ln z or ln w. Each animal spends one fix on its centre.

    For the half-normal it is 4 (fixes − 1) for each animal.
    """
    radius, area = rings(detection)
    profile = np.zeros((3, len(radius)))
    log_profile(detection.curve, radius**2, len(radius), profile)
    scores = profile[1 : len(SHAPES[detection.shape].parameters)]
    each = np.cov(scores, aweights=area * np.exp(profile[0]), bias=True)
    return telemetry.animals * (telemetry.fixes - 1) * np.atleast_2d(each)
