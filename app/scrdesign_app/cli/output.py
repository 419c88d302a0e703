"""Results on standard output; notes and progress on standard error."""

import json
import sys
from collections.abc import Iterable, Iterator
from typing import Any, Protocol, TypeVar

from rich.console import Console
from rich.progress import Progress


class _HasProgress(Protocol):
    @property
    def progress(self) -> float: ...


_Step = TypeVar("_Step", bound=_HasProgress)


def with_progress(label: str, steps: Iterable[_Step]) -> Iterator[_Step]:
    """The steps, with a bar on a terminal."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(f"{label} (a first run also compiles, for half a minute)", total=None)
        for step in steps:
            bar.update(task, description=label, total=1, completed=step.progress)
            yield step


def show(text: str, data: dict[str, Any], notes: list[str], as_json: bool) -> None:
    if as_json:
        print(json.dumps({**data, "notes": notes}, indent=2, allow_nan=False))
        return
    for note in notes:
        print(note, file=sys.stderr)
    print(text)
