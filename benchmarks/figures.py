"""Taking measurements, and writing them down."""

import importlib
import multiprocessing
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

_UNITS = {"s": lambda value: duration(value), "MB": "{:,.0f} MB".format}


class Target(NamedTuple):
    """A measurement, and the most that it should be."""

    name: str
    value: float
    most: float
    unit: str = "s"

    @property
    def met(self) -> bool:
        return self.value <= self.most

    @property
    def cells(self) -> list[str]:
        """The columns Measured, Target and Met."""
        shown = _UNITS[self.unit]
        return [shown(self.value), shown(self.most), "yes" if self.met else "**no**"]


class Section(NamedTuple):
    text: str
    targets: Sequence[Target] = ()


def seconds(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def typical_seconds(work: Callable[[], Any], patience: float = 0.5) -> float:
    """The median time of at least three calls, after one that fills the caches."""
    work()
    times: list[float] = []
    while len(times) < 3 or sum(times) < patience:
        times.append(seconds(work))
    return statistics.median(times)


def in_new_process(work: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def measured(name: str) -> Section:
    """The section of this name, in a process that no other section has warmed or cluttered."""
    return in_new_process(_measure, name)


def _measure(name: str) -> Section:
    return importlib.import_module(f"{__package__}.{name}").measure()


def duration(value: float) -> str:
    if value == float("inf"):
        return "never"
    return f"{_rounded(value)} s" if value >= 0.9995 else f"{_rounded(1000 * value)} ms"


def times(ratio: float) -> str:
    return f"{_rounded(ratio, 2)}×"


def _rounded(value: float, digits: int = 3) -> str:
    return f"{float(f'{value:.{digits}g}'):,.10g}"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def target_table(targets: Iterable[Target]) -> str:
    return table(["Work", "Measured", "Target", "Met"], ([t.name, *t.cells] for t in targets))
