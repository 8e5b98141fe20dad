"""Stress-life models (Miranda 2020, chapter 3), written once for NumPy and PyTensor.

They see `stress` relative to the geometric mean stress of the failures, and `log_life` relative to
their geometric mean life, so the priors hold in any unit. `floor` is the lowest such stress at
which a specimen failed: an endurance limit lies below it.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from bayes_split.errors import InputError, positive
from bayes_split.families.base import Values
from bayes_split.families.ops import Array, Ops
from bayes_split.families.priors import LogNormal, Normal, Prior, ScaledBeta

_LOG_ROOT_2_PI = 0.5 * math.log(2 * math.pi)
_LEVEL, _SLOPE, _SIGMA = Normal(0.0, 3.0), LogNormal(7.0, 1.0), LogNormal(0.5, 0.9)
_LIMIT = ScaledBeta(1e-6, 1.0, 1.0, 1.0)
_WEIGHT = {"short_logit": Normal(0.0, 1.5), "short_rise": LogNormal(8.0, 1.0)}
#: Gauss-Legendre points on (0, 1) for the law of a sum of two lives.
_NODES, _NODE_WEIGHTS = (np.polynomial.legendre.leggauss(16) + np.array([[1], [0]])) / 2


def lognormal_terms(log_life: Array, centre: Array, sigma: Array, xp: Ops) -> tuple[Array, Array]:
    """Return the log density of log life, and the log probability of outliving it."""
    z = (log_life - centre) / sigma
    return -0.5 * z**2 - xp.log(sigma) - _LOG_ROOT_2_PI, xp.log_ndtr(-z)


class Curve(ABC):
    """A law of life at each stress."""

    name: ClassVar[str]
    priors: ClassVar[Mapping[str, Prior]]

    @abstractmethod
    def terms(self, values: Values, rows: Values, xp: Ops) -> tuple[Array, Array]:
        """Return the log density of each row's log life, and its log survival."""

    def log_likelihood(self, values: Values, rows: Values, xp: Ops) -> Array:
        """A failure counts by its density; a run-out by the chance of outliving it."""
        density, survival = self.terms(values, rows, xp)
        return rows["failed"] * density + (1 - rows["failed"]) * survival

    def textbook(
        self, values: Values, stress: float, life: float, floor: float
    ) -> dict[str, Array]:
        """Return the usual parameters in the user's units, given the two reference values."""
        return {}


class _SingleMode(Curve):
    @abstractmethod
    def log_median(self, values: Values, rows: Values, xp: Ops) -> Array: ...

    def terms(self, values: Values, rows: Values, xp: Ops) -> tuple[Array, Array]:
        return lognormal_terms(
            rows["log_life"], self.log_median(values, rows, xp), values["sigma"], xp
        )


class Basquin(_SingleMode):
    """log N = a + b log S."""

    name = "basquin"
    priors: ClassVar[Mapping[str, Prior]] = {"level": _LEVEL, "slope": _SLOPE, "sigma": _SIGMA}

    def log_median(self, values: Values, rows: Values, xp: Ops) -> Array:
        return values["level"] - values["slope"] * xp.log(rows["stress"])

    def textbook(
        self, values: Values, stress: float, life: float, floor: float
    ) -> dict[str, Array]:
        return {
            "a": values["level"] + math.log(life) + values["slope"] * math.log(stress),
            "b": -values["slope"],
        }


class Stromeyer(_SingleMode):
    """S = endurance_limit + (a / N)^b. `slope` is the log-log slope at the reference stress."""

    name = "stromeyer"
    priors: ClassVar[Mapping[str, Prior]] = {**Basquin.priors, "limit": _LIMIT}

    def log_excess(self, values: Values, rows: Values, xp: Ops) -> Array:
        """Return log(S - limit), relative to its value at the reference stress."""
        limit = values["limit"] * rows["floor"]
        return xp.log(xp.maximum((rows["stress"] - limit) / (1 - limit), 1e-30))

    def log_median(self, values: Values, rows: Values, xp: Ops) -> Array:
        exponent = values["slope"] * (1 - values["limit"] * rows["floor"])
        return values["level"] - exponent * self.log_excess(values, rows, xp)

    def textbook(
        self, values: Values, stress: float, life: float, floor: float
    ) -> dict[str, Array]:
        limit = values["limit"] * floor
        return {"endurance_limit": limit * stress, "b": 1 / (values["slope"] * (1 - limit))}


class Bastenaire(Stromeyer):
    """N = A exp(-((S - endurance_limit) / B)^C) / (S - endurance_limit)."""

    name = "bastenaire"
    priors: ClassVar[Mapping[str, Prior]] = {
        "level": _LEVEL,
        "drop": LogNormal(2.0, 1.2),
        "C": LogNormal(1.3, 0.6),
        "sigma": _SIGMA,
        "limit": _LIMIT,
    }

    def log_median(self, values: Values, rows: Values, xp: Ops) -> Array:
        excess = self.log_excess(values, rows, xp)
        return (
            values["level"]
            - excess
            - values["drop"] * xp.expm1(xp.minimum(values["C"] * excess, 50.0)) / values["C"]
        )

    def textbook(
        self, values: Values, stress: float, life: float, floor: float
    ) -> dict[str, Array]:
        limit, power = values["limit"] * floor, values["C"]
        return {
            "endurance_limit": limit * stress,
            "B": stress * (1 - limit) * (power / values["drop"]) ** (1 / power),
        }


