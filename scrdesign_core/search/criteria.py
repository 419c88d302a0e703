"""What a layout can be judged by, and its exact score."""

import math
import numbers
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..model import checks
from ..model.errors import InputError
from ..model.survey import Survey
from ..model.traps import Traps
from ..predict.counts import expected_counts
from ..predict.precision import predict_rse
from .royle import royle_scores

OwnCriterion = Callable[[Survey, Traps], float]


class Criterion(NamedTuple):
    label: str
    meaning: str
    maximise: bool
    source: str


_DUPONT, _ROYLE = "Dupont et al. (2021)", "Royle et al. (2014)"
_EFFORD = "Efford and Boulanger (2019)"

CRITERIA = {
    "precision": Criterion(
        "Best precision",
        "Makes the predicted relative standard error of density as small as it can.",
        False,
        "The likelihood of Borchers and Efford (2008)",
    ),
    "min_nr": Criterion(
        "Balance animals and recaptures, min(n, r)",
        "Raises whichever is fewer: the animals detected, or their recaptures.",
        True,
        "Durbach et al. (2021)",
    ),
    "qp": Criterion(
        "Most animals (Qp)", "Raises the share of animals that are detected at all.", True, _DUPONT
    ),
    "qpm": Criterion(
        "Most animals at two traps (Qpm)",
        "Raises the share of animals that are detected at two or more traps.",
        True,
        _DUPONT,
    ),
    "qpb": Criterion(
        "Animals and animals at two traps (Qpb)",
        "Raises the sum of the share detected at all and the share detected at two or more traps.",
        True,
        _DUPONT,
    ),
    "recaptures": Criterion(
        "Most recaptures", "Raises the number of detections after an animal's first.", True, _EFFORD
    ),
    "movements": Criterion(
        "Most movements",
        "Raises the number of recaptures at another trap than the last.",
        True,
        _EFFORD,
    ),
    "q1": Criterion(
        "Detection parameters (Q1)",
        "Lowers the variance that the detection parameters would have if centres were known.",
        False,
        _ROYLE,
    ),
    "q2": Criterion(
        "Population size (Q2)",
        "Lowers a rough approximation to the variance of the estimated number of animals.",
        False,
        _ROYLE,
    ),
    "q3": Criterion(
        "Fewest animals missed (Q3)",
        "Lowers the share of animals that are never detected.",
        False,
        _ROYLE,
    ),
    "q4": Criterion(
        "Chance of detection (Q4)",
        "Lowers a rough approximation to the variance of the estimated chance of detection.",
        False,
        _ROYLE,
    ),
    "space_filling": Criterion(
        "Even coverage",
        "Brings every site close to some trap, and needs no guesses about the animals.",
        False,
        "Royle and Nychka (1998)",
    ),
}


def score(
    survey: Survey, traps: Traps, criterion: str | OwnCriterion, sites: Traps | None = None
) -> float:
    """A layout's exact score, in the criterion's natural units and sign.

    ``precision`` is the RSE of `predict_rse`. ``min_nr``, ``recaptures`` and ``movements`` are
    expected counts. ``qp``, ``qpm`` and ``q3`` are shares of the population, and ``qpb`` is
    ``qp + qpm``. ``space_filling`` is the root mean square distance in metres to the nearest trap,
    from each of ``sites`` or else from each cell of the mask.
    """
    checks.instance("survey", survey, Survey)
    placed = survey.placed(traps)
    if callable(criterion):
        return _own_score(criterion(survey, traps))
    checks.choice("The criterion", criterion, CRITERIA)
    if criterion == "precision":
        return predict_rse(survey, placed)
    if criterion == "space_filling":
        return _distance_to_traps(survey, placed, sites)
    if criterion in ("q1", "q2", "q4"):
        return float(royle_scores(survey, placed)[("q1", "q2", "q4").index(criterion)])
    counts = expected_counts(survey, placed)
    p, pm = counts.n / survey.abundance, counts.n2 / survey.abundance
    return {
        "min_nr": min(counts.n, counts.r),
        "qp": p,
        "qpm": pm,
        "qpb": p + pm,
        "recaptures": counts.r,
        "movements": counts.m,
        "q3": max(1 - p, 0.0),
    }[criterion]


def _own_score(value: object) -> float:
    if not isinstance(value, numbers.Real) or math.isnan(value):
        raise InputError(
            f"Your criterion returned {value!r}. Return one number to minimise, or inf for a "
            "layout that will not do."
        )
    return float(value)


def _distance_to_traps(survey: Survey, traps: Traps, sites: Traps | None) -> float:
    from scipy.spatial import KDTree

    points = survey.mask.xy
    if sites is not None:
        checks.instance("sites", sites, Traps)
        points = sites.to_crs(traps.crs).xy
    return float(np.sqrt(np.mean(KDTree(traps.xy).query(points)[0] ** 2)))
