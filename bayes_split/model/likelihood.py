"""The one likelihood of all kinds of result.

Every result brackets a strength. Let P be the share of a batch that fails a test. Then

    failures ~ Binomial(specimens, (P(upper) - P(lower)) / (1 - P(lower)))

among specimens that are known to have passed the lower test. Pass/fail results have none, which
leaves the plain binomial. A measured strength or a life is a narrow bracket, and its specimen has
also passed the lower end: no failure in Binomial(specimens, P(lower)).
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from bayes_split.core.arrays import Array
from bayes_split.families.base import ALMOST_ALL, Law, log_between, log_complement
from bayes_split.families.ops import NUMPY, Ops
from bayes_split.model import lots, quadrature
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials

#: Groups evaluated at once; it bounds memory on tables with very many stresses.
_BLOCK = 24
#: Subtracted from a log share to make the share zero.
_NEVER = 1000.0


def log_share_of_survivors(lower: Array, upper: Array, is_first_test: Array, xp: Ops) -> Array:
    """Return log((P(upper) - P(lower)) / (1 - P(lower))). A first test has no lower end."""
    start = lower - _NEVER * is_first_test
    return xp.minimum(log_between(start, upper, xp) - xp.log1mexp(start), ALMOST_ALL)


@dataclass(frozen=True)
class Likelihood:
    """Some results under a model. Its arrays have a row for each group, a column for each law."""

    model: StrengthModel
    trials: Trials

    def total(self, law: Law) -> Array:
        """Return the log likelihood of each law, without the binomial coefficients."""
        if self.trials.lots.any():
            each_lot = (special.logsumexp(weights, axis=0) for _, weights in self.lot_terms(law))
            return sum(each_lot)
        return self.total_at_levels(law, [law.level])[0]

    def total_at_levels(self, law: Law, levels: Array) -> Array:
        """Return the log likelihood with each of some levels in place of the laws' own."""
        totals = np.zeros((len(levels), np.size(law.level)))
        for block in self._blocks:
            of_exposure, ends = self.model.exposed(law, block.ends)
            passed = block.trials.specimens * block.trials.from_new
            for total, level in zip(totals, levels):
                at_ends = self.model.log_shares_of_exposed(lots.at_level(of_exposure, level), ends)
                log_shares, at_lower_end = block.bracketed(at_ends)
                total += block.trials.log_likelihood_of(log_shares)
                if at_lower_end is not None:
                    total += passed @ log_complement(at_lower_end)
        return totals

    def of_each_group(self, law: Law) -> Array:
        """Return each group's term of the total, where lots are not told apart."""
        trials, log_shares = self.trials, self.log_shares(law)
        terms = trials.failures[:, None] * log_shares
        terms += trials.runouts[:, None] * log_complement(log_shares)
        return terms + trials.specimens[:, None] * self.log_reached(law)

    def log_shares(self, law: Law) -> Array:
        """Return the log share of each binomial."""
        return self.terms(law)[0]

    def log_reached(self, law: Law) -> Array:
        """Return the log share that passes each lower end, where that is part of the result."""
        log_shares, at_lower_end = self.terms(law)
        if at_lower_end is None:
            return np.zeros_like(log_shares)
        return self.trials.from_new[:, None] * log_complement(at_lower_end)

    def lot_terms(self, law: Law) -> Iterator[tuple[Array, Array]]:
        """Yield each lot's possible levels and their log weights given its results: (node, law)."""
        for lot, cells in zip(self._by_lot.values(), self._cells):
            levels, log_weights = quadrature.nodes(law, cells)
            yield levels, log_weights + lot.total_at_levels(law, levels)

    def with_lot_levels(self, law: Law) -> Law:
        """Return laws that also hold each lot's expected level, given these results."""
        expected = {
            f"level_of_lot_{lot}": (levels * special.softmax(log_weights, axis=0)).sum(axis=0)
            for lot, (levels, log_weights) in zip(self._by_lot, self.lot_terms(law))
        }
        return replace(law, values={**law.values, **expected})

    def terms(self, law: Law) -> tuple[Array, Array]:
        """Return each binomial's log share, and log P at the lower ends if there are any."""
        if self.trials.lots.any():
            return self._terms_by_lot(law)
        return self.bracketed(self.model.log_shares(law, self.ends))

    def bracketed(self, at_ends: Array) -> tuple[Array, Array]:
        """Return the same, from log P at each of the `_ends`."""
        has_lower_end = self._has_lower_end
        if not has_lower_end.any():
            return at_ends, None
        count = len(self.trials)
        lower_places = np.where(
            has_lower_end, count + np.cumsum(has_lower_end) - 1, np.arange(count)
        )
        upper, lower = at_ends[:count], at_ends[lower_places]
        is_first_test = 1.0 - has_lower_end[:, None]
        return log_share_of_survivors(lower, upper, is_first_test, NUMPY), lower

    def _terms_by_lot(self, law: Law) -> tuple[Array, Array]:
        log_shares, at_lower_end = np.full((2, len(self.trials), np.size(law.level)), -_NEVER)
        for number, lot in self._by_lot.items():
            level = law.values.get(f"level_of_lot_{number}", law.level)
            its_shares, its_lower_ends = lot.terms(lots.at_level(law, level))
            log_shares[self.trials.lots == number] = its_shares
            if its_lower_ends is not None:
                at_lower_end[self.trials.lots == number] = its_lower_ends
        return log_shares, at_lower_end

    @cached_property
    def _has_lower_end(self) -> Array:
        return self.trials.lower_stress > 0

    @cached_property
    def ends(self) -> dict[str, Array]:
        """Every group's upper end, and then the lower ends, as the model takes tests."""
        trials, lower = self.trials, self._has_lower_end
        return self.model.columns(
            stress=np.r_[trials.stress, trials.lower_stress[lower]],
            marks=np.r_[trials.marks, trials.marks[lower]],
            cycles=np.r_[trials.cycles, trials.lower_cycles[lower]],
        )

    @cached_property
    def _blocks(self) -> list["Likelihood"]:
        starts = range(0, len(self.trials), _BLOCK)
        return [Likelihood(self.model, self.trials[start : start + _BLOCK]) for start in starts]

    @cached_property
    def _by_lot(self) -> dict[int, "Likelihood"]:
        return {lot: Likelihood(self.model, trials) for lot, trials in self.trials.by_lot.items()}

    @cached_property
    def _cells(self) -> list[dict[str, Array]]:
        """Each lot's cells, as columns that broadcast against the laws."""
        cells = quadrature.cells(self.model, self.trials)
        return [
            {name: values[..., row, :, None] for name, values in cells.items()}
            for row in range(len(self._by_lot))
        ]
