"""The same draws with one observation for each specimen: its outcome, its life or its strength."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bayes_split.analysis.idata import Arrays, Inference
from bayes_split.analysis.left_out import left_out
from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.records import Group
from bayes_split.core.specimens import each_specimen
from bayes_split.core.weights import log_mean_exp
from bayes_split.families.base import Law, log_between, log_complement
from bayes_split.families.ops import NUMPY
from bayes_split.inference.sampling import compat
from bayes_split.model.as_trials import have_lives, rows_of, were_loaded_to_failure
from bayes_split.model.counted import has_value, run_out_life, weak_end_edge
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Row, Trials

MOST_SPECIMENS = 5000
#: A prediction is sought this far either side of the anchor, in log, by so many halvings.
_REACH, _HALVINGS = {"cycles": 25.0, "strength": 12.0}, 20
#: A density is the chance of a bracket this wide, in log, over its width.
_WIDTH = 1e-3


@dataclass(frozen=True)
class _Specimens:
    """Each specimen's last test. A retested one is judged there, given that it had survived."""

    model: StrengthModel
    groups: Sequence[Group]
    #: What the likelihood takes of each result, if anything; and each specimen's tests.
    rows: list[Row | None]
    tests: list[list[tuple[int, bool]]]
    seen: Trials

    @classmethod
    def of(cls, model: StrengthModel, groups: Sequence[Group], seen: Trials) -> "_Specimens":
        if (count := sum(group.specimens for group in groups)) > MOST_SPECIMENS:
            raise InputError(f"specimen_idata takes {MOST_SPECIMENS:,} specimens, not {count:,}.")
        stress, marks = np.array([(group.stress, group.mark) for group in groups]).T
        usable = model.batches.usable(stress, marks)
        rows = [
            row if is_usable else None for row, is_usable in zip(rows_of(groups, model), usable)
        ]
        tests = each_specimen(groups)
        if model.question.life:  # there, only first tests count
            tests = [history[:1] for history in tests]
        return cls(model, groups, rows, [history for history in tests if rows[history[0][0]]], seen)

    @cached_property
    def last(self) -> list[Group]:
        return [self.groups[history[-1][0]] for history in self.tests]

    def column(self, name: str, otherwise: float = 0.0) -> Array:
        values = (getattr(group, name) for group in self.last)
        return np.array([otherwise if value is None else value for value in values], dtype=float)

    @cached_property
    def failed(self) -> Array:
        return np.array([history[-1][1] for history in self.tests])

    @cached_property
    def lots(self) -> Array:
        return np.array([row.lot for history in self.tests if (row := self.rows[history[0][0]])])

    @cached_property
    def quantity(self) -> str:
        if self.model.question.life:
            return "cycles"
        return "strength" if were_loaded_to_failure(self.groups) else "failed"

    @cached_property
    def values(self) -> Array:
        """The cycles or the stress at which each failed or was stopped."""
        life = self.model.question.life
        return self.column("cycles", life) if life else self.column("stress")

    @cached_property
    def known(self) -> Array:
        """Which failed just at their values or in their last steps, and not at any time before."""
        if self.quantity == "cycles":
            timed = have_lives(self.groups)
            return self.failed & [timed[history[-1][0]] for history in self.tests]
        broke = np.array([group.is_strength or bool(group.survived) for group in self.last])
        return self.failed & broke & (self.quantity == "strength")

    @cached_property
    def steps(self) -> Array:
        """The size of each last step, or zero."""
        survived = self.column("survived", math.nan)
        return np.nan_to_num(self.known * (self.values - survived))

    @cached_property
    def limits(self) -> Array:
        """Where each test was stopped, or would have been."""
        if self.model.question.life:
            limit = run_out_life(self.seen, self.model.question.life)
        else:
            stopped = self.values[~self.failed]
            is_the_rigs = stopped.max(initial=0) >= self.values.max()
            limit = float(stopped.max()) if is_the_rigs else math.inf
        return np.where(self.known, limit, self.values)

    def log_share_at(self, law: Law) -> Callable[[Array], Array]:
        """Return each specimen's log chance of failing by some values: (specimen, draw)."""
        model = self.model
        columns = model.columns(self.column("stress"), self.column("mark"), apart=True)

        def log_share(values: Array) -> Array:
            if self.quantity == "cycles":
                return model.log_shares(
                    law, columns | {"log_lives": np.log(values / model.anchor_life)}
                )
            return model.log_shares(law, columns | {"levels": np.log(values / model.anchor)})

        return log_share

    def terms(self, law: Law, chosen: Array) -> Array:
        """Return the log likelihood of some specimens, over all their tests."""
        owners, rows = [], []
        for owner, specimen in enumerate(chosen):
            for place, failed in self.tests[specimen]:
                if row := self.rows[place]:
                    # A value beyond the weak end is a row with one outcome for all its specimens.
                    as_recorded = row.failures == self.groups[place].failures
                    failures = failed if as_recorded else bool(row.failures)
                    rows.append(row._replace(specimens=1, failures=int(failures), lot=0))
                    owners.append(owner)
        each_test = Likelihood(self.model, Trials.from_rows(rows)).of_each_group(law)
        total = np.zeros((len(chosen), each_test.shape[1]))
        np.add.at(total, owners, each_test)
        return total

    def log_density(self, law: Law) -> Array:
        """Return the log density of each log value, or else the log chance of what was seen.

        Unlike that of the value itself, it is the same in any unit.
        """
        log_share, values = self.log_share_at(law), self.values
        stepped = self.steps > 0
        low = np.where(stepped, values - self.steps, values * math.exp(-_WIDTH / 2))
        high = np.where(stepped, values, values * math.exp(_WIDTH / 2))
        inside = log_between(log_share(low), log_share(high), NUMPY)
        inside -= np.where(stepped, 0, math.log(_WIDTH))[:, None]
        at_value = log_share(values)
        by_then = np.where(self.failed[:, None], at_value, log_complement(at_value))
        return np.where(self.known[:, None], inside, by_then)

    def predict(self, law: Law, rng: np.random.Generator) -> Arrays:
        """Give each specimen a place in the scatter, and test it as the real one was tested."""
        log_share, limits = self.log_share_at(law), self.limits[:, None]
        place = rng.random((len(self.tests), np.shape(law.slope * law.level)[-1]))
        if self.quantity == "failed":
            retested = np.array([len(history) > 1 for history in self.tests])
            survived = self.column("survived", self.model.anchor)
            before = retested[:, None] * np.exp(log_share(survived))
            return {"failed": 1 * (before + place * (1 - before) <= np.exp(log_share(self.values)))}
        anchor = self.model.anchor_life if self.quantity == "cycles" else self.model.anchor
        log_value, step, log_place = np.zeros(place.shape), _REACH[self.quantity], np.log(place)
        for _ in range(_HALVINGS):
            step /= 2
            log_value += np.where(log_share(anchor * np.exp(log_value)) < log_place, step, -step)
        values, observed, steps = (
            anchor * np.exp(log_value),
            self.values[:, None],
            self.steps[:, None],
        )
        on_steps = observed + np.ceil((values - observed) / np.where(steps, steps, 1)) * steps
        seen = np.minimum(np.where(steps, on_steps, values), limits)
        # A failure at an unknown time has only its test's length, and so has its replicate.
        seen = np.where((self.failed & ~self.known)[:, None], observed, seen)
        seen = compat.with_ties_broken(seen, observed, rng)
        return {"failed": 1 * (values <= limits), **self.with_views(seen)}

    def with_views(self, values: Array) -> Arrays:
        """Return the quantity, and beside it the form in which it is best plotted."""
        question, found = self.model.question, {self.quantity: values}
        if self.quantity == "cycles":
            # Relative to the observed value, so that a tie that was broken stays so.
            observed = self.values.reshape(-1, *[1] * (values.ndim - 1))
            logs = np.log10(values)
            nudged = np.where(
                (values > observed) & (logs <= np.log10(observed)), np.nextafter(logs, np.inf), logs
            )
            return found | {"log10_cycles": nudged}
        edges = {
            lot: weak_end_edge(trials, question) if has_value(trials).any() else math.nan
            for lot, trials in self.seen.by_lot.items()
        }
        edge = np.array([edges[lot] for lot in self.lots]).reshape(-1, *[1] * (values.ndim - 1))
        return found | {
            "weak_end": np.fmax(values, edge) if question.upper else np.fmin(values, edge)
        }

    def constants(self) -> Arrays:
        marks = self.column("mark")
        found = {
            "specimen_id": np.array([group.specimen_id for group in self.last]),
            "censored": 1 * ~self.known,
            self.model.batches.mark_name: np.where(np.isfinite(marks), marks, np.nan),
        }
        found |= {} if self.quantity == "strength" else {"stress": self.column("stress")}
        found |= {} if self.quantity == "failed" else {"limit": self.limits}
        return found | ({"lots": self.lots} if self.model.question.lots else {})


