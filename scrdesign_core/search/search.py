"""One search from end to end: its runs side by side, then the finalists by their exact scores."""

import itertools
import math
from collections.abc import Generator, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..model import checks
from ..model.checks import Ints
from ..model.steps import side_by_side
from ..model.traps import Traps
from .design import Design
from .grids import good_grids
from .objective import Objective
from .runs import Report, Run
from .schedule import Schedule, Settings

# Runs advance in pairs on any machine, so that the steps do not depend on its cores.
_ABREAST = 2
_GRIDS, _FINALISTS = 4, 4
# After a warm start, a wholly new layout must be better by this share to displace the old one.
_LOYALTY = {"precision": 2e-3}
_USUAL_LOYALTY = 3e-4


class _Entry(NamedTuple):
    energy: float
    layout: Ints
    handicap: float = 0.0


class Search:
    def __init__(self, objective: Objective, settings: Settings) -> None:
        self._objective, self._problem, self._settings = objective, objective.problem, settings
        self._schedule = Schedule(objective, settings)
        self._history: list[tuple[float, float]] = []
        self._evaluated, self._progress = 0, 0.0
        self._leader = _Entry(math.inf, np.arange(0))
        self._shown: tuple[Traps, float] | None = None

    def steps(self, start: Traps | None) -> Iterator[Design]:
        problem, schedule, objective = self._problem, self._schedule, self._objective
        if start is None:
            first = problem.packer.random(schedule.rng())
        else:
            first = problem.packer.near(start.to_crs(problem.pool.crs).xy, schedule.rng())
        finalists = [self._entered(first)]
        choice = problem.n_free > 0 and len(problem.pool) > problem.n_traps
        if choice:
            yield self._design()
        if len(objective.surveys) > 1:
            yield from self._measure_alone(first, choice)
            finalists = [self._entered(first)]
        if choice:
            finalists = yield from self._finalists(finalists if start is not None else [])
        for i, entry in enumerate(finalists[: -1 if len(objective.surveys) > 1 else 0]):
            objective.scores([entry.layout])
            self._progress = 0.9 + 0.1 * i / len(finalists)
            yield self._design()
        yield self._final(finalists)

    def best_grid(self) -> Design | None:
        screening = good_grids(self._objective, _GRIDS)
        try:
            while True:
                self._evaluated += next(screening)
        except StopIteration as stop:
            grids = stop.value
        return self._final([self._entered(grid) for grid in grids]) if grids else None

    def _finalists(self, given: list[_Entry]) -> Generator[Design, None, list[_Entry]]:
        """Run everything. The start and the grids are always finalists, beside the best found."""
        objective, schedule = self._objective, self._schedule
        several, handicap, found, grids = len(objective.surveys) > 1, 0.0, [], []
        if given:
            found = yield from self._advance(
                [schedule.glide(given[0].layout) for _ in range(_ABREAST)], _ABREAST, 0.4
            )
            if objective.compiled:
                handicap = _LOYALTY.get(objective.criterion, _USUAL_LOYALTY)
        if objective.criterion == "precision":
            screening = good_grids(objective, 1 if several else _GRIDS)
            try:
                while True:
                    self._evaluated += next(screening)
                    yield self._design()
            except StopIteration as stop:
                grids = [
                    self._entered(grid, handicap)._replace(handicap=0.0) for grid in stop.value
                ]
            glides = [schedule.glide(grid.layout) for grid in grids[:_ABREAST]]
            found += yield from self._advance(glides, len(glides), 0.5, handicap)
        runs = schedule.runs([entry.layout for entry in given + grids], 1.0)
        found += yield from self._advance(runs, schedule.count, 0.9, handicap)
        found.sort(key=lambda entry: entry.energy + entry.handicap)
        distinct = {np.sort(entry.layout).tobytes(): entry for entry in reversed(found)}
        best = sorted(distinct.values(), key=lambda entry: entry.energy + entry.handicap)
        return given + best[: 2 if several else _FINALISTS] + grids

    def _measure_alone(self, first: Ints, choice: bool) -> Iterator[Design]:
        """Find what each survey could reach by itself, by the engine's estimate."""
        objective = self._objective
        self._alone = [first] * len(objective.surveys)
        if choice:
            runs = [self._schedule.alone(i, first) for i in range(len(self._alone))]
            found = yield from self._advance(runs, len(runs), 0.2, math.inf)
            self._alone = [entry.layout for entry in found]
        objective.alone = np.array(
            [objective.estimate_alone(layout, i) for i, layout in enumerate(self._alone)]
        )
        self._leader, self._history = _Entry(math.inf, first), []

    def _advance(
        self, runs: Iterable[Run], count: int, until: float, handicap: float = 0.0
    ) -> Generator[Design, None, list[_Entry]]:
        """Finish the runs while progress rises to ``until``, and return the best of each."""
        waiting, begun = enumerate(runs), self._progress
        active: dict[int, Run] = {}
        latest: dict[int, Report] = {}
        while True:
            active.update(itertools.islice(waiting, _ABREAST - len(active)))
            if not active:
                return [_Entry(latest[i].energy, latest[i].layout, handicap) for i in range(count)]
            if self._objective.compiled:
                reports = side_by_side(next, active.values())
            else:
                reports = list(map(next, active.values()))
            for i, report in zip(list(active), reports, strict=True):
                latest[i] = report
                self._evaluated += report.evaluated
                self._offer(_Entry(report.energy, report.layout, handicap))
                if report.done == 1:
                    del active[i]
            done = sum(report.done for report in latest.values()) / count
            self._progress = begun + (until - begun) * done
            yield self._design()

    def _entered(self, layout: Ints, handicap: float = 0.0) -> _Entry:
        entry = _Entry(self._objective.engine().load(layout), layout, handicap)
        self._evaluated += 1
        self._offer(entry)
        return entry

    def _offer(self, entry: _Entry) -> None:
        if entry.energy + entry.handicap < self._leader.energy:
            self._leader, self._shown = entry, None

    def _design(self) -> Design:
        layout = self._leader.layout
        if self._shown is None:
            self._shown = (
                self._problem.traps(layout),
                self._objective.estimate(layout, self._leader.energy),
            )
        self._history.append((self._evaluated, self._shown[1]))
        return self._described(*self._shown, layout, ())

    def _final(self, finalists: list[_Entry]) -> Design:
        objective, sign = self._objective, self._objective.sign
        scores = objective.scores([entry.layout for entry in finalists])
        if len(objective.surveys) > 1:
            alone = objective.scores(self._alone, range(len(self._alone))).T
            objective.alone = sign * (sign * np.vstack([alone, scores])).min(axis=0)
        totals = [objective.combined(row) for row in scores]

        def rank(i: int) -> tuple[float, ...]:
            entry = finalists[i]
            loss = sign * totals[i] * (1 + sign * entry.handicap)
            return objective.missing_pairs(entry.layout), loss, entry.energy

        winner = min(range(len(finalists)), key=rank)
        layout, total = finalists[winner].layout, totals[winner]
        # An estimate may have been a little hopeful.
        self._history = [(n, sign * max(sign * s, sign * total)) for n, s in self._history]
        self._history.append((self._evaluated, total))
        self._progress = 1.0
        each = np.resize(scores[winner], len(self._problem.surveys))
        return self._described(self._problem.traps(layout), total, layout, tuple(each.tolist()))

    def _described(
        self, traps: Traps, score: float, layout: Ints, scores: tuple[float, ...]
    ) -> Design:
        settings, history = self._settings, checks.read_only(np.array(self._history, dtype=float))
        missing = self._objective.missing_pairs(layout)
        named = (self._objective.criterion, settings.method, settings.seed)
        return Design(traps, score, *named, self._progress, history, scores, missing)
