"""What a family of strength laws must provide.

Every family is a straight line on its own probability paper:

    score(F(s)) = level + slope * log(s / anchor)

so it need only define the score and its inverse. The sampled coordinates are the share that fails
at the anchor stress, the spread, and any shapes. Unlike a family's textbook parameters these are
unit-free and nearly independent after a stage of tests.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.families.ops import NUMPY, Ops
from bayes_split.families.priors import LogNormal, Prior

Values = Mapping[str, Array]

#: The spread is log(stress at the first share / stress at the second).
SPREAD_LOG_SHARES = (math.log(0.25), math.log(1e-3))
#: The scatter is half the range between the outer two points, over the middle one.
SCATTER_SHARES = (0.1587, 0.5, 0.8413)


class Family(ABC):
    """A family of strength laws. Subclass it, then call `register_family`."""

    name: ClassVar[str]
    summary: ClassVar[str]
    #: The spread (or what stands for it) first, then any shapes.
    priors: ClassVar[Mapping[str, Prior]] = {"spread": LogNormal(0.44, 1.3)}
    #: The spread divided by the standard deviation of log strength; None if it has no such tie.
    spread_per_scatter: ClassVar[float | None] = 3.2
    #: Priors that take the place of those above where weakened specimens measure the tail.
    priors_with_cuts: ClassVar[Mapping[str, Prior]] = {}

    @abstractmethod
    def score(self, log_share: Array, values: Values, xp: Ops) -> Array:
        """Return the probability-paper height of log F. It must rise with F."""

    @abstractmethod
    def log_share(self, score: Array, values: Values, xp: Ops) -> Array:
        """Return log F: the inverse of `score`."""

    def slope(self, level: Array, values: Values, xp: Ops) -> Array:
        """Return the slope of the line that has the given spread."""
        upper, lower = (self.score(share, values, xp) for share in SPREAD_LOG_SHARES)
        return (upper - lower) / values["spread"]

    def spread_for(self, log_sd: float, priors: Mapping[str, Prior]) -> float | None:
        """Return the spread that goes with a standard deviation of log strength, if one does."""
        return self.spread_per_scatter and self.spread_per_scatter * log_sd

    def to_axis(self, log_ratio: Array, xp: Ops) -> Array:
        """Return the position of log(s / anchor) along the paper's stress axis."""
        return log_ratio

    def from_axis(self, position: Array, xp: Ops) -> Array:
        """Return log(s / anchor): the inverse of `to_axis`."""
        return position

    def for_upper_tail(self) -> "Family":
        """Return the family to use when the share wanted is over a half."""
        return self

    def for_named(self, priors: Collection[str]) -> "Family":
        """Return the family to use when the user sets these priors."""
        return self

    def parameters(self, law: "Law", anchor: float) -> dict[str, Array]:
        """Return the family's textbook parameters, in the user's unit."""
        return {}


@dataclass(frozen=True)
class Law:
    """One law of a family, or an array of them. Stresses enter as log(s / anchor)."""

    family: Family
    values: Values
    level: Array
    slope: Array
    xp: Ops = NUMPY

    def log_cdf(self, log_ratio: Array) -> Array:
        """Return the log of the share that fails."""
        score = self.level + self.slope * self.family.to_axis(log_ratio, self.xp)
        return self.family.log_share(score, self.values, self.xp)

    def log_quantile(self, log_share: Array) -> Array:
        """Return log(s / anchor) at which a given share fails."""
        score = self.family.score(log_share, self.values, self.xp)
        return self.family.from_axis((score - self.level) / self.slope, self.xp)


def log_between(lower: Array, upper: Array, xp: Ops) -> Array:
    """Return the log of the difference of two shares, from their logs. It is never quite zero."""
    return upper + xp.log1mexp(xp.minimum(lower - upper, -1e-100))


def log_complement(log_share: Array) -> Array:
    """Return log(1 - share), to the absolute accuracy that a likelihood needs."""
    return np.log(-np.expm1(log_share))
