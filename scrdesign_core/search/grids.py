"""Regular grids that fit the sites: the usual design, and the one to beat.

A grid is the ``n_traps`` nodes of a square or triangular lattice, nearest to some centre, that have
a site close by. It is clipped to the area where it overhangs, as grids are in the field.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ..model.checks import Floats, Ints
from .objective import Objective
from .problem import Problem

# A trap may stand this share of the grid's spacing off its node.
_SLACK = 0.26
_SPACINGS, _TURNS = 12, 3
_FIRST_CENTRES, _KEPT_LATTICES, _MORE_CENTRES = 2, 8, 24
_SITES_PER_STEP = 400_000


class _Placement(NamedTuple):
    basis: Floats  # the lattice's two steps, as rows
    centre: int  # the site on which a node stands
    boxed: bool  # whether the outline is a box, or else a disc


def good_grids(objective: Objective, count: int) -> Generator[int, None, list[Ints]]:
    """The best few grids by the engine's estimate. Yields how many were tried since last time.

    Every lattice is tried in a few places, and the best of them in many more.
    """
    problem, rng = objective.problem, np.random.default_rng(0)
    xy = problem.rules.xy[problem.n_fixed :]
    if problem.n_free < 2:
        return []
    engine, energies = objective.engine(), {}
    central = np.argsort(np.hypot(*(xy - xy.mean(axis=0)).T))
    centres = [central[0], *rng.permutation(central[: len(xy) * 2 // 3 + 1])]

    def tried(placements: list[_Placement]) -> Generator[int, None, list[float]]:
        found = []
        for i, placement in enumerate(placements):
            layout = _grid(problem, placement)
            if layout is not None and (key := layout.tobytes()) not in energies:
                energies[key] = engine.load(layout) if problem.rules.hold(layout) else math.inf
            found.append(math.inf if layout is None else energies[key])
            if (i + 1) % (batch := _SITES_PER_STEP // (len(xy) + 1000) + 1) == 0:
                yield batch
        return found

    bases = _lattices(problem, xy, central[0])
    first = [_Placement(basis, c, False) for basis in bases for c in centres[:_FIRST_CENTRES]]
    lowest = np.reshape((yield from tried(first)), (len(bases), -1)).min(axis=1)
    yield from tried(
        [
            _Placement(bases[i], centre, bool(k % 2))
            for i in np.argsort(lowest, kind="stable")[:_KEPT_LATTICES]
            for k, centre in enumerate([centres[0], *centres[:_MORE_CENTRES]])
        ]
    )
    ranked = sorted((key for key in energies if energies[key] < math.inf), key=energies.__getitem__)
    return [np.frombuffer(key, dtype=np.int64).copy() for key in ranked[:count]]


def _lattices(problem: Problem, xy: Floats, centre: int) -> list[Floats]:
    """Bases whose steps join real sites where they can, and so fit a lattice of sites exactly."""
    offsets = np.delete(xy - xy[centre], centre, axis=0)
    fills = float(np.sqrt(max(np.ptp(xy, axis=0).prod(), 1) / problem.n_free))
    least = max(problem.site_spacing, problem.rules.min_distance)
    most = max(min(4 * max(problem.sigmas), max(fills, np.ptp(xy) / problem.n_free)), least)
    spacings = np.geomspace(
        min(max(0.6 * min(problem.sigmas), least), max(most / 2, least)), most, _SPACINGS
    )
    if problem.rules.stratum.max() >= 0:
        spacings = np.append(spacings, fills * np.linspace(0.5, 1.1, 7))

    def snapped(step: Floats) -> Floats:
        gaps = np.hypot(*(offsets - step).T)
        return offsets[gaps.argmin()] if gaps.min() <= 0.75 * problem.site_spacing else step

    nearest = offsets[np.hypot(*offsets.T).argmin()]
    bases = {}
    for spacing in spacings:
        for turn in math.atan2(nearest[1], nearest[0]) + np.linspace(0, math.pi / 4, _TURNS):
            a = snapped(spacing * np.array([math.cos(turn), math.sin(turn)]))
            across = np.array([-a[1], a[0]])
            for b in (across, snapped(a / 2 + across * math.sqrt(0.75))):
                if abs(b @ across) > 0.7 * a @ a:
                    bases[tuple(np.round(np.append(a, b) / least, 2))] = np.array([a, b])
    return list(bases.values())


def _grid(problem: Problem, placement: _Placement) -> Ints | None:
    xy, basis = problem.rules.xy[problem.n_fixed :], placement.basis
    offsets = xy - xy[placement.centre]
    nodes = np.rint(offsets @ np.linalg.inv(basis))
    at = nodes @ basis
    miss = np.square(offsets - at) @ np.ones(2)
    near = np.flatnonzero(miss <= _SLACK**2 * basis[0] @ basis[0])
    near = near[np.argsort(miss[near], kind="stable")]
    near = near[np.unique(nodes[near] @ (1, 1j), return_index=True)[1]]
    if len(near) < problem.n_free:
        return None
    # The centre is nudged off its node, so that grids of an even width come out whole.
    along = at[near] @ np.array([basis[0], [-basis[0, 1], basis[0, 0]]]).T / (basis[0] @ basis[0])
    along -= (0.26, 0.24)
    distance = np.hypot(*along.T)
    if placement.boxed:
        distance = np.abs(along).max(axis=1) + 1e-3 * distance
    chosen = np.sort(near[np.argsort(distance, kind="stable")[: problem.n_free]])
    return np.concatenate([np.arange(problem.n_fixed), problem.n_fixed + chosen])
