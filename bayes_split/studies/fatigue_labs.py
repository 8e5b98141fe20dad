"""Simulated parts that have a life at each stress, and the tests that a lab runs on them.

None is made from the fitted curve. Each is also the law of strength at its design life.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import special

from bayes_split.campaign import Campaign
from bayes_split.core.arrays import Array
from bayes_split.core.records import Group
from bayes_split.studies.campaigns import law_of, start
from bayes_split.studies.lab import Lab
from bayes_split.studies.truths import solve_share


@dataclass(frozen=True)
class Lived(ABC):
    """Parts whose median strength at the design life is near 300."""

    life: float = 1e7

    @abstractmethod
    def cycles(self, stress: float, rng: Generator) -> float:
        """Return one part's life, which may be infinite."""

    @abstractmethod
    def cdf(self, stress: Array) -> Array: ...

    def ppf(self, share: Array) -> Array:
        return solve_share(self.cdf, share, lambda _: (1e-3, 1e5))

    def test(self, stress: float, rng: Generator) -> Group:
        cycles = self.cycles(stress, rng)
        return Group(stress, 1, int(cycles < self.life), cycles=min(cycles, self.life))


@dataclass(frozen=True)
class Knee(Lived):
    """A lognormal limit. Above it, a line of slope 8 with lognormal scatter of life."""

    scatter: float = 0.08

    def cycles(self, stress: float, rng: Generator) -> float:
        limit, life = 300 * rng.lognormal(0, self.scatter), self.life / 10 * rng.lognormal(0, 0.25)
        return life * (stress / 300) ** -8 if stress > limit else math.inf

    def cdf(self, stress: Array) -> Array:
        x = np.log(stress / 300)
        return special.ndtr(x / self.scatter) * special.ndtr((math.log(10) + 8 * x) / 0.25)


class Limit(Lived):
    """ln life = 21 - 1.9 ln(stress - limit) + Normal(0, 0.25), with a lognormal limit."""

    def cycles(self, stress: float, rng: Generator) -> float:
        over, noise = stress - 300 * rng.lognormal(0, 0.06), rng.normal(0, 0.25)
        return math.exp(21 + noise) * over**-1.9 if over > 0 else math.inf

    def cdf(self, stress: Array) -> Array:
        scores, weights = np.polynomial.hermite_e.hermegauss(21)
        over = np.exp((21 + 0.25 * scores - math.log(self.life)) / 1.9)
        limit = (np.asarray(stress)[..., None] - over).clip(1e-9)
        return special.ndtr(np.log(limit / 300) / 0.06) @ weights / weights.sum()


class Line(Lived):
    """No limit: a line of slope 6, with Weibull lives of shape 3."""

    def cycles(self, stress: float, rng: Generator) -> float:
        return self.life * (stress / 300) ** -6 * rng.weibull(3)

    def cdf(self, stress: Array) -> Array:
        return -np.expm1(-((stress / 300) ** 18))


LIVES: dict[str, Lived] = {"knee": Knee(), "limit": Limit(), "line": Line()}


def fixed_test(lab: Lab, levels: Sequence[float] = (), each: int = 5) -> list[Group]:
    """Test `each` at these levels, and the rest as a staircase in steps of 6%."""
    law, stress, groups = law_of(lab, Lived, "lives"), lab.median, []
    for _ in range(lab.specimens - each * len(levels)):
        groups.append(law.test(float(f"{stress:.9g}"), lab.rng))
        stress *= 1 / 1.06 if groups[-1].failures else 1.06
    return groups + [law.test(level, lab.rng) for level in levels for _ in range(each)]


def simulate_lives(lab: Lab, **options: Any) -> Campaign:
    """Run a campaign that is told each specimen's life."""
    law = law_of(lab, Lived, "lives")
    campaign = start(lab, life=law.life, **options)
    while not campaign.done:
        step = campaign.advise()
        campaign.record_table(
            [law.test(step.stress, lab.rng) for _ in range(step.specimens)], again=True
        )
    return campaign
