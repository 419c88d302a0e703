"""The model of Wong et al. (2018) by brute force: every cell, every trap and every N."""

import numpy as np
from scipy import stats


def history_chances(histories, traps, cells, occasions, p0, sigma):
    """Pr(y) for each history and p̄, with centres equally likely in each of ``cells``."""
    squared = ((cells[:, None] - traps[None]) ** 2).sum(axis=2)
    p = p0 * np.exp(-squared / (2 * sigma**2))
    each = [(p**y * (1 - p) ** (occasions - y)).prod(axis=1).mean() for y in histories]
    return np.array(each), 1 - ((1 - p) ** occasions).prod(axis=1).mean()


def site_weights(kind, index, seen, chance, mean, patchiness, rate, most=3000):
    """Pr(N, n, index) for N = 0, 1, …"""
    size = np.arange(most)
    if patchiness:
        prior = stats.nbinom.pmf(size, 1 / patchiness, 1 / (1 + patchiness * mean))
    else:
        prior = stats.poisson.pmf(size, mean)
    no_sign = np.exp(-rate) ** size
    signs = {
        None: 1,
        "count": stats.poisson.pmf(index, rate * size),
        "presence": 1 - no_sign if index else no_sign,
    }[kind]
    return prior * stats.binom.pmf(seen, size, chance) * signs


def cells_around(traps, buffer, spacing):
    low, high = traps.min(axis=0) - buffer, traps.max(axis=0) + buffer
    axes = (np.arange(a + spacing / 2, b, spacing) for a, b in zip(low, high, strict=True))
    cells = np.column_stack([axis.ravel() for axis in np.meshgrid(*axes)])
    return cells[np.hypot(*(cells[:, None] - traps[None]).T).min(axis=0) <= buffer]


def log_likelihood(records, traps, cells, occasions, kind, point):
    mean, p0, sigma, rate, patchiness = point
    each, chance = history_chances(records.histories, traps, cells, occasions, p0, sigma)
    total = np.log(each / chance).sum()
    for index, surveyed, seen in zip(records.signs, records.surveyed, records.seen, strict=True):
        weights = site_weights(kind, index, seen, chance * surveyed, mean, patchiness, rate)
        total += np.log(weights.sum())
    return total
