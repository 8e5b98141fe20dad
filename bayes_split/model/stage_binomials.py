"""The binomials of a stage's PyMC model, for every kind of batch and of result.

Each kind of batch has its own probability P that a test fails. Lives add the S-N curve, and each
lot's `lot_score` moves its law. A retest's P is that among the survivors of its first test. For
lives and strengths, `failures` are those by the test's limit, and a second binomial says where each
then lay:

    within_bracket ~ Binomial(bracketed, (P(upper end) - P(lower end)) / P)
"""

from dataclasses import dataclass
from functools import cached_property

import pymc as pm
import pytensor.tensor as pt

from bayes_split.core.arrays import Array
from bayes_split.families.base import ALMOST_ALL, Law, Values, log_between
from bayes_split.families.tensor_ops import PYTENSOR
from bayes_split.model import lots
from bayes_split.model.likelihood import log_share_of_survivors
from bayes_split.model.stage_data import OF_EACH_GROUP, for_stage, stage_data
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials


def add_data(arrays: Values, prefix: str = "", by_group: tuple[str, ...] = ()) -> dict[str, Array]:
    """Add each array to the current model, as `pm.Data`."""
    return {
        name: pm.Data(prefix + name, values, dims="group" if name in by_group else None)
        for name, values in arrays.items()
    }


@dataclass(frozen=True, kw_only=True)
class Binomials:
    """Some results as the current model's data, under its law."""

    model: StrengthModel
    law: Law
    #: As `stage_data` names them.
    data: Values
    has_retests: bool
    has_brackets: bool

    @classmethod
    def of(cls, model: StrengthModel, trials: Trials, law: Law, prefix: str = "") -> "Binomials":
        model = for_stage(model, trials)
        arrays = stage_data(model, trials)
        each_group_is_a_test = "test_of_end" not in arrays
        by_group = tuple(arrays) if each_group_is_a_test else OF_EACH_GROUP
        return cls(
            model=model,
            law=law,
            data=add_data(arrays, prefix, () if prefix else by_group),
            has_retests="survived_end" in arrays,
            has_brackets="bracketed" in arrays,
        )

    @property
    def specimens(self) -> Array:
        return self.data["specimens"]

    @property
    def failures(self) -> Array:
        return self.data["observed_failures"]

    @property
    def bracketed(self) -> Array:
        return self.data["bracketed"]

    @cached_property
    def _at_ends(self) -> Array:
        """log P at each test."""
        stage, model, law, data = pm.modelcontext(None), self.model, self.law, self.data

        def log_ratio(stress: Array) -> Array:
            return pt.log(stress / stage["anchor"])

        tests = {"levels": log_ratio(data["stress"]), "at": data.get("test_of_end", slice(None))}
        if model.question.life:
            tests["log_lives"] = pt.log(data["cycles"] / stage["anchor_life"])
        if model.question.lots:
            score = stage["lot_score"][data["lot_of_test"]]
            law = lots.at_level(law, law.level + lots.between(law) * score)
        marks = model.batches.stage_columns(data, log_ratio, PYTENSOR)
        return model.log_shares(law, {**data, **tests, **marks})

    @cached_property
    def log_probability(self) -> Array:
        """That of each group's `failures`."""
        if not (self.has_retests or self.has_brackets):
            return self._at_ends
        log_p = self._at_ends[self.data["group_end"]]
        if not self.has_retests:
            return log_p
        survived = self._at_ends[self.data["survived_end"]]
        return log_share_of_survivors(survived, log_p, self.data["is_first_test"], PYTENSOR)

    def log_within_bracket(self, log_probability: Array) -> Array:
        lower, upper = (self._at_ends[self.data[end]] for end in ("lower_end", "upper_end"))
        side = log_probability[self.data["bracket_group"]]
        if self.model.question.upper:  # there it is the strong specimens whose values count
            side = pt.switch(self.data["is_above_limit"], pt.log1mexp(side), side)
        return pt.minimum(log_between(lower, upper, PYTENSOR) - side, ALMOST_ALL)

    def log_likelihood(self) -> Array:
        terms = [(self.specimens, self.log_probability, self.failures)]
        if self.has_brackets:
            within = self.log_within_bracket(self.log_probability)
            terms.append((self.bracketed, within, self.bracketed))
        return sum(
            pm.logp(pm.Binomial.dist(size, logit_p=logit_of(log_p)), seen).sum()
            for size, log_p, seen in terms
        )


def logit_of(log_p: Array) -> Array:
    return log_p - pt.log1mexp(log_p)