def specimen_idata(inference: Inference, groups: Sequence[Group], rng: np.random.Generator) -> Any:
    """Return the draws, with a prediction and a likelihood for each specimen of linked `groups`."""
    model, law = inference.posterior.posterior.model, inference.posterior.law
    specimens = _Specimens.of(model, groups, inference.seen)
    log_likelihood, laws = left_out(
        model, law, inference.seen, specimens.lots, specimens.terms, rng
    )
    observed = {"failed": 1 * specimens.failed}
    if specimens.quantity != "failed":
        observed |= specimens.with_views(specimens.values)
        # The fit sees a value as a bracket, or only as beyond the weak end, and which it is differs
        # between fits. A constant leaves LOO's weights alone, and makes its score the density of
        # the value, so that any two fits can be compared.
        ratios = specimens.log_density(laws) - log_likelihood
        log_likelihood = log_likelihood + np.array(list(map(log_mean_exp, ratios)))[:, None]
    found = {
        "posterior_predictive": specimens.predict(laws, rng),
        "prior_predictive": specimens.predict(inference.prior_law(specimens.lots, rng), rng),
        "log_likelihood": {specimens.quantity: log_likelihood},
        "observed_data": observed,
        "constant_data": specimens.constants(),
    }
    levels = inference.lot_levels(rng) if model.question.lots else None
    return inference.assembled("specimen", found, levels)
