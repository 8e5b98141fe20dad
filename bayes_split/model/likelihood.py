"""Pass/fail results as arrays, and their one likelihood:

failures ~ Binomial(specimens, share(stress, mark))
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bayes_split.batches.base import Batches
from bayes_split.families.base import Law
from bayes_split.families.ops import Array
from bayes_split.model.strength import StrengthModel
from bayes_split.question import Question
from bayes_split.records import Group

#: Groups evaluated at once; it bounds memory on tables with very many stresses.
_BLOCK = 24


@dataclass(frozen=True)
class Trials:
    """One entry a group. A mark is a cut, a reading or a flaw size: see `batches.base`."""

    stress: Array
    marks: Array
    specimens: Array
    failures: Array

    @classmethod
    def of(cls, groups: Iterable[Group]) -> "Trials":
        """Pool groups that share a stress and a mark, highest stress first."""
        pooled: dict[tuple[float, float], list[int]] = {}
        for group in groups:
            counts = pooled.setdefault((group.stress, group._mark), [0, 0])
            counts[0] += group.specimens
            counts[1] += group.failures
        rows = [(*level, *counts) for level, counts in sorted(pooled.items(), reverse=True)]
        stress, marks, specimens, failures = np.array(rows, dtype=float).reshape(-1, 4).T
        return cls(stress, marks, specimens.astype(np.int64), failures.astype(np.int64))

    def __len__(self) -> int:
        return len(self.stress)

    def __getitem__(self, index: Array) -> "Trials":
        return Trials(
            self.stress[index], self.marks[index], self.specimens[index], self.failures[index]
        )

    def __add__(self, other: "Trials") -> "Trials":
        return Trials(*(np.concatenate(pair) for pair in zip(self.columns, other.columns)))

    @property
    def columns(self) -> tuple[Array, ...]:
        return self.stress, self.marks, self.specimens, self.failures

    @property
    def marked(self) -> Array:
        return np.isfinite(self.marks)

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

    def swapped(self, swap: bool = True) -> "Trials":
        """Return the results with failures and run-outs exchanged, if `swap`."""
        return replace(self, failures=self.runouts) if swap else self

    def as_rising(self, question: Question) -> "Trials":
        return self.swapped(not question.rises)

    def anchor(self, batches: Batches) -> float:
        """Return the stress that best parts failures from run-outs, whatever a stray result."""
        like_ordinary, otherwise = batches.anchors(self.stress, self.marks)
        ordinary = self[like_ordinary]
        if not len(ordinary):
            return otherwise
        rising = ordinary[np.argsort(ordinary.stress)]
        failed_below = np.cumsum(rising.failures) - rising.failures
        wrong = failed_below + rising.runouts.sum() - np.cumsum(rising.runouts)
        best = rising.stress[wrong == wrong.min()]
        return float(best[len(best) // 2])

    def usable(self, batches: Batches) -> "Trials":
        """Return the groups that are evidence about the parts."""
        return self[batches.usable(self.stress, self.marks)]

    def pools(self, batches: Batches) -> list[Array]:
        """Return the groups that are shown together: those with one stress and one label."""
        pools: dict[tuple[float, str], list[int]] = {}
        for row, (stress, mark) in enumerate(zip(self.stress.tolist(), self.marks.tolist())):
            pools.setdefault((stress, batches.label(mark)), []).append(row)
        return list(map(np.array, pools.values()))

    @cached_property
    def _prepared(self) -> dict[tuple[Batches, float], dict[str, Array]]:
        return {}

    @cached_property
    def _blocks(self) -> list["Trials"]:
        return [self[start : start + _BLOCK] for start in range(0, len(self), _BLOCK)]

    def log_shares(self, model: StrengthModel, law: Law) -> Array:
        """Return the log share that fails: a row for each group, a column for each law."""
        key = model.batches, model.anchor
        if key not in self._prepared:
            self._prepared[key] = model.columns(self.stress, self.marks)
        return model.log_shares(law, self._prepared[key])

    def log_likelihood(self, model: StrengthModel, law: Law) -> Array:
        """Return the log likelihood of each law, without the binomial coefficients."""
        total = np.zeros(np.size(law.level))
        for block in self._blocks:
            total += block.log_likelihood_of(block.log_shares(model, law))
        return total

    def log_likelihood_of(self, log_shares: Array) -> Array:
        """Return the log likelihood of each column of `log_shares`."""
        return self.failures @ log_shares + self.runouts @ log_complement(log_shares)


def log_complement(log_share: Array) -> Array:
    """Return log(1 - share), to the absolute accuracy that a likelihood needs."""
    return np.log(-np.expm1(log_share))
