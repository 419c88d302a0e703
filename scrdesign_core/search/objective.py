"""What a search minimises: a quick estimate to steer by, and the exact score to finish with."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ..model.checks import Floats, Ints
from ..model.steps import side_by_side
from .cells import MOMENTS, NEAREST
from .criteria import CRITERIA, OwnCriterion, score
from .engine import EXTREME, PENALTY
from .problem import Problem
from .spacing import pairs_in_bands, pairs_wanted
from .tables import covering_engine, engine_for


class Objective:
    """A named criterion over one or more surveys."""

    compiled = True

    def __init__(
        self, problem: Problem, criterion: Any, worst: bool = False, spacing_penalty: bool = False
    ) -> None:
        self.problem, self.criterion, self.worst = problem, criterion, worst
        self.surveys = problem.surveys[: 1 if criterion == "space_filling" else None]
        self.sign = -1.0 if self.compiled and CRITERIA[criterion].maximise else 1.0
        self.wanted = pairs_wanted(problem.n_traps) if spacing_penalty else None
        # What each survey's score is measured against, when there are several.
        self.alone = np.ones(len(self.surveys))
        self._exact: dict[tuple[int, bytes], float] = {}
        self._engine = self._built()

    def engine(self, only: int | None = None) -> Any:
        """A new engine with no traps, for all the surveys or for one in its natural units."""
        engine = self._engine.fresh()
        engine.status["worst"] = self.worst
        if self.wanted is not None:
            engine.status["sigma"], engine.status["wanted"] = self.problem.sigmas[0], self.wanted
        which = np.flatnonzero(self.counted) if only is None else [only]
        parts = engine.parts[which]
        if only is None and 0 < self.alone[which[0]] < math.inf:
            parts["alone"] = self.alone[which]
        return engine._replace(parts=parts, first=engine.first[which])

    @property
    def counted(self) -> np.ndarray:
        """The surveys that count: not those that score 0 or inf wherever the traps go."""
        useful = (np.abs(self.alone) > 10 / EXTREME) & (np.abs(self.alone) < EXTREME / 10)
        return useful if useful.any() else np.arange(len(useful)) == 0

    def seconds_per_move(self, only: int | None = None) -> float:
        """A rough cost, by which work is cut into steps. It never depends on the clock."""
        engine = self._engine
        parts = engine.parts if only is None else engine.parts[[only]]
        if parts["family"][0] == NEAREST:
            return 1e-7 + 6e-9 * len(engine.cells) + 1e-8 * len(engine.layout)
        tiles = np.diff(engine.first if only is None else engine.first[[only]]).mean(axis=1)
        per_tile = 8e-9 + 1.5e-9 * (parts["fields"] + parts["terms"])
        solving = 2e-7 * (parts["family"] == MOMENTS).sum()
        return 1e-7 + solving + float(1.4 * tiles @ per_tile)

    def missing_pairs(self, layout: Ints) -> int:
        """How far a layout falls short of the spacing penalty."""
        if self.wanted is None:
            return 0
        found = pairs_in_bands(self.problem.rules.xy[layout], self.problem.sigmas[0])
        return int(np.maximum(self.wanted - found, 0).sum())

    def estimate(self, layout: Ints, energy: float) -> float:
        """The score that an engine's energy stands for."""
        found = math.exp(min(self.sign * (energy - PENALTY * self.missing_pairs(layout)), 100))
        return math.inf if found > EXTREME / 1e3 else 0.0 if found < 10 / EXTREME else found

    def estimate_alone(self, layout: Ints, survey: int) -> float:
        return self.estimate(layout, self.engine(survey).load(layout))

    def scores(self, layouts: Sequence[Ints], only: Sequence[int] | None = None) -> Floats:
        """Exact scores, layouts × surveys; or of each layout for the survey given in ``only``."""
        rows = [range(len(self.surveys))] * len(layouts) if only is None else [[i] for i in only]
        keys = [
            [(i, np.sort(layout).tobytes()) for i in row]
            for layout, row in zip(layouts, rows, strict=True)
        ]
        new = list(dict.fromkeys(key for row in keys for key in row if key not in self._exact))
        found = side_by_side(self._score, new) if self.compiled else map(self._score, new)
        self._exact.update(zip(new, found, strict=True))
        return np.array([[self._exact[key] for key in row] for row in keys])

    def combined(self, scores: Floats) -> float:
        """One survey's own score; or the mean or worst of several, each relative to `alone`."""
        if len(scores) == 1 or not (np.isfinite(self.alone) & (self.alone != 0)).any():
            return float(scores[0])
        scores, alone = scores[self.counted], self.alone[self.counted]
        ratios = 1 + (scores - alone) / np.abs(alone)
        return float(self.sign * (self.sign * ratios).max() if self.worst else ratios.mean())

    def _score(self, key: tuple[int, bytes]) -> float:
        traps = self.problem.traps(np.frombuffer(key[1], dtype=np.int64))
        return score(self.surveys[key[0]], traps, self.criterion, self.problem.sites)

    def _built(self) -> Any:
        problem = self.problem
        if self.criterion == "space_filling":
            return covering_engine(problem.sites.xy, problem.pool.xy, problem.n_traps)
        return engine_for(self.surveys, problem.pool, problem.n_traps, self.criterion)


class OwnObjective(Objective):
    """A user's function to minimise. It is called from one thread at a time."""

    compiled = False
    criterion: OwnCriterion

    def engine(self, only: int | None = None) -> Any:
        return _OwnEngine(self, only)

    def seconds_per_move(self, only: int | None = None) -> float:
        return 4e-4 * (len(self.surveys) if only is None else 1)

    def estimate(self, layout: Ints, energy: float) -> float:
        return self.combined(self.scores([layout])[0])

    def estimate_alone(self, layout: Ints, survey: int) -> float:
        return float(self.scores([layout], [survey])[0, 0])

    def energy(self, layout: Ints, only: int | None) -> float:
        key = np.sort(layout).tobytes()
        which = range(len(self.surveys)) if only is None else [only]
        found = self.combined(np.array([self._engine((i, key)) for i in which]))
        # The function's units are unknown, so a layout that lacks pairs is ranked by them alone.
        missing = self.missing_pairs(layout)
        return EXTREME * (1 + missing) if missing else min(max(found, -EXTREME), EXTREME)

    def _built(self) -> Any:
        return lru_cache(maxsize=20_000)(self._score)


class _OwnEngine:
    """The moves of `engine`, each scored from scratch."""

    def __init__(self, objective: OwnObjective, only: int | None) -> None:
        self._objective, self._only = objective, only
        self.layout = np.full(objective.problem.n_traps, -1)
        self._draft = self.layout.copy()

    def clear(self) -> None:
        self.layout[:] = -1

    def trial(self, slot: int, site: int) -> float:
        self._draft[:] = self.layout
        self._draft[slot] = site
        return self._objective.energy(self._draft, self._only)

    def commit(self) -> None:
        self.layout[:] = self._draft

    def load(self, layout: Ints) -> float:
        self.layout[:] = layout
        return self._objective.energy(layout, self._only)
