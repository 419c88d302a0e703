"""A simulation's summary, in words and as a table."""

from collections.abc import Mapping
from typing import Any

from scrdesign_core.model.text import counted

from ...forms import fields as f
from ...units import amount, percent

_FIGURES = {
    "cv": ("Simulated RSE (CV)", ".1%", "How much the estimates really vary between surveys."),
    "predicted_rse": ("Predicted RSE", ".1%", "What the assumed animal and model lead to expect."),
    "correction_factor": (
        "Correction factor",
        ".2f",
        "Simulated over predicted RSE: above 1, the prediction is too hopeful.",
    ),
    "relative_bias": ("Bias", "+.1%", "How far the mean estimate lies from the truth."),
    "scaled_rmse": ("Typical error (RMSE)", ".1%", "Bias and spread together, over the truth."),
    "mean_rse": ("Mean estimated RSE", ".1%", "The precision that each survey claims for itself."),
    "coverage": ("Coverage", ".1%", "95% intervals that hold the truth: it should be near 95%."),
}


def answer(summary: Mapping[str, Any]) -> str:
    failures, total = summary["failures"], summary["replicates"]
    if failures == total:
        return "No survey gave an estimate. Add traps or occasions, or change their spacing."
    if summary["cv"] is None:
        return "One estimate cannot show a spread. Simulate more surveys."
    predicted = _cell(summary["predicted_rse"], ".1%")
    return (
        f"Estimates vary by {percent(summary['cv'])}"
        + ("" if predicted == "–" else f", against {predicted} predicted")
        + f", with a bias of {_cell(summary['relative_bias'], '+.1%')}."
        + (f" {failures:,} of {counted(total, 'survey')} failed." if failures else "")
    )


def summary_fields(summary: Mapping[str, Any]) -> f.Fields:
    rows = [
        [label, _cell(summary[name], form), _error(summary.get(f"{name}_se"), form), meaning]
        for name, (label, form, meaning) in _FIGURES.items()
    ]
    columns = ["Figure", "Value", "Monte Carlo error", "Meaning"]
    yield f.table("simulate.summary", "Summary of the simulated surveys", columns, rows)
    n, r, m = (amount(summary[f"mean_{name}"]) for name in "nrm")
    yield f.note(
        "simulate.means",
        f"On average {n} animals were detected, with {r} recaptures and {m} movements. The Monte "
        "Carlo error is one standard error, from simulating only so many surveys."
        + ("" if summary["failures"] else " No survey failed."),
    )
    if summary["failures"]:
        causes = ", ".join(f"{cause}: {n:,}" for cause, n in summary["failure_causes"].items())
        yield f.note(
            "simulate.failures",
            f"{summary['failures']:,} of {counted(summary['replicates'], 'survey')} gave no "
            f"estimate ({causes}). The table leaves them out, so it flatters the design.",
            "warning",
        )


def _cell(value: float | None, form: str) -> str:
    return "–" if value is None or value == float("inf") else format(value, form).replace("-", "−")


def _error(value: float | None, form: str) -> str:
    return "" if value is None else f"± {value:{form.lstrip('+')}}"
