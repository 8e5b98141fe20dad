"""Pass/fail results as arrays, and their one likelihood:

failures ~ Binomial(specimens, F(stress) / F(weakened_to))
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayes_split.families.base import Law, conditional_log_share
from bayes_split.families.model import StrengthModel
from bayes_split.families.ops import Array
from bayes_split.records import Group

#: Groups evaluated at once; it bounds memory on tables with very many stresses.
_BLOCK = 64


@dataclass(frozen=True)
class Trials:
    """One entry a group. `weakened_to` is infinite for ordinary specimens."""

    stress: Array
    weakened_to: Array
    specimens: Array
    failures: Array

    @classmethod
    def of(cls, groups: Iterable[Group]) -> "Trials":
        """Pool groups that share a stress and a cut, highest stress first."""
        pooled: dict[tuple[float, float], list[int]] = {}
        for group in groups:
            counts = pooled.setdefault((group.stress, group.weakened_to or np.inf), [0, 0])
            counts[0] += group.specimens
            counts[1] += group.failures
        rows = [(*level, *counts) for level, counts in sorted(pooled.items(), reverse=True)]
        stress, cut, specimens, failures = np.array(rows, dtype=float).reshape(-1, 4).T
        return cls(stress, cut, specimens.astype(np.int64), failures.astype(np.int64))

    def __len__(self) -> int:
        return len(self.stress)

    def __getitem__(self, index: Array) -> "Trials":
        return Trials(
            self.stress[index], self.weakened_to[index], self.specimens[index], self.failures[index]
        )

    def __add__(self, other: "Trials") -> "Trials":
        return Trials(*(np.concatenate(pair) for pair in zip(self.columns, other.columns)))

    @property
    def columns(self) -> tuple[Array, ...]:
        return self.stress, self.weakened_to, self.specimens, self.failures

    @property
    def weakened(self) -> Array:
        return np.isfinite(self.weakened_to)

    @property
    def runouts(self) -> Array:
        return self.specimens - self.failures

    @property
    def mixed(self) -> bool:
        """Whether there is both a failure and a run-out."""
        return bool(self.failures.any() and self.runouts.any())

    @property
    def overlap(self) -> bool:
        """Whether some specimen failed at a stress no higher than one that another survived."""
        failed, survived = self.stress[self.failures > 0], self.stress[self.runouts > 0]
        return self.mixed and bool(failed.min() <= survived.max())

    @property
    def anchor(self) -> float:
        """The tested stress that best parts failures from run-outs, whatever a stray result."""
        ordinary = self[~self.weakened]
        if not len(ordinary):
            return float(self.weakened_to.max())
        rising = ordinary[np.argsort(ordinary.stress)]
        failed_below = np.cumsum(rising.failures) - rising.failures
        wrong = failed_below + rising.runouts.sum() - np.cumsum(rising.runouts)
        best = rising.stress[wrong == wrong.min()]
        return float(best[len(best) // 2])

    @cached_property
    def _levels(self) -> tuple[Array, Array, Array]:
        """The distinct stresses and cuts, and each group's two rows; no cut is one past the end."""
        levels = np.unique(np.concatenate([self.stress, self.weakened_to[self.weakened]]))
        return (
            levels[:, None],
            levels.searchsorted(self.stress),
            levels.searchsorted(self.weakened_to),
        )

    def log_shares(self, model: StrengthModel, law: Law) -> Array:
        """Return the log share that fails: a row for each group, a column for each law."""
        levels, stress_row, cut_row = self._levels
        log_cdf = law.log_cdf(model.log_ratio(levels))
        log_cdf = np.concatenate([log_cdf, np.zeros_like(log_cdf[:1])])
        return conditional_log_share(log_cdf[stress_row], log_cdf[cut_row])

    def log_likelihood(self, model: StrengthModel, law: Law) -> Array:
        """Return the log likelihood of each law, without the binomial coefficients."""
        total = np.zeros(np.size(law.level))
        for start in range(0, len(self), _BLOCK):
            block = self if len(self) <= _BLOCK else self[start : start + _BLOCK]
            total += block.log_likelihood_of(block.log_shares(model, law))
        return total

    def log_likelihood_of(self, log_shares: Array) -> Array:
        """Return the log likelihood of each column of `log_shares`."""
        return self.failures @ log_shares + self.runouts @ log_complement(log_shares)


def log_complement(log_share: Array) -> Array:
    """Return log(1 - share), to the absolute accuracy that a likelihood needs."""
    return np.log(-np.expm1(log_share))