class TwoMode(Curve):
    """Two Basquin lines. The share of short lives is logistic in stress, and rises with it."""

    name = "two-mode"
    priors: ClassVar[Mapping[str, Prior]] = {
        "level": Normal(-0.7, 2.0),
        "slope": _SLOPE,
        "sigma": LogNormal(0.35, 0.6),
        "gap": LogNormal(1.5, 0.6),
        "long_slope": _SLOPE,
        "long_sigma": LogNormal(0.6, 0.6),
        **_WEIGHT,
    }

    def centres(self, values: Values, rows: Values, xp: Ops) -> tuple[Array, Array]:
        log_stress = xp.log(rows["stress"])
        long_level = values["level"] + values["gap"]
        return values["level"] - values["slope"] * log_stress, long_level - values[
            "long_slope"
        ] * log_stress

    def long_terms(self, values: Values, rows: Values, xp: Ops) -> tuple[Array, Array]:
        return lognormal_terms(
            rows["log_life"], self.centres(values, rows, xp)[1], values["long_sigma"], xp
        )

    def terms(self, values: Values, rows: Values, xp: Ops) -> tuple[Array, Array]:
        logit = values["short_logit"] + values["short_rise"] * (rows["stress"] - 1)
        short = lognormal_terms(
            rows["log_life"], self.centres(values, rows, xp)[0], values["sigma"], xp
        )
        density, survival = (
            long - xp.softplus(logit) + xp.softplus(logit + own - long)
            for own, long in zip(short, self.long_terms(values, rows, xp))
        )
        return density, survival

    def textbook(
        self, values: Values, stress: float, life: float, floor: float
    ) -> dict[str, Array]:
        return {"even_stress": stress * (1 - values["short_logit"] / values["short_rise"])}


def _smaller_half(
    log_life: Array, own: tuple[Array, Array], other: tuple[Array, Array], xp: Ops
) -> list[Array]:
    """Integrate over one life where it is under half of the total, given (centre, sigma) of each.

    Return that part of the total's density and survival, and the chance that it is over half.
    """
    top = (log_life - math.log(2) - own[0]) / own[1]
    high = xp.clip(top, -12.0, 6.0)[..., None]
    width = xp.maximum(high, 0.0) + 4.5
    # The points crowd towards the top, where the other life's density can change fast.
    z, weights = high - width * _NODES**1.5, width * 1.5 * _NODES**0.5 * _NODE_WEIGHTS
    weights = weights * xp.exp(-0.5 * z**2)
    # Scaled to the exact total, or their small error would swamp a 0.1% share.
    weights = weights * xp.ndtr(high) / weights.sum(axis=-1)[..., None]
    rest = 1 - 0.5 * xp.exp(own[1][..., None] * xp.minimum(z - top[..., None], 0.0))
    other_z = (xp.log(rest) + (log_life - other[0])[..., None]) / other[1][..., None]
    density = (weights * xp.exp(-0.5 * other_z**2 - _LOG_ROOT_2_PI) / rest).sum(axis=-1) / other[1]
    return [density, (weights * xp.ndtr(-other_z)).sum(axis=-1), xp.ndtr(-top)]


class InitiationPropagation(TwoMode):
    """Life is crack propagation alone, or else initiation plus propagation.

    By `paris_life`, propagation life falls as stress^-m, so `slope` is the Paris exponent. The
    `gap` and `long_` values describe initiation.
    """

    name = "initiation-propagation"
    priors: ClassVar[Mapping[str, Prior]] = {**TwoMode.priors, "slope": LogNormal(3.5, 0.4)}

    def long_terms(self, values: Values, rows: Values, xp: Ops) -> tuple[Array, Array]:
        lives = list(zip(self.centres(values, rows, xp), (values["sigma"], values["long_sigma"])))
        first, second = (
            _smaller_half(rows["log_life"], own, other, xp) for own, other in (lives, lives[::-1])
        )
        survival = first[1] + second[1] + first[2] * second[2]
        return xp.log(first[0] + second[0] + 1e-200), xp.log(xp.clip(survival, 1e-200, 1.0))


CURVES: dict[str, Curve] = {
    curve.name: curve()
    for curve in (Basquin, Stromeyer, Bastenaire, TwoMode, InitiationPropagation)
}


def paris_life(
    stress_range: float, c: float, m: float, start: float, end: float, geometry: float = 1.0
) -> float:
    """Return the cycles in which a crack grows from `start` to `end`.

    It integrates the Paris law, da/dN = c (geometry * stress_range * sqrt(pi a))^m.
    """
    if positive("start", start) >= positive("end", end):
        raise InputError(f"The crack must grow, but start is {start:g} and end is {end:g}.")
    power, growth = 1 - positive("m", m) / 2, math.log(end / start)
    integral = start**power * (math.expm1(power * growth) / power if power else growth)
    intensity = (
        positive("geometry", geometry) * positive("stress_range", stress_range) * math.sqrt(math.pi)
    )
    return integral / (positive("c", c) * intensity**m)
