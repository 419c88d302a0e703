"""The probability of a detection history and its score, summed over the mask.

For an animal centred in cell s, with hazard h at each trap and total hazard Λ, every detector
gives (Borchers and Efford 2008; Efford, Borchers and Byrom 2009), up to a constant,

    ln Pr(y | s) = −Λ + Σ over detections [ln h + φ(x)],    φ(x) = ln((eˣ − 1)/x).

x is 0 for count detectors, the trap's hazard on that occasion for proximity detectors, and all
traps' hazard on that occasion for multi-catch traps. So a history is a few *rows* of a table,
each with a count. A row is a trap at one level of effort, tabulated over the cells within its
reach. Multi-catch traps add one row for each kind of occasion, after the traps' rows.

Parameters come in this order: ln λ0 or logit g0, ln σ, ln z or ln w if the shape has one, slopes
on the hazard, slopes on density.
"""

import math
from typing import NamedTuple

import numba
import numpy as np

from ..model.checks import Floats, Ints
from ..model.hazard import fast_exp
from ..model.strips import Strips, first_at_least
from .profiles import log_profile

# The reach of a row that spans the mask, and of one that is not needed.
EVERYWHERE, NOWHERE = 1e30, -1.0

_kernel = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract"})
# Unsigned indices spare the test for negative ones, which would double the cost of these loops.
_at = np.uint64


class Cells(NamedTuple):
    """The mask, in the order of its strips."""

    strips: Strips
    log_animals: Floats  # ln of each cell's animals where the slopes are 0
    covariates: Floats  # cells × density slopes


class Rows(NamedTuple):
    """Traps, each at one level of effort."""

    xy: Floats
    exposure: Floats  # effort that this row adds to Λ, over all occasions
    effort: Floats  # effort on one occasion for proximity detectors, otherwise 0
    kinds: Floats  # rows × kinds of occasion: effort for multi-catch traps, otherwise no columns
    covariates: Floats  # rows × hazard slopes


class Runs(NamedTuple):
    """The cells within reach of each row: one run of cells, perhaps empty, in each strip."""

    strips: Ints  # rows × (first strip, end strip, what to add to a strip to get its run)
    cells: Ints  # runs × (first cell, end cell, what to add to a cell to get its entry)
    entries: int


class Tables(NamedTuple):
    """Everything that depends on the parameters. Column 0 is a value, the rest its derivatives."""

    hazard: Floats  # h for each entry
    terms: Floats  # ln h + φ for each entry
    total: Floats  # Λ for each cell
    unseen: Floats  # ln(animals × e^−Λ) for each cell
    detected: Floats  # E(n)


class Histories(NamedTuple):
    """Animal i has the rows and counts at ``start[i]:start[i + 1]``."""

    start: Ints
    row: Ints
    count: Floats  # type: ignore[assignment]


@_kernel
def find_runs(strips: Strips, xy: Floats, reach: Floats) -> Runs:
    """Find the cells within each row's reach. Rows beyond ``xy`` reach everywhere or nowhere."""
    n_strips = len(strips.south)
    zero = n_strips - n_strips  # a literal 0 would compile the bisection a second time
    spans = np.empty((len(reach), 3), np.int64)
    n_runs = 0
    for row in range(len(reach)):
        y = xy[min(row, len(xy) - 1), 1]
        low = high = first_at_least(strips.north, zero, n_strips, y - reach[row])
        if reach[row] > 0:
            high = first_at_least(strips.south, low, n_strips, y + reach[row])
        spans[row, 0], spans[row, 1], spans[row, 2] = low, high, n_runs - low
        n_runs += high - low
    cells = np.empty((n_runs, 3), np.int64)
    entries = 0
    for row in range(len(reach)):
        x, y = xy[min(row, len(xy) - 1), 0], xy[min(row, len(xy) - 1), 1]
        for strip in range(spans[row, 0], spans[row, 1]):
            gap = max(max(strips.south[strip] - y, y - strips.north[strip]), 0.0)
            half = math.sqrt(max(reach[row] * reach[row] - gap * gap, 0.0))
            first = first_at_least(strips.x, strips.start[strip], strips.start[strip + 1], x - half)
            end = first_at_least(strips.x, first, strips.start[strip + 1], x + half)
            run = spans[row, 2] + strip
            cells[run, 0], cells[run, 1], cells[run, 2] = first, end, entries - first
            entries += end - first
    return Runs(spans, cells, entries)


@_kernel
def _saturation(x: float) -> tuple[float, float]:
    """φ(x) and its derivative."""
    if x < 0.25:
        square = x * x
        value = x / 2 + square * (1 / 24 - square * (1 / 2880 - square / 181440))
        return value, 0.5 + x * (1 / 12 - square * (1 / 720 - square / 30240))
    caught = 1 - fast_exp(-x)
    return x + math.log(caught / x), 1 / caught - 1 / x


