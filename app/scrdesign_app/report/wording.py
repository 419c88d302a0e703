"""How the report puts a scenario's settings into words."""

import math
from collections.abc import Iterable, Mapping

from scrdesign_core import Scenario
from scrdesign_core.model.text import counted, length_text, rounded

from ..units import density_unit, percent

DETECTOR_NAMES = {
    "proximity": "binary proximity detectors",
    "count": "count detectors",
    "multi": "multi-catch traps",
    "single": "single-catch traps",
}


def rse_text(rse: float) -> str:
    return percent(rse) if math.isfinite(rse) else "no estimate"


def share_text(share: float) -> str:
    """A setting such as 15% or 2.5%."""
    return f"{rounded(100 * share)}%"


def series(items: Iterable[str]) -> str:
    """'a', 'a and b', 'a, b and c'."""
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


def density_text(scenario: Scenario, per_km2: float) -> str:
    unit = density_unit(scenario)
    return f"{rounded(unit.shown(per_km2), 4)} animals per {unit.label.removeprefix('/')}"


def detection_text(scenario: Scenario, *, second: bool = False) -> str:
    survey = scenario.second_survey if second else scenario.survey
    assert survey is not None
    detection = survey.detection
    rate = "λ0" if detection.g0 is None else "g0"
    parts = [
        f"σ = {rounded(detection.sigma, 4)} m",
        f"{rate} = {rounded(detection.intercept, 4)} per occasion",
    ]
    if detection.z is not None:
        parts.append(f"z = {rounded(detection.z)}")
    if detection.w is not None:
        parts.append(f"w = {rounded(detection.w, 4)} m")
    return series(parts)


def slopes_text(scenario: Scenario, effects: Mapping[str, float]) -> str:
    """The slopes that are not zero, or "" if there is none."""
    slopes = [
        f"{term} (slope {slope:g}"
        + (")" if scenario.area.standardised_term(term) == term else " per standard deviation)")
        for term, slope in effects.items()
        if slope
    ]
    return series(slopes) if slopes else ""


def site_limits(scenario: Scenario) -> list[str]:
    """What a candidate site must be, to follow "Candidate sites were"."""
    area, limits = scenario.area, []
    for zone, name in ((area.excluded, "excluded ground"), (area.non_habitat, "non-habitat")):
        if zone is not None:
            limits.append(f"off {name}")
    # The user's own sites are taken as they are, wherever the trails run.
    if area.trails is not None and area.sites is None and scenario.trail_distance is not None:
        distance = scenario.trail_distance
        limits.append(f"within {length_text(distance)} of a trail" if distance else "on a trail")
    ranges = scenario.covariate_ranges.items()
    return limits + [f"where {term} is {low:g} to {high:g}" for term, (low, high) in ranges]


def search_limits(scenario: Scenario) -> list[str]:
    """What a search must keep to, beyond the sites."""
    limits, strata = [], scenario.constraints.strata
    if scenario.min_distance:
        limits.append(f"at least {length_text(scenario.min_distance)} between traps")
    if strata:
        parts = f"{strata} equal-area blocks" if isinstance(strata, int) else "the strata"
        limits.append(f"at least {counted(scenario.min_per_stratum, 'trap')} in each of {parts}")
    return limits
