"""The precision that a survey's estimate of density will have."""

import math

from ..model import checks
from ..model.survey import Survey
from ..model.traps import Traps
from .counts import Counts, expected_counts

METHODS = ("information", "moments", "rule")


def predict_rse(
    survey: Survey, traps: Traps, method: str = "information", *, fixed_n: bool = False
) -> float:
    """The relative standard error of density, as a fraction; inf where it cannot be estimated."""
    checks.choice("The method", method, METHODS)
    if method == "information":
        from ..inference.information import information_rse

        rse = information_rse(survey, traps)["density"]
    elif method == "moments":
        raise NotImplementedError("moments lands shortly")
    else:
        rse = rule_rse(expected_counts(survey, traps))
    return for_fixed_n(rse, survey) if fixed_n else rse


def rule_rse(counts: Counts) -> float:
    """1/√min(E(n), E(r)) (Efford and Boulanger 2019)."""
    fewer = min(counts.n, counts.r)
    return 1 / math.sqrt(fewer) if fewer > 0 else math.inf


def for_fixed_n(rse: float, survey: Survey) -> float:
    """√(RSE² − 1/N): the RSE when the mask holds exactly N animals (Efford and Boulanger 2019)."""
    return math.sqrt(max(rse * rse - 1 / survey.abundance, 0.0))
