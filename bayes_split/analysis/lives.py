"""Lives from an S-N posterior.

A part keeps its place in the scatter at every stress. So each draw has one exposure at which the
share that is asked about fails, and its curve for that share is where the exposure is the same.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.inference.posterior import Posterior
from bayes_split.model.sn_curve import TwoSlope

#: A life is sought this far either side of the usual one, in log.
FARTHEST = 25.0


def bisect(too_high: Callable[[Array], Array], low: Array, high: Array) -> Array:
    for _ in range(22):
        middle = (low + high) / 2
        over = too_high(middle)
        low, high = np.where(over, low, middle), np.where(over, middle, high)
    return (low + high) / 2


def haibach_life(stress: Array, known_stress: Array, known_life: float, k: Array) -> Array:
    """Return the life on a line that goes on from a known point with Haibach's slope, 2k - 1.

    At that stress or above it is the known life.
    """
    below = np.log(known_stress / stress).clip(0)
    return known_life * np.exp(np.minimum(np.maximum(2 * k - 1, k) * below, FARTHEST))


def slope_draws(posterior: Posterior, lives: Array) -> Array:
    """Return the median curve's k, over the shorter half of some lives."""
    short, long = lives.min(), max(np.median(lives), 1.1 * lives.min())
    high, low = (posterior.as_tested(life=life, alpha=0.5).log_point for life in (short, long))
    return math.log(long / short) / (high - low).clip(1e-9)


@dataclass(frozen=True)
class Curves:
    """Each draw's S-N curve for a posterior's question. Columns of stresses or lives give rows."""

    posterior: Posterior

    @cached_property
    def _curve(self) -> TwoSlope:
        return TwoSlope(self.posterior.law.values, self.posterior.law.xp)

    @cached_property
    def _exposure(self) -> Array:
        model = self.posterior.model
        assert model.question.life is not None
        log_life = math.log(model.question.life / model.anchor_life)
        return self._curve.exposure(self.posterior.log_point, log_life)

    def strength(self, cycles: Array) -> Array:
        model = self.posterior.model
        log_life = np.log(cycles / model.anchor_life)
        return model.stress(self._curve.log_stress(self._exposure, log_life))

    def life(self, stress: Array) -> Array:
        model = self.posterior.model
        log_stress = np.log(stress / model.anchor)
        reach = np.full(np.broadcast(log_stress, self._exposure).shape, FARTHEST)

        def has_failed(log_life: Array) -> Array:
            return self._curve.exposure(log_stress, log_life) > self._exposure

        return model.anchor_life * np.exp(bisect(has_failed, -reach, reach))

    def life_without_limit(self, stress: Array, longest_test: float, k: Array) -> Array:
        """Return lives that take no fatigue limit on trust beyond the longest test."""
        at_most = haibach_life(stress, self.strength(np.array(longest_test)), longest_test, k)
        return np.minimum(self.life(stress), at_most)
