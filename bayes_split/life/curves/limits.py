"""Curves in which each part has its own endurance limit, lognormal over the parts."""

import math
from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from scipy import special

from bayes_split.core.arrays import Array
from bayes_split.families.base import Values
from bayes_split.families.ops import NUMPY, Ops
from bayes_split.families.priors import LogNormal, Normal, Prior
from bayes_split.life.curves.lives import Lives
from bayes_split.life.curves.scatter import NORMAL
from bayes_split.life.curves.single import SIGMA, Basquin, Curve

#: The median limit over the lowest stress that broke a specimen, and the s.d. of its logarithm.
_LIMIT, _LIMIT_SCATTER = LogNormal(0.8, 0.35), LogNormal(0.06, 0.8)
#: A scatter range, TN or TS, is the 90% point over the 10% point.
_RANGE = special.ndtri([0.1, 0.9])
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(12)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


class Knee(Basquin):
    """A part whose limit lies below the stress fails on a Basquin line. The others never fail."""

    name = "knee"
    summary = "a line down to a fatigue limit, which differs from part to part"
    key = (
        "k is the slope, SD the median limit and ND the life at the knee. TN and TS are the 90% "
        "point over the 10% point, in life and in the limit; sigma is the scatter of ln N."
    )
    priors: ClassVar[Mapping[str, Prior]] = {
        **Basquin.priors,
        "limit": _LIMIT,
        "limit_scatter": _LIMIT_SCATTER,
    }

    def _over(self, values: Values, rows: Values, xp: Ops) -> Array:
        return xp.log(rows["stress"] / (values["limit"] * rows["floor"])) / values["limit_scatter"]

    def log_density(self, values: Values, rows: Values, xp: Ops) -> Array:
        return xp.log_ndtr(self._over(values, rows, xp)) + super().log_density(values, rows, xp)

    def log_survival(self, values: Values, rows: Values, xp: Ops) -> Array:
        over = self._over(values, rows, xp)
        never, later = (
            xp.log_ndtr(-over),
            xp.log_ndtr(over) + super().log_survival(values, rows, xp),
        )
        return xp.minimum(never + xp.softplus(later - never), 0.0)

    def textbook(self, values: Values, lives: Lives) -> dict[str, Array]:
        stress, life, floor = lives.reference
        limit = values["limit"] * floor
        return {
            "k": values["slope"],
            "SD": limit * stress,
            "ND": life * np.exp(self.log_median(values, {"stress": limit}, NUMPY).clip(max=200)),
            "TN": np.exp(values["sigma"] * np.ptp(self.scatter.from_normal(_RANGE))),
            "TS": np.exp(values["limit_scatter"] * np.ptp(_RANGE)),
        }


class RandomLimit(Curve):
    """ln N = b0 + b1 ln(S - limit) + sigma e, with ln limit ~ N(m, s): Pascual & Meeker (1999).

    So a part's strength at a life is a sum: its limit, plus an excess with log-scale sigma / -b1.
    The sum's law is integrated over whichever of the two varies less, since the other then changes
    smoothly between the Gauss-Hermite points. `level` and `slope` are those of the median part,
    halfway from the reference stress to the top.
    """

    name = "random-limit"
    summary = "a curve that levels off at each part's own limit"
    key = "ln N = b0 + b1 ln(S - limit), with scatter sigma; ln limit has mean m and s.d. s."
    priors: ClassVar[Mapping[str, Prior]] = {
        "level": Normal(-1.0, 3.0),
        "slope": LogNormal(6.0, 1.0),
        "sigma": LogNormal(0.35, SIGMA.sd),
        "limit": LogNormal(0.7, 0.4),
        "limit_scatter": _LIMIT_SCATTER,
    }

    def _shape(self, values: Values, floor: Array, top: Array, xp: Ops) -> tuple[Array, ...]:
        """Return the median limit, the excess at which `level` holds, and -b1."""
        limit, pivot = values["limit"] * floor, top**0.5
        room = xp.softplus(40 * (1 - limit / pivot)) / 40 + 0.05
        return limit, room * pivot, values["slope"] * room

    def _given_nodes(self, values: Values, rows: Values, xp: Ops) -> tuple[Array, ...]:
        """Return whether the nodes fix the limit, and at each the other's score and its slope."""
        limit, excess, power = self._shape(values, rows["floor"], rows["top"], xp)
        log_excess = xp.log(excess) + (values["level"] - rows["log_life"]) / power
        spreads, stress = (values["limit_scatter"], values["sigma"] / power), rows["stress"]
        # Only an excess below the stress can matter.
        reach = xp.exp(xp.minimum(log_excess, xp.log(stress))) * xp.minimum(spreads[1], 1.0)
        on_limit = (limit * spreads[0] < reach)[..., None]

        def pair(of_limit: Array, of_excess: Array) -> tuple[Array, Array]:
            both = of_limit[..., None], of_excess[..., None]
            return xp.where(on_limit, *both), xp.where(on_limit, *both[::-1])

        (centre, other_centre), (spread, other_spread) = (
            pair(xp.log(limit), log_excess),
            pair(*spreads),
        )
        nodes = xp.where(on_limit, _NODES, self.scatter.from_normal(_NODES))
        fixed = xp.exp(xp.minimum(centre + spread * nodes, 60.0))
        rest = xp.maximum(stress[..., None] - fixed, 1e-12)
        score = xp.where(rest > 1e-12, (xp.log(rest) - other_centre) / other_spread, -600.0)
        # A longer life shrinks the excess, which raises the other's score at this rate.
        rate = xp.where(on_limit, 1.0, fixed / rest) / (other_spread * power[..., None])
        return on_limit, score, rate

    def _either(self, on_limit: Array, term: str, score: Array, xp: Ops) -> Array:
        own = getattr(self.scatter, term)(score, xp)
        return (
            own
            if self.scatter is NORMAL
            else xp.where(on_limit, own, getattr(NORMAL, term)(score, xp))
        )

    def log_density(self, values: Values, rows: Values, xp: Ops) -> Array:
        on_limit, score, rate = self._given_nodes(values, rows, xp)
        density = xp.exp(self._either(on_limit, "log_density", score, xp)) * rate
        return xp.log((density * _WEIGHTS).sum(axis=-1) + 1e-200)

    def log_survival(self, values: Values, rows: Values, xp: Ops) -> Array:
        on_limit, score, _ = self._given_nodes(values, rows, xp)
        survival = (self._either(on_limit, "survival", score, xp) * _WEIGHTS).sum(axis=-1)
        return xp.log(xp.clip(survival, 1e-200, 1.0))

    def textbook(self, values: Values, lives: Lives) -> dict[str, Array]:
        stress, life, floor = lives.reference
        limit, excess, power = self._shape(values, floor, lives.top, NUMPY)
        return {
            "b0": values["level"] + math.log(life) + power * np.log(excess * stress),
            "b1": -power,
            "m": np.log(limit * stress),
            "s": values["limit_scatter"],
            "endurance_limit": limit * stress,
        }
