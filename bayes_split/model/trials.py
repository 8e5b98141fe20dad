"""Results as the arrays that the likelihood takes."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.question import Question
from bayes_split.core.records import Group
from bayes_split.families.base import log_complement
from bayes_split.model.batches.base import Batches


class Row(NamedTuple):
    """One entry of `Trials`."""

    stress: float
    mark: float
    specimens: int
    failures: int
    lower_stress: float = 0.0
    lower_cycles: float = 0.0
    cycles: float = 0.0
    from_new: float = 0.0
    lot: float = 0.0

    @property
    def test(self) -> "Row":
        """The row without its counts. Rows with the same test are pooled."""
        return self._replace(specimens=0, failures=0)

    @classmethod
    def of(cls, group: Group, is_retest: bool = True) -> "Row":
        """Return a pass/fail result. Unless it is a retest, any step it survived is news too."""
        return cls(
            stress=group.stress,
            mark=group.mark,
            specimens=group.specimens,
            failures=group.failures,
            lower_stress=group.survived or 0.0,
            from_new=bool(group.survived) and not is_retest,
        )


@dataclass(frozen=True)
class Trials:
    """One entry a group. A mark is a cut, a reading or a flaw size: see `batches.base`."""

    stress: Array
    marks: Array
    specimens: Array
    failures: Array
    #: The stress and the cycles of each bracket's lower end, and the cycles of its upper end.
    #: Zero stress means that it has none; zero cycles, the design life.
    lower_stress: Array = None
    lower_cycles: Array = None
    cycles: Array = None
    #: 1 where passing the lower end is part of this result, and not of an earlier one.
    from_new: Array = None
    #: Each group's lot, counted from 1. Zero where lots are not told apart.
    lots: Array = None

    def __post_init__(self) -> None:
        for name in ("lower_stress", "lower_cycles", "cycles", "from_new", "lots"):
            if getattr(self, name) is None:
                object.__setattr__(self, name, np.zeros(len(self.stress)))

    @classmethod
    def of(cls, groups: Iterable[Group]) -> "Trials":
        """Return plain pass/fail results. `model.results` gives all that results tell."""
        return cls.pooled(Row(g.stress, g.mark, g.specimens, g.failures) for g in groups)

    @classmethod
    def planned(cls, stress: Array, marks: Array) -> "Trials":
        """Return tests that have no specimens yet."""
        none = np.zeros(len(stress), dtype=np.int64)
        return cls(stress, marks, specimens=none, failures=none)

    @classmethod
    def from_rows(cls, rows: Iterable[Row]) -> "Trials":
        table = np.array(list(rows), dtype=float).reshape(-1, len(Row._fields))
        columns = Row(*table.T)
        return cls(
            stress=columns.stress,
            marks=columns.mark,
            specimens=np.asarray(columns.specimens, dtype=np.int64),
            failures=np.asarray(columns.failures, dtype=np.int64),
            lower_stress=columns.lower_stress,
            lower_cycles=columns.lower_cycles,
            cycles=columns.cycles,
            from_new=columns.from_new,
            lots=columns.lot,
        )

    @classmethod
    def pooled(cls, rows: Iterable[Row]) -> "Trials":
        """Pool the rows that are the same test, highest stress first."""
        specimens: Counter[Row] = Counter()
        failures: Counter[Row] = Counter()
        for row in rows:
            test = row.test
            specimens[test] += row.specimens
            failures[test] += row.failures
        return cls.from_rows(
            test._replace(specimens=specimens[test], failures=failures[test])
            for test in sorted(specimens, reverse=True)
        )

    def __len__(self) -> int:
        return len(self.stress)

    def __getitem__(self, index: Array) -> "Trials":
        return Trials(*(column[index] for column in self.columns))

    def __add__(self, other: "Trials") -> "Trials":
        return Trials(*(np.concatenate(pair) for pair in zip(self.columns, other.columns)))

    @property
    def columns(self) -> tuple[Array, ...]:
        return tuple(getattr(self, item.name) for item in fields(self))

    @property
    def rows(self) -> list[Row]:
        return [Row(*values) for values in zip(*self.columns)]

    @property
    def totals(self) -> tuple[int, int]:
        return int(self.specimens.sum()), int(self.failures.sum())

    @property
    def plain(self) -> bool:
        """Whether these are pass/fail results and no more."""
        return not (self.lower_stress.any() or self.cycles.any())

    @property
    def marked(self) -> Array:
        return np.isfinite(self.marks)

    @property
    def lasted(self) -> Array:
        """Each test's cycles: a life is the middle of its narrow bracket."""
        return np.where(
            self.lower_cycles > 0, np.sqrt(self.cycles * self.lower_cycles), self.cycles
        )

    @property
    def runouts(self) -> Array:
        return self.specimens - self.failures

    @property
    def mixed(self) -> bool:
        """Whether there is both a failure and a test that was passed."""
        return bool(self.failures.any() and (self.runouts.any() or self.from_new.any()))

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
    def by_lot(self) -> dict[int, "Trials"]:
        """Each lot's results, as those of one law."""
        return {
            int(lot): replace(self[self.lots == lot], lots=None) for lot in np.unique(self.lots)
        }

    def log_likelihood_of(self, log_shares: Array) -> Array:
        """Return the binomial log likelihood of each column of `log_shares`."""
        return self.failures @ log_shares + self.runouts @ log_complement(log_shares)
