"""Curves with two modes of failure (Miranda 2020, chapter 3)."""

import math
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.families.base import Values
from bayes_split.families.ops import Ops
from bayes_split.families.priors import LogNormal, Normal, Prior
from bayes_split.life.curves.lives import Lives
from bayes_split.life.curves.scatter import NORMAL
from bayes_split.life.curves.single import SLOPE, Curve, line_terms

_WEIGHT = {"short_logit": Normal(0.0, 1.5), "short_rise": LogNormal(8.0, 1.0)}
#: Gauss-Legendre points on (0, 1) for the law of a sum of two lives.
_NODES, _NODE_WEIGHTS = (np.polynomial.legendre.leggauss(16) + np.array([[1], [0]])) / 2


class TwoMode(Curve):
    """Two Basquin lines. The share of short lives is logistic in stress, and rises with it."""

    name = "two-mode"
    summary = "a short and a long mode of failure"
    priors: ClassVar[Mapping[str, Prior]] = {
        "level": Normal(-0.7, 2.0),
        "slope": SLOPE,
        "sigma": LogNormal(0.35, 0.6),
        "gap": LogNormal(1.5, 0.6),
        "long_slope": SLOPE,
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
        return line_terms(
            rows["log_life"],
            self.centres(values, rows, xp)[1],
            values["long_sigma"],
            xp,
            self.scatter,
        )

    def terms(self, values: Values, rows: Values, xp: Ops) -> tuple[Array, Array]:
        logit = values["short_logit"] + values["short_rise"] * (rows["stress"] - 1)
        short = line_terms(
            rows["log_life"], self.centres(values, rows, xp)[0], values["sigma"], xp, self.scatter
        )
        density, survival = (
            long - xp.softplus(logit) + xp.softplus(logit + own - long)
            for own, long in zip(short, self.long_terms(values, rows, xp))
        )
        return density, survival

    def log_density(self, values: Values, rows: Values, xp: Ops) -> Array:
        return self.terms(values, rows, xp)[0]

    def log_survival(self, values: Values, rows: Values, xp: Ops) -> Array:
        return self.terms(values, rows, xp)[1]

    def textbook(self, values: Values, lives: Lives) -> dict[str, Array]:
        stress = lives.reference[0]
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
    density = (weights * xp.exp(NORMAL.log_density(other_z, xp)) / rest).sum(axis=-1) / other[1]
    return [density, (weights * xp.ndtr(-other_z)).sum(axis=-1), xp.ndtr(-top)]


class InitiationPropagation(TwoMode):
    """Life is crack propagation alone, or else initiation plus propagation.

    By `paris_life`, propagation life falls as stress^-m, so `slope` is the Paris exponent. The
    `gap` and `long_` values describe initiation.
    """

    name = "initiation-propagation"
    summary = "the life to start a crack, plus the life to grow it"
    priors: ClassVar[Mapping[str, Prior]] = {**TwoMode.priors, "slope": LogNormal(3.5, 0.4)}

    def long_terms(self, values: Values, rows: Values, xp: Ops) -> tuple[Array, Array]:
        lives = list(zip(self.centres(values, rows, xp), (values["sigma"], values["long_sigma"])))
        first, second = (
            _smaller_half(rows["log_life"], own, other, xp) for own, other in (lives, lives[::-1])
        )
        survival = first[1] + second[1] + first[2] * second[2]
        return xp.log(first[0] + second[0] + 1e-200), xp.log(xp.clip(survival, 1e-200, 1.0))
