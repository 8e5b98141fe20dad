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

#: The log of a share is held below this, so that 1 - share has a log.
ALMOST_ALL = -1e-290
#: Clipping keeps values and gradients finite. It acts on shares beyond exp(-LIMIT).
LIMIT = 600.0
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
    #: The textbook parameters that fix a law, and those that may take a prior in place of ours.
    textbook: ClassVar[tuple[str, ...]] = ()
    stand_ins: ClassVar[Mapping[str, str]] = {}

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

    def scale(self, values: Values) -> Array:
        """Return the stress at which the score is zero, from the textbook parameters."""
        return values["scale"]

    def line(self, values: Values, log_share: Array, anchor: Array, xp: Ops) -> tuple[Array, Array]:
        """Return the level and the slope: by the share at the anchor, or else by the scale."""
        if log_share is None:
            slope = self.slope(0.0, values, xp)
            return slope * xp.log(anchor / self.scale(values)), slope
        level = self.score(log_share, values, xp)
        return level, self.slope(level, values, xp)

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

    def log_exceedance(self, tests: Values) -> Array:
        """Return log(F(stress) / F(cut)): the share that fails among parts weaker than a cut.

        `tests` has the "levels" and the "cuts" as log ratios, and 1 where a test is "marked" with a
        cut. "at" and "cut_at" say which of them each test has.
        """
        at_stress = self.log_cdf(tests["levels"])[tests["at"]]
        at_cut = tests["marked"] * self.log_cdf(tests["cuts"])[tests["cut_at"]]
        return self.xp.minimum(at_stress - at_cut, ALMOST_ALL)

    def scale(self, anchor: Array) -> Array:
        """Return the stress at which the score is zero."""
        return anchor * self.xp.exp(self.xp.clip(-self.level / self.slope, -300.0, 300.0))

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
