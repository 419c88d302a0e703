"""One row of a study's table: what is predicted for a design, and what simulation gives."""

from typing import Any

import scrdesign_core as scr

_QUICK_REPLICATES = 4
_FIGURES = ("relative_bias", "cv", "mean_rse", "scaled_rmse", "coverage")


def how_many(replicates: int, quick: bool) -> int:
    return _QUICK_REPLICATES if quick else replicates


def simulated(
    survey: scr.Survey, traps: scr.Traps, replicates: int, seed: int, pattern: str | None = None
) -> dict[str, Any]:
    """Predicted and simulated figures. With a density ``pattern``, the number of animals is fixed.

    Give each row its own ``seed``: the reports take the rows' errors to be independent.
    """
    population = scr.Population(pattern, fixed_n=True) if pattern else None
    summary = scr.simulate(survey, traps, replicates, seed, population=population).summary
    kept = ["replicates", "failures", *_FIGURES, *(f"{name}_se" for name in _FIGURES)]
    return {
        "information": summary["predicted_rse"],
        "rule": scr.predict_rse(survey, traps, "rule", fixed_n=bool(pattern)),
        **{name: summary[name] for name in kept},
    }
