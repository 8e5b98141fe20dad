"""Simulated parts that have a reading as well as a strength. None is made from the fitted model.

Each is a strength law, with `cdf` and `ppf`, that can also `make` parts. A low reading looks weak
unless `weak` says "high".
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import special

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError, number, one_of, positive
from bayes_split.studies.truths import Measured, Mixed, solve_share


class Surveyed(ABC):
    """A population whose parts can be surveyed."""

    weak: str = "low"

    @abstractmethod
    def make(self, count: int, rng: Generator) -> tuple[Array, Array]:
        """Return the strengths and the readings of new parts."""


@dataclass(frozen=True)
class Correlated(Surveyed):
    """A reading whose normal scores have this correlation with those of strength.

    A share `unseen` of parts then get another strength from `unseen_law`, and keep their reading.
    """

    law: Any
    correlation: float
    unseen: float = 0.0
    unseen_law: Any = None

    def __post_init__(self) -> None:
        if not -1 <= number("a reading's correlation", self.correlation) <= 1:
            raise InputError(f"A correlation lies from -1 to 1, not {self.correlation:g}.")

    @cached_property
    def _all(self) -> Any:
        weights = (1 - self.unseen, self.unseen)
        return Mixed(weights, (self.law, self.unseen_law)) if self.unseen else self.law

    def cdf(self, stress: Array) -> Array:
        return self._all.cdf(stress)

    def ppf(self, share: Array) -> Array:
        return self._all.ppf(share)

    def make(self, count: int, rng: Generator) -> tuple[Array, Array]:
        score, noise = rng.standard_normal((2, count))
        strength, replaced = self.law.ppf(special.ndtr(score)), rng.random(count) < self.unseen
        if replaced.any():
            strength[replaced] = self.unseen_law.ppf(rng.random(replaced.sum()))
        return strength, self.correlation * score + math.sqrt(1 - self.correlation**2) * noise


@dataclass(frozen=True)
class Flawed(Surveyed):
    """Each part has one flaw, which sets its strength by El Haddad's curve, with lognormal scatter.

    `flaws` holds the weight, median size and log standard deviation of each kind. The reading is
    the flaw's size, with a lognormal error. A machined flaw leaves a part `milder` times as strong
    as a natural one of its size would.
    """

    flaws: Sequence[Sequence[float]]
    scatter: float
    milder: float = 1.0
    sound_strength: float = 450.0
    threshold_size: float = 0.3
    reading_error: float = 0.15
    weak: str = "high"

    def median_strength(self, size: Array) -> Array:
        return self.sound_strength / np.sqrt(1 + size / self.threshold_size)

    @cached_property
    def _quadrature(self) -> tuple[Array, Array]:
        scores, (weights, medians, spreads) = (
            np.linspace(-7, 7, 701),
            np.array(self.flaws).T[..., None],
        )
        masses = weights * special.softmax(-(scores**2) / 2)
        return np.log(
            self.median_strength(medians * np.exp(spreads * scores))
        ).ravel(), masses.ravel()

    def cdf(self, stress: Array) -> Array:
        log_medians, masses = self._quadrature
        return special.ndtr((np.log(stress)[..., None] - log_medians) / self.scatter) @ masses

    def ppf(self, share: Array) -> Array:
        limits = 1e-3 * self.sound_strength, 10 * self.sound_strength
        return solve_share(self.cdf, share, lambda _: limits)

    def _sizes(self, count: int, rng: Generator) -> Array:
        weights, medians, spreads = np.array(self.flaws).T
        kind = rng.choice(len(weights), count, p=weights)
        return medians[kind] * np.exp(spreads[kind] * rng.standard_normal(count))

    def make(self, count: int, rng: Generator) -> tuple[Array, Array]:
        sizes = self._sizes(count, rng)
        strength = self.median_strength(sizes) * rng.lognormal(0, self.scatter, count)
        return strength, sizes * rng.lognormal(0, self.reading_error, count)

    def machine(self, size: float | None, count: int, rng: Generator) -> Array:
        """Return the strengths of specimens with this flaw added to their natural ones."""
        made = self.milder * self.median_strength(size) if size else np.inf
        natural = self.median_strength(self._sizes(count, rng))
        return np.minimum(made, natural) * rng.lognormal(0, self.scatter, count)


class MeasuredParts(Measured, Surveyed):
    """Parts drawn, with replacement, from a table of measured strengths and readings."""

    def __init__(self, strengths: Sequence[float], readings: Sequence[float], weak: str) -> None:
        super().__init__(strengths)
        if len(strengths) != len(readings):
            raise InputError("Each measured strength needs one reading.")
        self._rows = np.array([[positive("a strength", s) for s in strengths], readings])
        self.weak = one_of("weak", weak, ("low", "high"))

    def make(self, count: int, rng: Generator) -> tuple[Array, Array]:
        strengths, readings = self._rows[:, rng.integers(self._rows.shape[1], size=count)]
        return strengths, readings
