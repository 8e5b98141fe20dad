"""Known strength laws, and a simulated lab that tests specimens drawn from one."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, between, positive, whole
from bayes_split.core.records import Step
from bayes_split.model.batches.survey import LEAST_PARTS, MOST_PARTS


def solve_share(
    cdf: Callable[[float], float], share: Array, limits: Callable[[float], tuple[float, float]]
) -> Array:
    """Return the stress at which each share fails, given limits that bracket it."""

    def solve(one: float) -> float:
        return optimize.brentq(lambda stress: cdf(stress) - one, *limits(one))

    return np.vectorize(solve)(share)[()]


@dataclass(frozen=True)
class Reciprocal:
    """The law of strength when 1/strength has a given SciPy law."""

    law: Any

    def cdf(self, stress: Array) -> Array:
        return self.law.sf(1 / stress)

    def ppf(self, share: Array) -> Array:
        return 1 / self.law.isf(share)


@dataclass(frozen=True)
class Mixed:
    """A mixture of laws, such as a sound population with a few flawed parts."""

    weights: Sequence[float]
    laws: Sequence[Any]

    def __post_init__(self) -> None:
        total = sum(positive("a mixture's weight", weight) for weight in self.weights)
        if len(self.weights) != len(self.laws) or not math.isclose(total, 1):
            raise InputError(f"A mixture needs a weight for each law, adding to 1, not {total:g}.")

    def cdf(self, stress: Array) -> Array:
        return sum(weight * law.cdf(stress) for weight, law in zip(self.weights, self.laws))

    def ppf(self, share: Array) -> Array:
        def limits(one: float) -> tuple[float, float]:
            own = [law.ppf(one) for law in self.laws]
            pad = 1e-9 * max(map(abs, own))
            return min(own) - pad, max(own) + pad

        return solve_share(self.cdf, share, limits)


class Measured:
    """Specimens drawn, with replacement, from measured strengths."""

    def __init__(self, values: Sequence[float]) -> None:
        self.values = np.sort([positive("a strength", value) for value in values])

    def cdf(self, stress: Array) -> Array:
        return np.searchsorted(self.values, stress, side="right") / len(self.values)

    def ppf(self, share: Array) -> Array:
        return np.quantile(self.values, share, method="inverted_cdf")


@dataclass(frozen=True)
class Truth:
    """A strength law, and the conditions under which it is tested.

    Attributes
    ----------
    law
        Anything with `cdf` and `ppf`: a frozen SciPy law, `Reciprocal`, `Mixed` or `Measured`.
    family : str, optional
        The family that holds the law, for methods that are told it.
    first_share : float
        The share that really fails at the first stress.
    cut_error : float
        Specimens are really weakened to (1 + cut_error) times the cut asked for.
    rough_guess : bool
        In each replicate, move the starting guess by a normal error of one standard deviation of
        strength, and the guessed scatter by a factor between 1/2 and 2.
    survey : int
        The parts surveyed in each replicate, for the methods that use a survey.
    cut_scatter : float
        In each replicate, the cuts share a further normal error of this size in log stress, and
        each has its own of half the size.
    """

    name: str
    law: Any
    family: str | None = None
    alpha: float = 1e-3
    first_share: float = 0.25
    cut_error: float = 0.0
    rough_guess: bool = False
    survey: int = 2000
    cut_scatter: float = 0.0

    def __post_init__(self) -> None:
        between("alpha", self.alpha, 0, 0.5)
        between("first_share", self.first_share, 0, 1)
        between("cut_error", self.cut_error, -0.5, 0.5)
        whole("survey", self.survey, LEAST_PARTS, MOST_PARTS)
        between("cut_scatter", self.cut_scatter, -1e-12, 0.5)
        positive(f"The allowable stress of {self.name!r}", self.allowable_stress)
        positive(f"The first stress of {self.name!r}", float(self.law.ppf(self.first_share)))

    @property
    def allowable_stress(self) -> float:
        return float(self.law.ppf(self.alpha))

    def test(self, step: Step, rng: np.random.Generator, shift: float = 0.0) -> int:
        """Return the failures among a step's specimens, whose log cut is off by `shift` more."""
        share = min(float(self.law.cdf(step.stress)), 1.0)  # a sum of weights may round above 1
        if step.weakened_to is not None:
            at_cut = float(self.law.cdf(step.weakened_to * (1 + self.cut_error) * math.exp(shift)))
            # Below the weakest strength there is, a specimen is taken to be as strong as its cut.
            share = min(share / at_cut, 1.0) if at_cut > 0 else 0.0
        return int(rng.binomial(step.specimens, share))
