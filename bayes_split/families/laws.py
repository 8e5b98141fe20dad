"""The default family, and three that engineers know. The papers' two are in `papers`."""

import math
from collections.abc import Collection, Mapping
from typing import ClassVar

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.names import DEFAULT_FAMILY
from bayes_split.families.base import LIMIT, SCATTER_SHARES, SPREAD_LOG_SHARES, Family, Law, Values
from bayes_split.families.ops import NUMPY, Ops
from bayes_split.families.priors import LogNormal, Prior, ScaledBeta

#: Below this log share, 1 - exp(-x) equals x to rounding.
FAR_TAIL = -36.0
#: The default family bends at the first share, over about the distance to the second.
_CORNER_LOG_SHARES = (math.log(0.1), math.log(0.15))


def _body_score(log_share: Array, values: Values, xp: Ops) -> Array:
    return -xp.softplus_inverse(xp.exp(values["theta"] * xp.log(-log_share)))


class ParetoWeibull(Family):
    """-log F = softplus(-score)^(1/theta). theta = 1 is a Pareto tail of 1/R, 0 a Weibull tail."""

    name = DEFAULT_FAMILY
    summary = "a tail that may be anything from light (Weibull in the reciprocal) to a power law"
    priors: ClassVar[Mapping[str, Prior]] = {**Family.priors, "theta": ScaledBeta(0.05, 1.65)}
    textbook = ("scale", "g", "theta")

    def score(self, log_share: Array, values: Values, xp: Ops) -> Array:
        return _body_score(log_share, values, xp)

    def log_share(self, score: Array, values: Values, xp: Ops) -> Array:
        log_hazard = xp.log(xp.softplus(-xp.minimum(score, LIMIT))) / values["theta"]
        return -xp.exp(xp.clip(log_hazard, -LIMIT, LIMIT))

    def slope(self, level: Array, values: Values, xp: Ops) -> Array:
        if "g" in values:
            return 1 / values["g"]
        upper, lower = (_body_score(share, values, xp) for share in SPREAD_LOG_SHARES)
        return (upper - lower) / values["spread"]

    def parameters(self, law: Law, anchor: float) -> dict[str, Array]:
        return {"g": 1 / law.slope, "scale": law.scale(anchor)}

    def for_upper_tail(self) -> Family:
        return _STRAIGHT_MIRRORED


class BentParetoWeibull(ParetoWeibull):
    """The same body, whose weakest tenth lies `bend` times as far out as the body would put it.

    Real weak tails part from their bodies so, and then run straight. A larger theta would hold
    them too, but it goes on curving, which costs far more at 0.1%. The corner is a hyperbola, so
    it has an inverse in closed form. `spread` is that of the body.
    """

    summary = "a body of any usual shape, and a weak tail that may be much longer than it suggests"
    priors: ClassVar[Mapping[str, Prior]] = {
        "spread": LogNormal(0.28, 1.2),
        "theta": ScaledBeta(0.05, 1.2, 2.0, 3.0),
        "bend": ScaledBeta(0.7, 5.0, 1.0, 1.0),
    }
    #: Cuts measure the tail, so it must be free to go on curving where they show that it does.
    priors_with_cuts: ClassVar[Mapping[str, Prior]] = {
        "theta": ScaledBeta(0.05, 3.0, 3.0, 2.0),
        "bend": ScaledBeta(0.7, 5.0, 1.0, 6.0),
    }

    def _corner(self, values: Values, xp: Ops) -> tuple[Array, Array]:
        """Return the body's score at the corner, and the square of the corner's width."""
        at, beside = (_body_score(share, values, xp) for share in _CORNER_LOG_SHARES)
        return at, (beside - at) ** 2

    def score(self, log_share: Array, values: Values, xp: Ops) -> Array:
        (corner, round_), bend = self._corner(values, xp), values["bend"]
        over = super().score(log_share, values, xp) - corner
        return corner + (bend + 1) / 2 * over - (bend - 1) / 2 * (over**2 + round_) ** 0.5

    def log_share(self, score: Array, values: Values, xp: Ops) -> Array:
        (corner, round_), bend = self._corner(values, xp), values["bend"]
        over, half = score - corner, 0.5 / bend
        over = (0.5 + half) * over + (0.5 - half) * (over**2 + bend * round_) ** 0.5
        return super().log_share(corner + over, values, xp)

    def spread_for(self, log_sd: float, priors: Mapping[str, Prior]) -> float:
        usual = {"theta": priors["theta"].value(priors["theta"].coordinate(0.5))}
        low, _, high = _body_score(np.log(SCATTER_SHARES), usual, NUMPY)
        return float(log_sd * self.slope(0, {**usual, "spread": (high - low) / 2}, NUMPY))

    def for_upper_tail(self) -> Family:
        return _BENT_MIRRORED

    def for_named(self, priors: Collection[str]) -> Family:
        # A prior on theta or the spread is one on the whole tail, unless the bend is named too.
        return _STRAIGHT if {"theta", "spread"} & {*priors} and "bend" not in priors else self


