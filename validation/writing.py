"""Markdown and plots for the page."""

import math
import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

# Okabe and Ito's colours, each with its own marker so that colour is never the only cue.
LOOKS = [("#0072b2", "o"), ("#d55e00", "s"), ("#009e73", "^"), ("#cc79a7", "D")]


def percent(value: float, error: float | None = None, sign: str = "", digits: int = 1) -> str:
    """A fraction as a number of percent, or a dash where there is none."""
    if not math.isfinite(value):
        return "–"
    text = f"{100 * value:{sign}z.{digits}f}".replace("-", "−")
    return text if error is None else f"{text} ± {percent(error, digits=digits)}"


def with_error(table: pd.DataFrame, figure: str, sign: str = "") -> list[str]:
    """A simulated column with its Monte Carlo errors."""
    pairs = zip(table[figure], table[f"{figure}_se"], strict=True)
    return [percent(value, error, sign) for value, error in pairs]


def listed(items: Iterable[str]) -> str:
    *most, last = list(items) or ["none"]
    return f"{', '.join(most)} and {last}" if most else last


def failed(table: pd.DataFrame) -> str:
    return f"{table.failures.sum():,} of {table.replicates.sum():,} surveys gave no estimate."


def markdown(columns: Mapping[str, Iterable[object]]) -> str:
    rows = [list(columns), ["---"] * len(columns), *zip(*columns.values(), strict=True)]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in rows)


def section(*blocks: str) -> str:
    """Blocks with blank lines between them. Prose is wrapped; tables and the like are left."""
    return "\n\n".join(
        block if block.startswith(("|", "#", "!", "```")) else _wrapped(block) for block in blocks
    )


def _wrapped(prose: str) -> str:
    indent = "  " if prose.startswith("- ") else ""
    words = " ".join(prose.split())
    return textwrap.fill(words, 100, subsequent_indent=indent, break_on_hyphens=False)


def two_panels(x_label: str, y_label: str) -> tuple[Figure, list[Axes]]:
    """Side by side, with one vertical axis that shows fractions as percentages."""
    figure = Figure(figsize=(9, 4), layout="constrained")
    panels = list(figure.subplots(1, 2, sharey=True))
    for panel in panels:
        panel.set_xlabel(x_label)
        panel.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        panel.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel(y_label)
    return figure, panels


def image(figure: Figure, images: Path, name: str, description: str) -> str:
    """Save a plot, and give the Markdown that shows it."""
    file = f"validation-{name}.png"
    figure.savefig(images / file, dpi=100, metadata={"Software": None})
    return f"![{description}](images/{file})"
