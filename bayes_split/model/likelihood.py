"""Results as arrays, and their one likelihood.

Every result brackets a strength. Let P be the share of a batch that fails a test. Then

    failures ~ Binomial(specimens, (P(upper) - P(lower)) / (1 - P(lower)))

among specimens that are known to have passed the lower test. Pass/fail results have none, which
leaves the plain binomial. A measured strength or a life is a narrow bracket, and its specimen has
also passed the lower end: no failure in Binomial(specimens, P(lower)).
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from bayes_split.core.arrays import Array
from bayes_split.core.question import Question
from bayes_split.core.records import Group
from bayes_split.families.base import Law, Values, log_between
from bayes_split.families.ops import NUMPY, Ops
from bayes_split.model import lots
from bayes_split.model.batches.base import ALMOST_ALL, Batches
from bayes_split.model.strength import StrengthModel

#: Groups evaluated at once; it bounds memory on tables with very many stresses.
_BLOCK = 24
#: Subtracted from a log share to make the share zero.
_NEVER = 1000.0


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
        return cls.pooled(Row(g.stress, g._mark, g.specimens, g.failures) for g in groups)

    @classmethod
    def pooled(cls, rows: Iterable[Row]) -> "Trials":
        """Pool the rows that are the same test, highest stress first."""
        pooled: dict[tuple[float, ...], list[int]] = {}
        for row in rows:
            counts = pooled.setdefault((*row[:2], *row[4:]), [0, 0])
            counts[0] += row.specimens
            counts[1] += row.failures
        table = [(*test, *counts) for test, counts in sorted(pooled.items(), reverse=True)]
        stress, marks, *bracket, specimens, failures = np.array(table, float).reshape(-1, 9).T
        return cls(stress, marks, specimens.astype(np.int64), failures.astype(np.int64), *bracket)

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
    def _prepared(self) -> dict[tuple[object, ...], dict[str, Array]]:
        return {}

    @cached_property
    def _blocks(self) -> list["Trials"]:
        return [self[start : start + _BLOCK] for start in range(0, len(self), _BLOCK)]

    def vectors(self, model: StrengthModel) -> dict[str, Array]:
        """Return what `log_terms` takes."""
        lower, own = self.lower_stress > 0, np.arange(len(self))
        ends = (
            (self.stress, self.lower_stress),
            (self.marks, self.marks),
            (self.cycles, self.lower_cycles),
        )
        columns = model.columns(*(np.r_[upper, low[lower]] for upper, low in ends))
        if not lower.any():
            return columns
        places = np.where(lower, len(self) + np.cumsum(lower) - 1, own)
        return {**columns, "upper": own, "lower": places, "open": 1.0 - lower}

    @cached_property
    def by_lot(self) -> dict[int, "Trials"]:
        """Each lot's results, as those of one law."""
        return {int(n): replace(self[self.lots == n], lots=None) for n in np.unique(self.lots)}

    def cells(self, model: StrengthModel) -> dict[str, Array]:
        """Return what `lots.nodes` takes, with a row for each lot and a column for each node."""
        each = list(self.by_lot.values())
        exact = [own.failures @ own.from_new for own in each]
        sharp = min(exact) >= 2 and not (
            self.marked.any() or self.cycles.any() or model.question.upper
        )
        steps, rows = lots.SHARP if sharp else lots.ROUGH, []
        for own, known in zip(each, exact):
            (size, failed), life = own.totals, model.question.life or model.anchor_life
            lives = np.log(np.where(own.cycles > 0, own.cycles, life) / model.anchor_life)
            share = (
                failed / size * (1 - failed / size / 2) if known else (failed + 0.5) / (size + 1)
            )
            point = np.average([model.log_ratio(own.stress), lives], axis=1, weights=own.specimens)
            count = 0.7 * known if sharp else size / (10 if own.marked.any() else 3)
            rows.append([*point, np.log(share), count, steps[1] - steps[0]])
        names = "log_stress", "log_life", "log_share", "count", "step"
        found = {
            name: np.outer(v, np.ones(len(steps))) for name, v in zip(names, np.transpose(rows))
        }
        return {**found, "node": np.tile(steps, (len(rows), 1))}

    def lot_terms(self, model: StrengthModel, law: Law) -> Iterator[tuple[Array, Array]]:
        """Yield each lot's possible levels and their log weights given its results: (node, law)."""
        cells = self.cells(model)
        for row, own in enumerate(self.by_lot.values()):
            levels, log_weights = lots.nodes(law, {k: v[row, :, None] for k, v in cells.items()})
            terms = [own.log_likelihood(model, lots.at_level(law, level)) for level in levels]
            yield levels, log_weights + terms

    def with_lot_levels(self, model: StrengthModel, law: Law) -> Law:
        """Return laws that also hold each lot's expected level, given these results."""
        found = {
            f"level_of_lot_{lot}": (levels * special.softmax(log_weights, axis=0)).sum(axis=0)
            for lot, (levels, log_weights) in zip(self.by_lot, self.lot_terms(model, law))
        }
        return replace(law, values={**law.values, **found})

    def _terms(self, model: StrengthModel, law: Law) -> tuple[Array, Array]:
        if self.lots.any():
            both = np.full((2, len(self), np.size(law.level)), -_NEVER)
            for lot, own in self.by_lot.items():
                there = lots.at_level(law, law.values.get(f"level_of_lot_{lot}", law.level))
                for whole, term in zip(both, own._terms(model, there)):
                    whole[self.lots == lot] = -_NEVER if term is None else term
            return both[0], both[1]
        key = model.batches, model.anchor, model.anchor_life, model.question.life
        if key not in self._prepared:
            self._prepared[key] = self.vectors(model)
        return log_terms(model, law, self._prepared[key])

    def log_shares(self, model: StrengthModel, law: Law) -> Array:
        """Return the log share that fails: a row for each group, a column for each law."""
        return self._terms(model, law)[0]

    def log_reached(self, model: StrengthModel, law: Law) -> Array:
        """Return the log share that passes each lower end, where that is part of the result."""
        shares, lower = self._terms(model, law)
        return 0 * shares if lower is None else self.from_new[:, None] * log_complement(lower)

    def log_likelihood(self, model: StrengthModel, law: Law) -> Array:
        """Return the log likelihood of each law, without the binomial coefficients."""
        if self.lots.any():
            return sum(special.logsumexp(own, axis=0) for _, own in self.lot_terms(model, law))
        total = np.zeros(np.size(law.level))
        for block in self._blocks:
            shares, lower = block._terms(model, law)
            total += block.log_likelihood_of(shares)
            if lower is not None:
                total += (block.specimens * block.from_new) @ log_complement(lower)
        return total

    def log_likelihood_of(self, log_shares: Array) -> Array:
        """Return the log likelihood of each column of `log_shares`."""
        return self.failures @ log_shares + self.runouts @ log_complement(log_shares)


def log_terms(model: StrengthModel, law: Law, vectors: Values) -> tuple[Array, Array]:
    """Return each binomial's log share, and log P at the lower ends if there are any."""
    shares = model.log_shares(law, vectors)
    if "lower" not in vectors:
        return shares, None
    upper, lower = shares[vectors["upper"]], shares[vectors["lower"]]
    return log_share_of_survivors(lower, upper, vectors["open"][:, None], NUMPY), lower


def log_share_of_survivors(lower: Array, upper: Array, is_first_test: Array, xp: Ops) -> Array:
    """Return log((P(upper) - P(lower)) / (1 - P(lower))). A first test has no lower end."""
    start = lower - _NEVER * is_first_test
    return xp.minimum(log_between(start, upper, xp) - xp.log1mexp(start), ALMOST_ALL)


def log_complement(log_share: Array) -> Array:
    """Return log(1 - share), to the absolute accuracy that a likelihood needs."""
    return np.log(-np.expm1(log_share))
