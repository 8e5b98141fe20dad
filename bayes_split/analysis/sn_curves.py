"""Lives from an S-N posterior.

A part keeps its place in the scatter at every stress. So each draw has one exposure at which the
share that is asked about fails, and its curve for that share is where the exposure is the same.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.spectrum import Levels
from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.messages import S
from bayes_split.core.service_settings import HAIBACH
from bayes_split.inference.posterior import Posterior
from bayes_split.model.sn_curve import TwoSlope
from bayes_split.model.trials import Trials

#: A life is sought this far either side of the usual one, in log.
FARTHEST = 25.0


def bisect(too_high: Callable[[Array], Array], low: Array, high: Array, steps: int = 22) -> Array:
    for _ in range(steps):
        middle = (low + high) / 2
        over = too_high(middle)
        low, high = np.where(over, low, middle), np.where(over, middle, high)
    return (low + high) / 2


def haibach_slope(k: Array) -> Array:
    """Return the slope with which Haibach goes on beyond the knee."""
    return np.maximum(2 * k - 1, k)


def life_on_line(stress: Array, known_stress: Array, known_life: Array, k: Array) -> Array:
    """Return the life on a line that goes on down from a known point. Above it, the known life."""
    below = np.log(known_stress / stress).clip(0)
    return known_life * np.exp(np.minimum(k * below, FARTHEST))


def slope_draws(posterior: Posterior, lives: Array) -> Array:
    """Return the median curve's k, over the shorter half of some lives."""
    short, long = lives.min(), max(np.median(lives), 1.1 * lives.min())
    high, low = (posterior.as_tested(life=life, alpha=0.5).log_point for life in (short, long))
    return math.log(long / short) / (high - low).clip(1e-9)


class SnCurves(Protocol):
    """An S-N curve for each draw. A column of stresses or lives gives a row for each."""

    def strength(self, cycles: Array) -> Array: ...

    def life(self, stress: Array) -> Array: ...


@dataclass(frozen=True)
class Curves:
    """Each draw's S-N curve for a posterior's question."""

    posterior: Posterior
    #: For other curves than those asked about: how much stronger at the design life, in log.
    raised: Array = 0.0

    @cached_property
    def _curve(self) -> TwoSlope:
        return TwoSlope(self.posterior.law.values, self.posterior.law.xp)

    @cached_property
    def _exposure(self) -> Array:
        model = self.posterior.model
        assert model.question.life is not None
        log_life = math.log(model.question.life / model.anchor_life)
        return self._curve.exposure(self.posterior.log_point + self.raised, log_life)

    def strength(self, cycles: Array) -> Array:
        model = self.posterior.model
        log_life = np.log(cycles / model.anchor_life)
        return model.stress(self._curve.log_stress(self._exposure, log_life))

    def life(self, stress: Array) -> Array:
        model = self.posterior.model
        log_stress = np.log(stress / model.anchor)
        log_life = self._curve.log_life(self._exposure, log_stress, FARTHEST)
        return model.anchor_life * np.exp(log_life)

    def knee(self, k: Array, shortest: float) -> Array:
        """Return the life at which each curve gets flatter than a slope k, from `shortest` on."""

        def is_flatter(log_life: Array) -> Array:
            before, after = (
                self.strength(shortest * np.exp(log_life + step)) for step in (0, 0.01)
            )
            return k * np.log(before / after) < 0.01

        return shortest * np.exp(bisect(is_flatter, 0 * k, 0 * k + FARTHEST))


@dataclass(frozen=True)
class WithoutLimit:
    """Curves that take no fatigue limit on trust: beyond a `knee` none is flatter than `k`."""

    curves: Curves
    knee: Array
    k: Array

    @cached_property
    def _at_knee(self) -> Array:
        return self.curves.strength(self.knee)

    def life(self, stress: Array) -> Array:
        at_most = life_on_line(stress, self._at_knee, self.knee, self.k)
        return np.minimum(self.curves.life(stress), at_most)

    def strength(self, cycles: Array) -> Array:
        on_line = self._at_knee * (self.knee / cycles) ** (1 / self.k)
        return np.minimum(
            self.curves.strength(cycles), np.where(cycles > self.knee, on_line, np.inf)
        )


def check_curve(fitted: Fitted) -> None:
    """Refuse a safe life or a curve that these results cannot give."""
    question, trials = fitted.question, fitted.trials
    if question.life is None:
        raise InputError(f"An S-N curve comes from lives: give a design {S.life}.")
    if question.alpha >= 0.5:
        raise InputError(f"A safe life or curve needs an {S.alpha} below {S.alpha.at(0.5)}.")
    if not trials.from_new.any():
        raise InputError("No specimen has failed at a known life, so there is no S-N curve.")


@dataclass(frozen=True)
class FittedLives:
    """A posterior with what its tests covered. Lives are in the table's unit."""

    posterior: Posterior
    trials: Trials

    @classmethod
    def of(cls, fitted: Fitted) -> "FittedLives":
        check_curve(fitted)
        return cls(fitted.posterior, fitted.trials)

    @cached_property
    def lives(self) -> Array:
        """Those of the failures."""
        return self.trials.lasted[self.trials.from_new > 0]

    @property
    def longest_test(self) -> float:
        return float(self.trials.lasted.max())

    @cached_property
    def slope(self) -> Array:
        return slope_draws(self.posterior, self.lives)

    @property
    def at_one_stress(self) -> SnCurves:
        """The curves at a constant amplitude, where a limit holds as far as it was tested."""
        longest = np.array(self.longest_test)
        return WithoutLimit(Curves(self.posterior), longest, haibach_slope(self.slope))

    def in_service(self, miner: str = HAIBACH, raised: Array = 0.0) -> SnCurves:
        """Return the curves under varying loads, where large cycles wear the limit away."""
        curves = Curves(self.posterior, raised)
        k = haibach_slope(self.slope) if miner == HAIBACH else self.slope
        return WithoutLimit(curves, curves.knee(k, self.lives.min()), k)

    def under(self, levels: Levels, miner: str, raised: Array = 0.0) -> Array:
        """Return those curves' lives, with a row for each level and a column for each draw."""
        curves = self.in_service(miner, raised)
        # A few rows at a time stay in the cache, and those far from the knee need fewer steps.
        pieces = np.array_split(levels.stress[:, None], 1 + len(levels.stress) // 4)
        return np.concatenate([curves.life(piece) for piece in pieces])

    def changed(self, change: Callable[[Posterior], Posterior]) -> Self:
        """Return the curves of fewer draws, or of another question."""
        return replace(self, posterior=change(self.posterior))

    def share_below(self, raised: Array) -> Array:
        """Return each draw's share of parts that lie below a curve which is raised so much."""
        return self.posterior.part_shares(self.posterior.log_point + raised)

    def bound(self, draws: Array) -> Array:
        """Return the bound of each row of lives or strengths."""
        point = self.posterior.model.question.safe_point
        return np.array([self.posterior.quantile(row, point) for row in draws])
