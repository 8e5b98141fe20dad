"""A second cause of failure, which no reading sees and ordinary specimens may be too few to show.

A share w of parts also has a strength from the family's law, stretched 1 + k times about its 90%
point. So 1 - F = (1 - F1)(1 - w F2).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from bayes_split.core.arrays import Array
from bayes_split.families.base import Law
from bayes_split.families.ops import Ops
from bayes_split.families.priors import LogitNormal, LogNormal, Prior

#: For a cautious bound: there may be such parts.
POSSIBLE: Mapping[str, Prior] = {
    "unseen_share": LogitNormal(0.005, 2.0),
    "unseen_stretch": LogNormal(2.0, 0.5),
}
#: For a lab that machines flaws, and so expects flawed parts; and for its cautious bound.
LIKELY: Mapping[str, Prior] = {
    "unseen_share": LogitNormal(0.01, 1.7),
    "unseen_stretch": LogNormal(2.5, 0.6),
}
COMMON: Mapping[str, Prior] = {**LIKELY, "unseen_share": LogitNormal(0.05, 1.5)}


def either(log_first: Array, log_second: Array, xp: Ops) -> Array:
    """Return the log share that fails from one or both of two independent causes."""
    only_second = log_second + xp.log1mexp(xp.minimum(log_first, -1e-12))
    larger, smaller = xp.maximum(log_first, only_second), xp.minimum(log_first, only_second)
    return xp.minimum(larger + xp.softplus(smaller - larger), -1e-14)


@dataclass(frozen=True)
class TwoCauses(Law):
    """The law of strength over all parts, with the second cause."""

    @cached_property
    def seen(self) -> Law:
        """The law without it."""
        return Law(self.family, self.values, self.level, self.slope, self.xp)

    @cached_property
    def _pivot(self) -> Array:
        return self.seen.log_quantile(math.log(0.9))

    def log_unseen(self, log_ratio: Array) -> Array:
        """Return the log share that fails from the second cause."""
        shrunk = self._pivot + (log_ratio - self._pivot) / (1 + self.values["unseen_stretch"])
        return self.xp.log(self.values["unseen_share"]) + self.seen.log_cdf(shrunk)

    def log_cdf(self, log_ratio: Array) -> Array:
        return either(self.seen.log_cdf(log_ratio), self.log_unseen(log_ratio), self.xp)

    def _by_one_cause(self, log_share: Array) -> Array:
        """Return the lowest stress at which either cause alone gives this share."""
        xp, among_them = self.xp, log_share - self.xp.log(self.values["unseen_share"])
        second = self.seen.log_quantile(xp.minimum(among_them, -1e-6)) - self._pivot
        second = self._pivot + second * (1 + self.values["unseen_stretch"])
        # A cause that is rarer than the share never gives it alone.
        return xp.minimum(
            self.seen.log_quantile(log_share), second + 1e6 * xp.maximum(among_them, 0.0)
        )

    def log_quantile(self, log_share: Array) -> Array:
        """Solve by false position, between where one cause gives half the share and all of it."""
        point, high = self._by_one_cause(log_share - math.log(2)), self._by_one_cause(log_share)
        excess = self.log_cdf(high) - log_share
        for _ in range(4):
            short = self.xp.maximum(log_share - self.log_cdf(point), 0.0)
            point = point + (high - point) * short / (short + self.xp.maximum(excess, 1e-12))
        return point
