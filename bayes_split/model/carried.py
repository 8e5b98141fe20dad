"""The prior that one stage hands to the next: a mixture, in coordinates that straighten the draws.

A mixture laid straight along a curved ridge is lumpy, and NUTS crawls over it. So each coordinate
is first sheared by a smooth function of the looser ones. Being triangular, that changes no volume.
"""

from dataclasses import dataclass

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.weights import resample
from bayes_split.families.ops import NUMPY, Ops
from bayes_split.model.mixture import Mixture
from bayes_split.model.ridges import bends, loosest_first, regress

COMPONENTS = 3
#: From so many unknowns up, a model takes more care to fit, and longer to sample.
MANY = 6
_DRAWS = 4096


def straightened(points: Array, shear: Array, xp: Ops = NUMPY) -> Array:
    """Return points, with their coordinates along the last axis, as the mixture takes them.

    The rows of `shear` are a centre, inverse scales, a shift, and the slopes on the `bends`.
    """
    features = xp.join(bends((points - shear[0]) * shear[1]))
    return points - shear[2] - xp.times(features, shear[3:])


def unstraightened(points: Array, shear: Array) -> Array:
    """Undo `straightened`. Each round settles one more coordinate."""
    found = points
    for _ in range(shear.shape[1]):
        found = found + points - straightened(found, shear)
    return found


@dataclass(frozen=True)
class Carried:
    mixture: Mixture
    shear: Array

    @classmethod
    def fit(cls, points: Array, weights: Array) -> "Carried":
        """Fit to weighted points of shape (d, n)."""
        points, size = points[:, resample(weights, _DRAWS)], len(points)
        shear, order = np.zeros((3 + 2 * size, size)), loosest_first(points)
        shear[0], shear[1] = points.mean(axis=1), 1 / points.std(axis=1)
        standard = (points - shear[0, :, None]) * shear[1, :, None]
        features = np.array([standard, *bends(standard)])
        for count, i in enumerate(order):
            before = order[:count]
            slopes = regress(features[:, before].reshape(-1, _DRAWS), points[i])[1]
            shear[3 + before, i], shear[3 + size + before, i] = slopes.reshape(3, count)[1:]
        shear[2] = straightened(points.T, shear).mean(axis=0) - shear[0]
        straight = straightened(points.T, shear).T
        care = 1 + (size >= MANY)
        return cls(Mixture.fit(straight, np.full(_DRAWS, 1 / _DRAWS), COMPONENTS, care), shear)

    def log_density(self, points: Array) -> Array:
        return self.mixture.log_density(straightened(points.T, self.shear).T)

    def place(self, standard: Array) -> Array:
        """Turn standard Student points (d, n) into its own."""
        return unstraightened(self.mixture.place(standard).T, self.shear).T
