"""Options that the other settings leave with nothing to do."""

from typing import Any

from scrdesign_core import SHAPES, Scenario
from scrdesign_core.layouts import LAYOUTS
from scrdesign_core.scenarios.designing import SEARCH_OPTIONS

from .options import flag


def idle_options(scenario: Scenario, given: dict[str, Any]) -> list[str]:
    """A note for each option given that has no effect."""
    reasons: dict[str, str] = {}
    for names, is_idle, reason in _cases(scenario):
        for name in names.split():
            if is_idle and name in given:
                reasons.setdefault(name, reason)
    return [f"{flag(name)} has no effect {reason}." for name, reason in reasons.items()]


def _cases(scenario: Scenario) -> list[tuple[str, object, str]]:
    area, method, pattern = scenario.area, scenario.method, LAYOUTS.get(scenario.layout)
    used, extra = pattern.options if pattern else (), SHAPES[scenario.shape].extra
    on_layout = f"on the layout {scenario.layout!r}"
    search = " ".join(["criterion method combine sigma_uncertainty", *SEARCH_OPTIONS])
    cases = scenario.second_species or scenario.sigma_uncertainty
    return [
        *((name, extra != name, f"on the shape {scenario.shape}") for name in ("z", "w")),
        *((n, n not in used, on_layout) for n in ("spacing", "rotation", "cluster_size", "snap")),
        ("rotation_blocks", "blocks" not in used, on_layout),
        (search, pattern, on_layout),
        ("population generations mutation_rate", method != "genetic", "without --method genetic"),
        ("neighbours", method != "exchange", "without --method exchange"),
        ("combine", not cases, "without a second species or --sigma-uncertainty"),
        ("fixes", not scenario.collars, "without --collars"),
        ("closed", area.region is None, "without a boundary (--region)"),
        ("trail_distance", area.trails is None, "without --trails"),
        ("site_spacing", area.sites, "on your own candidate sites"),
        ("blocks", area.strata, "where there are strata"),
        (
            "min_per_stratum",
            not area.strata and scenario.blocks < 2,
            "without --strata or --blocks",
        ),
    ]