@_kernel
def _row_hazards(curve: Floats, log_factor: float, squared: Floats, size: int, out: Floats) -> None:
    """Write ln h, its derivatives by σ, z or w and the intercept, and h, as rows of ``out``."""
    log_profile(curve, squared, size, out)
    log_scale = math.log(curve[2]) + log_factor
    if not curve[1]:
        for i in range(size):
            out[0, i] += log_scale
        for i in range(size):
            out[3, i], out[4, i] = 1.0, fast_exp(out[0, i])
        return
    for i in range(size):
        # h = −ln(1 − g) = g × excess
        g = curve[2] * fast_exp(out[0, i])
        if g < 1e-4:
            excess, log_excess = 1 + g * (0.5 + g / 3), g * (0.5 + g * 5 / 24)
        else:
            excess = -math.log(1 - g) / g
            log_excess = math.log(excess)
        chain = 1 / ((1 - g) * excess)
        out[0, i] += log_scale + log_excess
        out[1, i] *= chain
        out[2, i] *= chain
        out[3, i], out[4, i] = (1 - curve[2]) * chain, fast_exp(out[0, i])


@_kernel
def tabulate(cells: Cells, rows: Rows, runs: Runs, curve: Floats, theta: Floats) -> Tables:
    """Tabulate the rows at the shape ``curve`` and the slopes that end ``theta``."""
    n_cells, n_rows = len(cells.log_animals), len(rows.xy)
    width = 1 + len(theta) - cells.covariates.shape[1]
    first_slope = width - rows.covariates.shape[1]
    hazard, terms = np.empty(runs.entries), np.empty((runs.entries, width))
    unseen = np.zeros((n_cells, 1 + len(theta)))
    cell_of, squared = np.empty(n_cells, np.int64), np.empty(n_cells)
    shape = np.empty((5, n_cells))
    for row in range(len(runs.strips) - 1, -1, -1):
        if runs.strips[row, 0] == runs.strips[row, 1]:
            continue
        run = runs.strips[row, 2] + runs.strips[row, 0]
        entry = _at(runs.cells[run, 0] + runs.cells[run, 2])
        if row >= n_rows:
            for cell in range(n_cells):
                for column in range(width):
                    terms[entry + _at(cell), column] = 0.0
            continue
        size = _distances(
            cells.strips, runs, row, rows.xy[row, 0], rows.xy[row, 1], cell_of, squared
        )
        log_factor = 0.0
        for column in range(first_slope, width):
            log_factor += theta[column - 1] * rows.covariates[row, column - first_slope]
        _row_hazards(curve, log_factor, squared, size, shape)
        exposure = rows.exposure[row]
        for i in range(size):
            at, home, h = entry + _at(i), _at(cell_of[i]), shape[4, i]
            hazard[at] = h
            terms[at, 0], terms[at, 1], terms[at, 2] = shape[0, i], shape[3, i], shape[1, i]
            unseen[home, 0] -= exposure * h
            unseen[home, 1] -= exposure * h * shape[3, i]
            unseen[home, 2] -= exposure * h * shape[1, i]
        for column in range(3, width):
            for i in range(size):
                by = (
                    shape[2, i]
                    if column < first_slope
                    else rows.covariates[row, column - first_slope]
                )
                terms[entry + _at(i), column] = by
                unseen[_at(cell_of[i]), column] -= exposure * shape[4, i] * by
        if rows.effort[row] > 0 or rows.kinds.shape[1]:
            _add_occasions(rows, runs, row, int(entry), cell_of, size, hazard, terms)
    for row in range(n_rows, len(runs.strips)):
        if runs.strips[row, 0] < runs.strips[row, 1]:
            first = runs.cells[runs.strips[row, 2], 2]
            for at in range(_at(first), _at(first + n_cells)):
                terms[at, 0], slope = _saturation(terms[at, 0])
                for column in range(1, width):
                    terms[at, column] *= slope
    total, detected = _add_density(cells, theta, unseen)
    return Tables(hazard, terms, total, unseen, detected)


@_kernel
def _distances(
    strips: Strips, runs: Runs, row: int, x: float, y: float, cell_of: Ints, squared: Floats
) -> int:
    """List a row's cells and their squared distances; return how many."""
    size = 0
    for strip in range(runs.strips[row, 0], runs.strips[row, 1]):
        run = runs.strips[row, 2] + strip
        for cell in range(_at(runs.cells[run, 0]), _at(runs.cells[run, 1])):
            dx, dy = strips.x[cell] - x, strips.y[cell] - y
            cell_of[_at(size)], squared[_at(size)] = cell, dx * dx + dy * dy
            size += 1
    return size


