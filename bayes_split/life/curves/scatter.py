"""How log life scatters about its median, in units of sigma."""

import math
from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from bayes_split.core.arrays import Array
from bayes_split.families.ops import Ops

_LOG_ROOT_2_PI = 0.5 * math.log(2 * math.pi)
_LOG_LOG_2 = math.log(math.log(2))


class Scatter(ABC):
    """A standard law with median zero."""

    @abstractmethod
    def log_density(self, z: Array, xp: Ops) -> Array: ...

    @abstractmethod
    def log_survival(self, z: Array, xp: Ops) -> Array: ...

    @abstractmethod
    def from_normal(self, scores: Array) -> Array:
        """Return the points that have these normal scores."""

    def survival(self, z: Array, xp: Ops) -> Array:
        return xp.exp(self.log_survival(z, xp))


class Gaussian(Scatter):
    """Life is lognormal."""

    def log_density(self, z: Array, xp: Ops) -> Array:
        return -0.5 * z**2 - _LOG_ROOT_2_PI

    def log_survival(self, z: Array, xp: Ops) -> Array:
        return xp.log_ndtr(-z)

    def survival(self, z: Array, xp: Ops) -> Array:
        return xp.ndtr(-z)

    def from_normal(self, scores: Array) -> Array:
        return scores


class SmallestExtreme(Scatter):
    """Life is Weibull, with shape 1 / sigma."""

    def log_density(self, z: Array, xp: Ops) -> Array:
        return z + _LOG_LOG_2 + self.log_survival(z, xp)

    def log_survival(self, z: Array, xp: Ops) -> Array:
        # Straight beyond a survival of e^-100, so that nothing overflows.
        return -xp.exp(xp.minimum(z + _LOG_LOG_2, 5.0)) * (1 + xp.maximum(z + _LOG_LOG_2 - 5, 0.0))

    def from_normal(self, scores: Array) -> Array:
        return np.log(-special.log_ndtr(-scores)) - _LOG_LOG_2


NORMAL = Gaussian()
SCATTERS: dict[str, Scatter] = {"lognormal": NORMAL, "weibull": SmallestExtreme()}