class _Mirrored(ParetoWeibull):
    """The same law turned over, so that its shapes free the upper tail instead of the lower."""

    summary = "an upper tail that may be anything from light (Weibull) to a power law"

    def score(self, log_share: Array, values: Values, xp: Ops) -> Array:
        return -super().score(xp.log1mexp(log_share), values, xp)

    def log_share(self, score: Array, values: Values, xp: Ops) -> Array:
        return xp.log1mexp(xp.maximum(super().log_share(-score, values, xp), -LIMIT))


class _BentMirrored(_Mirrored, BentParetoWeibull):
    summary = (
        "a body of any usual shape, and an upper tail that may be much longer than it suggests"
    )


_STRAIGHT, _STRAIGHT_MIRRORED, _BENT_MIRRORED = ParetoWeibull(), _Mirrored(), _BentMirrored()


class WeibullStrength(Family):
    """F(s) = 1 - exp(-(s / scale)^shape)."""

    name = "weibull-strength"
    summary = "a Weibull law, as for brittle materials"
    spread_per_scatter = 4.41
    textbook = ("scale", "shape")

    def score(self, log_share: Array, values: Values, xp: Ops) -> Array:
        near = xp.maximum(log_share, FAR_TAIL)
        return xp.log(-xp.log1mexp(near)) + (log_share - near)

    def log_share(self, score: Array, values: Values, xp: Ops) -> Array:
        near = xp.log1mexp(-xp.exp(xp.clip(score, FAR_TAIL, float(np.log(LIMIT)))))
        return near + xp.minimum(score - FAR_TAIL, 0.0)

    def slope(self, level: Array, values: Values, xp: Ops) -> Array:
        return values["shape"] if "shape" in values else super().slope(level, values, xp)

    def parameters(self, law: Law, anchor: float) -> dict[str, Array]:
        return {"scale": law.scale(anchor), "shape": law.slope}


class Lognormal(Family):
    """F(s) = Phi(log(s / median) / sigma_log)."""

    name = "lognormal"
    summary = "a lognormal law"
    spread_per_scatter = 2.42
    textbook = ("median", "sigma_log")

    def score(self, log_share: Array, values: Values, xp: Ops) -> Array:
        return xp.ndtri_exp(log_share)

    def log_share(self, score: Array, values: Values, xp: Ops) -> Array:
        return xp.log_ndtr(xp.minimum(score, 34.0))

    def slope(self, level: Array, values: Values, xp: Ops) -> Array:
        return (
            1 / values["sigma_log"] if "sigma_log" in values else super().slope(level, values, xp)
        )

    def scale(self, values: Values) -> Array:
        return values["median"]

    def parameters(self, law: Law, anchor: float) -> dict[str, Array]:
        return {"median": law.scale(anchor), "sigma_log": 1 / law.slope}


class Normal(Lognormal):
    """F(s) = Phi((s - mu) / sigma). A finite spread keeps the 0.1% point above zero."""

    name = "normal"
    summary = "a normal law"
    spread_per_scatter = 2.7
    textbook = ("mu", "sigma")

    def scale(self, values: Values) -> Array:
        return values["mu"]

    def slope(self, level: Array, values: Values, xp: Ops) -> Array:
        if "sigma" in values:  # whose anchor is then mu
            return values["mu"] / values["sigma"]
        upper, lower = (self.score(share, values, xp) for share in SPREAD_LOG_SHARES)
        growth = xp.expm1(xp.minimum(values["spread"], LIMIT))
        return xp.maximum(level - lower + (upper - lower) / growth, 1e-9)

    def to_axis(self, log_ratio: Array, xp: Ops) -> Array:
        return xp.expm1(log_ratio)

    def from_axis(self, position: Array, xp: Ops) -> Array:
        # A quantile at or below zero stress is reported as a billionth of the anchor.
        return xp.log1p(xp.maximum(position, -1 + 1e-9))

    def parameters(self, law: Law, anchor: float) -> dict[str, Array]:
        return {"mu": anchor * (1 - law.level / law.slope), "sigma": anchor / law.slope}
