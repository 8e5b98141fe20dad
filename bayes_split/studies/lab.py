"""One replicate of a simulated test: the truth, the budget, the guesses and the rig."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bayes_split.core.errors import InputError, whole
from bayes_split.core.records import Step
from bayes_split.core.sequential import Sequential
from bayes_split.studies.truths import Truth

_QUARTILE_Z = 0.6745


@dataclass(frozen=True)
class Lab:
    """One replicate: the truth, the budget, and what the engineer guesses beforehand."""

    truth: Truth
    specimens: int
    stages: int
    first_stress: float
    #: The guessed standard deviation of log strength.
    scatter: float
    rng: np.random.Generator

    @property
    def median(self) -> float:
        """The median that goes with a first stress meant for the 25% point."""
        return self.first_stress * math.exp(_QUARTILE_Z * self.scatter)

    def ladder(self) -> dict[str, Any]:
        """Return the arguments that every staged method takes."""
        if self.specimens % self.stages:
            raise InputError(f"{self.specimens} specimens do not divide into {self.stages} stages.")
        return {
            "specimens": self.specimens // self.stages,
            "stages": self.stages,
            "alpha": self.truth.alpha,
            "seed": int(self.rng.integers(2**31)),
        }

    @cached_property
    def _cut_shifts(self) -> dict[float | None, float]:
        """The error that all cuts share, under None, and each cut's own."""
        return {None: self.rng.normal(0, self.truth.cut_scatter)}

    @cached_property
    def _tested(self) -> list[int]:
        return []

    def check_budget(self, specimens: int) -> None:
        if specimens > self.specimens:
            raise InputError(f"The method went over its budget of {self.specimens:,} specimens.")

    def test(self, step: Step) -> int:
        """Return the failures among a step's specimens, if the budget still has so many."""
        self._tested.append(whole("specimens", step.specimens))
        self.check_budget(sum(self._tested))
        if not self.truth.cut_scatter or step.weakened_to is None:
            return self.truth.test(step, self.rng)
        shifts = self._cut_shifts
        own = shifts.setdefault(step.weakened_to, self.rng.normal(0, self.truth.cut_scatter / 2))
        return self.truth.test(step, self.rng, shifts[None] + own)

    def failures(self, stress: float, specimens: int, weakened_to: float | None = None) -> int:
        """Test specimens at a stress, and return how many failed.

        Parameters
        ----------
        stress : float
            The stress to apply.
        specimens : int
            How many to test. Going over the budget raises `InputError`.
        weakened_to : float, optional
            Their cut. By default they are ordinary specimens.

        Returns
        -------
        int

        Examples
        --------
        >>> import numpy as np
        >>> from scipy import stats
        >>> from bayes_split.studies import Lab, Truth
        >>> truth = Truth("steel", stats.lognorm(0.06, scale=400))
        >>> lab = Lab(truth, 50, 5, first_stress=380, scatter=0.06, rng=np.random.default_rng(0))
        >>> lab.failures(600, specimens=10)
        10
        """
        return self.test(Step(1, stress, weakened_to, specimens))

    def run(self, method: Sequential) -> Sequential:
        while not method.done:
            method.record(self.test(method.recommend()))
        return method


def new_lab(truth: Truth, specimens: int, stages: int, rng: np.random.Generator) -> Lab:
    """Return a replicate's lab. All methods get the same guess from the same generator."""
    first, low, high = truth.law.ppf(np.array([truth.first_share, 0.25, 0.75])).tolist()
    scatter = math.log(high / low) / (2 * _QUARTILE_Z)
    if truth.rough_guess:
        first *= math.exp(scatter * rng.standard_normal())
        scatter *= 2 ** rng.uniform(-1, 1)
    return Lab(truth, specimens, stages, first, scatter, rng)
