"""An even sample of the histories with two or more detections, for the expected information.

Animals visit traps as a Poisson process. Count detectors record every visit, proximity detectors
the first to each trap on each occasion, and multi-catch traps the first on each occasion.
"""

import math

import numba
import numpy as np

from ..model.checks import Floats, Ints
from ..model.strips import first_at_least
from .likelihood import Histories, Rows, Runs, Tables
from .uniforms import mixed, uniform

# Above this many expected visits, a history is drawn trap by trap instead of visit by visit.
_MANY_VISITS = 24.0
_MOST_VISITS = 64
# Quasi-random points: point i has the coordinates i × step, modulo 1 (Richtmyer's sequence).
_PRIMES = [n for n in range(2, 320) if all(n % d for d in range(2, n))]
STEPS = np.sqrt(_PRIMES[: _MOST_VISITS + 1]) % 1
STEPS[2] = (math.sqrt(5) - 1) / 2

_kernel = numba.njit(cache=True, nogil=True, error_model="numpy")


def sample_histories(
    rows: Rows, runs: Runs, tables: Tables, repeats: Floats, cell: Ints, strip: Ints
) -> Histories:
    """One history with at least two visits for each of the sorted cells, in these strips.

    ``repeats`` is the number of occasions of each kind for multi-catch traps, and otherwise empty.
    """
    exposure = rows.kinds * repeats if len(repeats) else rows.exposure[:, None].copy()
    most = np.where(tables.total[cell] > _MANY_VISITS, len(exposure), _MOST_VISITS) + len(repeats)
    histories = Histories(
        np.zeros(len(cell) + 1, np.int64), np.empty(most.sum(), np.int64), np.empty(most.sum())
    )
    _draw(runs, tables.hazard, exposure, rows.effort, repeats, cell, strip, STEPS, histories)
    return histories


@_kernel
def _draw(
    runs: Runs,
    hazard: Floats,
    exposure: Floats,
    effort: Floats,
    repeats: Floats,
    cell: Ints,
    strip: Ints,
    steps: Floats,
    histories: Histories,
) -> None:
    """A slot is a row on one kind of occasion; ``edge`` sums the visits expected in the slots."""
    n_rows, n_kinds = exposure.shape
    near, edge = np.empty(n_rows, np.int64), np.zeros(n_rows * n_kinds + 1)
    tally, taken = np.zeros(n_rows + n_kinds), np.empty(_MOST_VISITS, np.int64)
    n_near = size = 0
    for animal in range(len(cell)):
        if animal == 0 or cell[animal] != cell[animal - 1]:
            n_near = 0
            for kind in range(n_kinds):
                slot = kind * n_near
                for row in range(n_rows):
                    if runs.strips[row, 0] <= strip[animal] < runs.strips[row, 1]:
                        run = runs.strips[row, 2] + strip[animal]
                        if runs.cells[run, 0] <= cell[animal] < runs.cells[run, 1]:
                            h = hazard[cell[animal] + runs.cells[run, 2]]
                            edge[slot + 1] = edge[slot] + exposure[row, kind] * h
                            slot += 1
                            if kind == 0:
                                near[n_near] = row
                                n_near += 1
        total = edge[n_near * n_kinds]
        if total <= _MANY_VISITS:
            for visit in range(_visits((0.5 + animal * steps[0]) % 1, total)):
                point = total * ((0.5 + animal * steps[visit + 1]) % 1)
                slot = first_at_least(edge, min(n_near, 1), n_near * n_kinds, point) - 1
                kind, row = slot // n_near, near[slot % n_near]
                # Where the point falls in its slot gives the occasion.
                when = (point - edge[slot]) / (edge[slot + 1] - edge[slot] + 1e-300)
                if len(repeats):
                    taken[visit] = kind + n_kinds * int(when * repeats[kind])
                elif effort[row] > 0:
                    taken[visit] = row + n_rows * int(when * exposure[row, 0] / effort[row])
                else:
                    taken[visit] = visit
                fresh = 1.0
                for earlier in range(visit):
                    if taken[earlier] == taken[visit]:
                        fresh = 0.0
                tally[row] += fresh
                tally[n_rows + kind] += fresh
        else:
            key = mixed(animal, n_rows - n_rows)
            for kind in range(len(repeats)):
                low, high = kind * n_near, (kind + 1) * n_near
                visits = edge[high] - edge[low]
                caught = _successes(uniform(key, -2 - kind), repeats[kind], visits / repeats[kind])
                tally[n_rows + kind] = caught
                for capture in range(int(caught)):
                    point = edge[low] + visits * uniform(key, capture * n_kinds + kind)
                    tally[near[first_at_least(edge, low + 1, high, point) - 1 - low]] += 1
            for slot in range(0 if len(repeats) else n_near):
                row = near[slot]
                # A count is a proximity record with very many short occasions.
                trials = exposure[row, 0] / effort[row] if effort[row] > 0 else 1e15
                rate = (edge[slot + 1] - edge[slot]) / trials
                tally[row] = _successes(uniform(key, row), trials, rate)
        for i in range(n_near + len(repeats)):
            row = near[i] if i < n_near else n_rows + i - n_near
            if tally[row]:
                histories.row[size], histories.count[size] = row, tally[row]
                tally[row] = 0
                size += 1
        histories.start[animal + 1] = size


@_kernel
def _visits(u: float, mean: float) -> int:
    """The quantile ``u`` of a Poisson count, given that it is at least 2."""
    term, visits = mean * mean / 2, 2
    left = u * (math.expm1(mean) - mean) - term
    while left > 0 and visits < _MOST_VISITS and mean > 1e-8:
        visits += 1
        term *= mean / visits
        left -= term
    return visits


@_kernel
def _successes(u: float, trials: float, hazard: float) -> float:
    """The quantile ``u`` of the number of trials with a visit: nearly normal, when it is large."""
    hit = -math.expm1(-hazard)
    rare = min(hit, 1 - hit)
    if trials * rare > 30:
        deviate = 4.91 * (u**0.14 - (1 - u) ** 0.14)
        return trials * hit + deviate * math.sqrt(trials * hit * (1 - hit))
    term, count = math.exp(trials * math.log1p(-rare)), 0.0
    left = (u if hit < 0.5 else 1 - u) - term
    while left > 0 and term > 0 and count < trials - 0.5:
        count += 1
        term *= (trials - count + 1) / count * rare / (1 - rare)
        left -= term
    return count if hit < 0.5 else math.floor(trials + 0.5) - count