@_kernel
def _add_occasions(
    rows: Rows,
    runs: Runs,
    row: int,
    entry: int,
    cell_of: Ints,
    size: int,
    hazard: Floats,
    terms: Floats,
) -> None:
    """Add φ to a proximity row, or add a multi-catch row's hazard to each kind of occasion."""
    if rows.effort[row] > 0:
        for at in range(_at(entry), _at(entry + size)):
            x = rows.effort[row] * hazard[at]
            value, slope = _saturation(x)
            terms[at, 0] += value
            for column in range(1, terms.shape[1]):
                terms[at, column] *= 1 + x * slope
    for kind in range(rows.kinds.shape[1]):
        other, effort = len(rows.xy) + kind, rows.kinds[row, kind]
        if effort > 0 and runs.strips[other, 0] < runs.strips[other, 1]:
            first = runs.cells[runs.strips[other, 2], 2]
            for i in range(size):
                at, target = _at(entry + i), _at(first + cell_of[i])
                terms[target, 0] += effort * hazard[at]
                for column in range(1, terms.shape[1]):
                    terms[target, column] += effort * hazard[at] * terms[at, column]


@_kernel
def _add_density(cells: Cells, theta: Floats, unseen: Floats) -> tuple[Floats, Floats]:
    """Add each cell's animals to −Λ in ``unseen``. Return Λ, and E(n) with its derivatives."""
    width = unseen.shape[1] - cells.covariates.shape[1]
    total, detected = np.empty(len(unseen)), np.zeros(unseen.shape[1])
    for cell in range(len(unseen)):
        log_animals, hazard = cells.log_animals[cell], -unseen[cell, 0]
        for column in range(width, unseen.shape[1]):
            unseen[cell, column] = cells.covariates[cell, column - width]
            log_animals += theta[column - 1] * unseen[cell, column]
        total[cell], unseen[cell, 0] = hazard, log_animals - hazard
        if hazard > 0:
            animals, missed = fast_exp(log_animals), fast_exp(-hazard)
            seen = 1 - missed if hazard > 1e-4 else hazard * (1 - hazard * (0.5 - hazard / 6))
            detected[0] += animals * seen
            for column in range(1, unseen.shape[1]):
                share = -missed if column < width else seen
                detected[column] += animals * share * unseen[cell, column]
    return total, detected


@_kernel
def score_histories(runs: Runs, tables: Tables, histories: Histories, depth: float) -> Floats:
    """For each history, ln Σₛ animals × Pr(y | s) and its derivatives; −inf if it is impossible.

    Cells less likely than the likeliest by e to the power ``depth`` are left out.
    """
    terms, unseen = tables.terms, tables.unseen
    scores = np.zeros((len(histories.start) - 1, unseen.shape[1]))
    cell_of, strip_of = np.empty(len(unseen), np.int64), np.empty(len(unseen), np.int64)
    weight = np.empty(len(unseen))
    for animal in range(len(scores)):
        first, end = histories.start[animal], histories.start[animal + 1]
        low, high = 0, 1 << 62
        for record in range(first, end):
            row = histories.row[record]
            low, high = max(low, runs.strips[row, 0]), min(high, runs.strips[row, 1])
        size = 0
        for strip in range(low, high):
            west, east = 0, len(unseen)
            for record in range(_at(first), _at(end)):
                run = _at(runs.strips[_at(histories.row[record]), 2] + strip)
                west, east = max(west, runs.cells[run, 0]), min(east, runs.cells[run, 1])
            for cell in range(west, east):
                at = _at(size + cell - west)
                cell_of[at], strip_of[at], weight[at] = cell, strip, unseen[_at(cell), 0]
            size += max(east - west, 0)
        for record in range(first, end):
            shift, count = runs.strips[histories.row[record], 2], histories.count[record]
            for i in range(size):
                weight[i] += (
                    count * terms[_at(cell_of[i] + runs.cells[_at(strip_of[i] + shift), 2]), 0]
                )
        best = -math.inf
        for i in range(size):
            best = max(best, weight[i])
        kept = 0
        for i in range(size):
            at, relative = _at(kept), weight[i] - best
            cell_of[at], strip_of[at], weight[at] = cell_of[i], strip_of[i], relative
            kept += relative > -depth
        for i in range(kept):
            weight[i] = fast_exp(weight[i])
        total = 0.0
        for i in range(kept):
            total += weight[i]
        scores[animal, 0] = best + math.log(total)
        if not kept:
            continue
        for column in range(1, unseen.shape[1]):
            mean = 0.0
            for i in range(kept):
                mean += weight[i] * unseen[_at(cell_of[i]), column]
            for record in range(first, end if column < terms.shape[1] else first):
                shift, part = runs.strips[histories.row[record], 2], 0.0
                for i in range(kept):
                    entry = _at(cell_of[i] + runs.cells[_at(strip_of[i] + shift), 2])
                    part += weight[i] * terms[entry, column]
                mean += histories.count[record] * part
            scores[animal, column] = mean / total
    return scores
