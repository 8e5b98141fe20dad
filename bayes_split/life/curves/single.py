"""Stress-life models, written once for NumPy and PyTensor, and the three with one median curve.

They see `stress` relative to the geometric mean stress of the failures, and `log_life` relative to
their geometric mean life, so the priors hold in any unit. `floor` and `top` are the lowest and the
highest such stress at which a specimen failed.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.families.base import Values
from bayes_split.families.ops import NUMPY, Ops
from bayes_split.families.priors import LogNormal, Normal, Prior, ScaledBeta
from bayes_split.life.curves.lives import Lives
from bayes_split.life.curves.scatter import NORMAL, Scatter

LEVEL, SLOPE, SIGMA = Normal(0.0, 3.0), LogNormal(7.0, 1.0), LogNormal(0.5, 0.9)
_LIMIT = ScaledBeta(1e-6, 1.0, 1.0, 1.0)


def line_terms(
    log_life: Array, centre: Array, sigma: Array, xp: Ops, scatter: Scatter = NORMAL
) -> tuple[Array, Array]:
    """Return the log density of log life, and the log probability of outliving it."""
    z = (log_life - centre) / sigma
    return scatter.log_density(z, xp) - xp.log(sigma), scatter.log_survival(z, xp)


class Curve(ABC):
    """A law of life at each stress."""

    name: ClassVar[str]
    #: The curve in a few words, and what its parameters are.
    summary: ClassVar[str]
    key: ClassVar[str] = "sigma is the scatter of ln N."
    priors: ClassVar[Mapping[str, Prior]]
    #: What is known to be wrong with it, whatever the data.
    caution: ClassVar[str] = ""

    def __init__(self, scatter: Scatter = NORMAL) -> None:
        self.scatter = scatter

    @abstractmethod
    def log_density(self, values: Values, rows: Values, xp: Ops) -> Array:
        """Return the log density of each row's log life."""

    @abstractmethod
    def log_survival(self, values: Values, rows: Values, xp: Ops) -> Array:
        """Return the log probability of outliving it."""

    def log_likelihood(self, values: Values, rows: Values, xp: Ops) -> Array:
        """A failure counts by its density; a run-out by the chance of outliving it."""
        failed, terms = rows["failed"], (self.log_survival, self.log_density)
        if xp is not NUMPY:
            return failed * terms[1](values, rows, xp) + (1 - failed) * terms[0](values, rows, xp)
        found = np.empty((len(failed), len(values["level"])))
        for outcome, term in enumerate(terms):
            if (own := failed.ravel() == outcome).any():
                found[own] = term(values, {name: rows[name][own] for name in rows}, xp)
        return found

    def textbook(self, values: Values, lives: Lives) -> dict[str, Array]:
        """Return the usual parameters, in the user's units."""
        return {}


class _SingleMode(Curve):
    @abstractmethod
    def log_median(self, values: Values, rows: Values, xp: Ops) -> Array: ...

    def _score(self, values: Values, rows: Values, xp: Ops) -> Array:
        return (rows["log_life"] - self.log_median(values, rows, xp)) / values["sigma"]

    def log_density(self, values: Values, rows: Values, xp: Ops) -> Array:
        return self.scatter.log_density(self._score(values, rows, xp), xp) - xp.log(values["sigma"])

    def log_survival(self, values: Values, rows: Values, xp: Ops) -> Array:
        return self.scatter.log_survival(self._score(values, rows, xp), xp)


class Basquin(_SingleMode):
    """log N = a + b log S."""

    name = "basquin"
    summary = "a straight line in log stress and log life"
    key = "ln N = a + b ln S, and sigma is the scatter of ln N."
    priors: ClassVar[Mapping[str, Prior]] = {"level": LEVEL, "slope": SLOPE, "sigma": SIGMA}

    def log_median(self, values: Values, rows: Values, xp: Ops) -> Array:
        return values["level"] - values["slope"] * xp.log(rows["stress"])

    def textbook(self, values: Values, lives: Lives) -> dict[str, Array]:
        stress, life, _ = lives.reference
        return {
            "a": values["level"] + math.log(life) + values["slope"] * math.log(stress),
            "b": -values["slope"],
        }


class Stromeyer(_SingleMode):
    """S = endurance_limit + (a / N)^b. `slope` is the log-log slope at the reference stress."""

    name = "stromeyer"
    summary = "a curve that levels off at one limit for all parts"
    caution = (
        "gives all parts one endurance limit, so its lower curve is unsafe near that limit. Do not "
        "design to it: use the default curves."
    )
    priors: ClassVar[Mapping[str, Prior]] = {**Basquin.priors, "limit": _LIMIT}

    def log_excess(self, values: Values, rows: Values, xp: Ops) -> Array:
        """Return log(S - limit), relative to its value at the reference stress."""
        limit = values["limit"] * rows["floor"]
        return xp.log(xp.maximum((rows["stress"] - limit) / (1 - limit), 1e-30))

    def log_median(self, values: Values, rows: Values, xp: Ops) -> Array:
        exponent = values["slope"] * (1 - values["limit"] * rows["floor"])
        return values["level"] - exponent * self.log_excess(values, rows, xp)

    def textbook(self, values: Values, lives: Lives) -> dict[str, Array]:
        stress, _, floor = lives.reference
        limit = values["limit"] * floor
        return {"endurance_limit": limit * stress, "b": 1 / (values["slope"] * (1 - limit))}


class Bastenaire(Stromeyer):
    """N = A exp(-((S - endurance_limit) / B)^C) / (S - endurance_limit)."""

    name = "bastenaire"
    priors: ClassVar[Mapping[str, Prior]] = {
        "level": LEVEL,
        "drop": LogNormal(2.0, 1.2),
        "C": LogNormal(1.3, 0.6),
        "sigma": SIGMA,
        "limit": _LIMIT,
    }

    def log_median(self, values: Values, rows: Values, xp: Ops) -> Array:
        excess = self.log_excess(values, rows, xp)
        return (
            values["level"]
            - excess
            - values["drop"] * xp.expm1(xp.minimum(values["C"] * excess, 50.0)) / values["C"]
        )

    def textbook(self, values: Values, lives: Lives) -> dict[str, Array]:
        stress, _, floor = lives.reference
        limit, power = values["limit"] * floor, values["C"]
        return {
            "endurance_limit": limit * stress,
            "B": stress * (1 - limit) * (power / values["drop"]) ** (1 / power),
        }
