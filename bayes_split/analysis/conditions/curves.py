"""S-N curves between tested conditions: each draw's two curves, joined at every life."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from bayes_split.analysis.conditions.between import Between
from bayes_split.analysis.conditions.line import Line
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.sn_curves import FARTHEST, FittedLives, SnCurves
from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.service_settings import HAIBACH
from bayes_split.inference.posterior import Posterior

#: Between lives this close in log, a curve is straight to within 0.1% of its stress.
_STEPS = np.arange(-FARTHEST, FARTHEST, 0.25)


def lives_about(posterior: Posterior) -> Array:
    """Return the lives at which curves are tabulated, as a column."""
    return posterior.model.anchor_life * np.exp(_STEPS)[:, None]


def life_in_a_table(stress: Array, lives: Array, strengths: Array) -> Array:
    """Return the life at a column of stresses, from each draw's strengths at those lives."""
    log_stress, log_lives = -np.log(stress[:, 0]), np.log(lives[:, 0])
    each_draw = [np.interp(log_stress, curve, log_lives) for curve in -np.log(strengths.T)]
    return np.exp(each_draw).T


@dataclass(frozen=True)
class JoinedCurves:
    low: SnCurves
    high: SnCurves
    line: Line
    lives: Array

    def strength(self, cycles: Array) -> Array:
        return self.line.drawn(self.low.strength(cycles), self.high.strength(cycles))

    @cached_property
    def _table(self) -> Array:
        return self.strength(self.lives)

    def life(self, stress: Array) -> Array:
        return life_in_a_table(stress, self.lives, self._table)


@dataclass(frozen=True, kw_only=True)
class LivesBetween(FittedLives):
    low: FittedLives
    high: FittedLives
    line: Line

    @property
    def longest_test(self) -> float:
        return min(self.low.longest_test, self.high.longest_test)

    def _joined(self, low: SnCurves, high: SnCurves) -> JoinedCurves:
        return JoinedCurves(low, high, self.line, lives_about(self.posterior))

    @property
    def at_one_stress(self) -> SnCurves:
        return self._joined(self.low.at_one_stress, self.high.at_one_stress)

    def in_service(self, miner: str = HAIBACH, raised: Array = 0.0) -> SnCurves:
        return self._joined(self.low.in_service(miner, raised), self.high.in_service(miner, raised))

    def changed(self, change: Callable[[Posterior], Posterior]) -> Self:
        low, high = self.low.changed(change), self.high.changed(change)
        return replace(self, posterior=change(self.posterior), low=low, high=high)

    def share_below(self, raised: Array) -> Array:
        """The true share lies between the neighbours', so take the greater."""
        return np.maximum(self.low.share_below(raised), self.high.share_below(raised))


def lives_at(name: str, fitted: Fitted) -> FittedLives:
    """Return a tested condition's curves, or say which one has none."""
    try:
        return FittedLives.of(fitted)
    except InputError as error:
        if fitted.question.life is None:
            raise
        raise InputError(error.message.after(f"{name}: ")) from None


def lives_of(fitted: Fitted) -> FittedLives:
    """Return the curves of any fit, tested or not."""
    if not isinstance(fitted, Between):
        return FittedLives.of(fitted)
    low, high = (lives_at(*side) for side in fitted.sides.items())
    return LivesBetween(fitted.posterior, fitted.trials, low=low, high=high, line=fitted.line)
