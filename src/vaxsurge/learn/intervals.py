"""The 5% and 95% points of a mixture of counts."""

import numpy as np

from vaxsurge.core.arrays import Floats

LEVELS = np.array([0.05, 0.95])

# Slices of probability in which to place nodes: thinnest around the two levels, where it counts.
_AROUND = np.geomspace(2e-4, 0.045, 10)
_LOWER = np.concatenate([0.05 - _AROUND, 0.05 + _AROUND, np.linspace(0.125, 0.475, 8), [0, 1e-3]])
_EDGES = np.sort(np.concatenate([_LOWER, 1 - _LOWER]))
SLICE_MIDDLES, SLICE_WEIGHTS = (_EDGES[:-1] + _EDGES[1:]) / 2, np.diff(_EDGES)


def count_interval(weights: Floats, mean: Floats, variance: Floats, most: Floats) -> Floats:
    """Two rows, low and high, for mixtures whose parts have these means and variances.

    A part is the binomial with those moments, which is exact where it is a binomial, or the
    negative binomial where it is more spread out.
    """
    centre = (weights * mean).sum(axis=1)
    spread = np.sqrt((weights * (variance + (mean - centre[:, None]) ** 2)).sum(axis=1))
    # Cantelli's inequality puts both points within 4.4 standard deviations.
    below = np.tile(np.maximum(np.floor(centre - 4.4 * spread) - 1, -1), (2, 1))
    above = np.tile(np.minimum(np.ceil(centre + 4.4 * spread), most), (2, 1))
    while (open_ := above - below > 1).any():
        level, row = np.nonzero(open_)
        middle = (below[open_] + above[open_]) // 2
        reached = (weights[row] * _at_most(middle, mean[row], variance[row])).sum(axis=1)
        enough = reached >= LEVELS[level]
        above[open_] = np.where(enough, middle, above[open_])
        below[open_] = np.where(enough, below[open_], middle)
    return above


def _at_most(count: Floats, mean: Floats, variance: Floats) -> Floats:
    from scipy.special import betainc

    count = np.broadcast_to(count[:, None], mean.shape)
    chance = (count + 0.5 >= mean).astype(float)
    near = (np.abs(count + 0.5 - mean) < 6 * np.sqrt(variance) + 6) & (variance > 1e-12)
    k, mean, ratio = count[near], mean[near], variance[near] / mean[near]
    ratio = np.where(np.abs(ratio - 1) < 1e-7, 1 - 1e-7, ratio)
    size = mean / np.abs(1 - ratio)
    first = np.where(ratio < 1, size - k, size)
    chance[near] = np.where(
        first > 1e-6, betainc(np.maximum(first, 1e-6), k + 1, np.minimum(ratio, 1 / ratio)), 1
    )
    return chance
