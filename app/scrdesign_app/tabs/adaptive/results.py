"""What a real survey's results look like. They are built once, on a worker thread."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from scrdesign_core.adaptive import Estimate, Posterior
from scrdesign_core.adaptive.estimation import PARAMETER_LABELS
from scrdesign_core.files import table_bytes
from scrdesign_core.model.text import area_text, counted, rounded

from ...forms import fields as f
from ...units import percent

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 500
_LIMITS = ("Lower 95% limit", "Upper 95% limit")


def next_site_fields(chosen: "pd.DataFrame", sites: int) -> list[f.Field]:
    rows = [[site, _whole(index)] for site, index in chosen.head(_MOST_ROWS).to_numpy()]
    words = f"<p><b>Run SCR at {len(chosen):,} of {counted(sites, 'site')}.</b></p>"
    return [
        f.row(
            "adaptive.next.row",
            f.html("adaptive.next.count", words, live=True),
            _download("adaptive.next", "sites to survey", chosen),
        ),
        _listed("adaptive.next", "Sites to survey", ["Site", "Index"], rows, len(chosen)),
    ]


def estimate_fields(result: Estimate) -> list[f.Field]:
    density, lower, upper = map(rounded, result.estimates.loc["density"])
    sites = result.sites
    headline = (
        f'<div class="card"><b>{density}</b> animals per km² (95% interval {lower} to {upper})'
        f"<small>RSE {percent(result.rse)} · {counted(int(sites.seen.sum()), 'animal')} seen at "
        f"{counted(int(sites.surveyed.sum()), 'surveyed site')} of "
        f"{area_text(result.site_area_km2)} each</small></div>"
    )
    rows = [
        [site, _whole(index), "yes" if surveyed else "no", _whole(seen), _figure(mean)]
        + [_whole(limit) for limit in limits]
        for site, index, surveyed, seen, mean, *limits in sites.head(_MOST_ROWS).to_numpy()
    ]
    columns = ["Site", "Index", "SCR", "Animals seen", "Abundance", *_LIMITS]
    return [
        f.html("adaptive.density", headline, live=True),
        *_notes("adaptive.estimate", result.notes),
        _parameters("adaptive.estimate", "Estimate", result),
        f.row(
            "adaptive.estimate.downloads",
            _download("adaptive.estimate", "estimates", result.estimates),
            _download("adaptive.abundance", "abundance by site", sites),
        ),
        _listed("adaptive.abundance", "Abundance by site", columns, rows, len(sites)),
    ]


def posterior_fields(drawn: Posterior, steps: int, above: Estimate) -> list[f.Field]:
    """Cautions that stand with the estimate ``above`` are not repeated."""
    verdict = f"{steps:,} steps taken. {drawn.verdict}"
    return [
        f.note("adaptive.convergence", verdict, "plain" if drawn.converged else "fatal"),
        *_notes("adaptive.posterior", [note for note in drawn.notes if note not in above.notes]),
        _parameters("adaptive.posterior", "Posterior median", drawn),
        f.row(
            "adaptive.posterior.downloads",
            _download("adaptive.draws", "posterior draws", drawn.draws),
            _download("adaptive.posterior.sites", "posterior abundance by site", drawn.sites),
        ),
    ]


def _notes(key: str, notes: Iterable[str]) -> list[f.Field]:
    return [f.note(f"{key}.note.{i}", note, "warning") for i, note in enumerate(notes)]


def _parameters(key: str, heading: str, result: Estimate) -> f.Field:
    rows: list[list[Any]] = [
        [PARAMETER_LABELS[name], *map(_figure, values)]
        for name, *values in result.estimates.itertuples()
    ]
    return f.table(f"{key}.table", f"{heading}s", ["Parameter", heading, *_LIMITS], rows)


def _listed(key: str, label: str, columns: list[str], rows: list, total: int) -> f.Field:
    part = f" (the first {len(rows):,}; the download has all)" if total > len(rows) else ""
    return f.fold(f"{key}.fold", label + part, [f.table(f"{key}.table", label, columns, rows)])


def _download(key: str, what: str, table: "pd.DataFrame") -> f.Field:
    return f.download(
        f"{key}.download",
        f"Download {what}",
        lambda: (f"{what.replace(' ', '-')}.csv", table_bytes(table)),
        help=f"Saves the {what} as a CSV table.",
    )


def _whole(count: int) -> tuple[str, int]:
    return f"{count:,}", int(count)


def _figure(value: float) -> tuple[str, float | None]:
    return (rounded(value), float(value)) if value < 1e9 else ("no limit", None)
