"""Specimens with a machined flaw, whose size has a rank among the surveyed natural flaws.

Such a specimen is as strong as a part with a natural flaw of that rank, times exp(`flaw_shift`), or
as its own natural flaws allow, whichever is less.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.errors import InputError
from bayes_split.core.messages import S
from bayes_split.core.records import ORDINARY, Group
from bayes_split.core.wording import amount_down, percent
from bayes_split.families.base import Law, Values
from bayes_split.families.priors import Normal, Prior
from bayes_split.model.batches import copula, unseen
from bayes_split.model.batches.base import Batches, Offer
from bayes_split.model.batches.survey import Survey

#: In printed 316L (Merot et al. 2022), specimens with spark-eroded flaws were 0.03 stronger in log
#: than those with natural flaws and pits of the same size, and with machined ones 0.40 stronger.
#: The default puts the two about one standard deviation either side.
FLAW_BIAS, FLAW_ERROR = 0.2, 0.2
#: The ranks, among natural flaws, of the sizes that may be advised.
_RANKS = (0.0005, 0.001, 0.003, 0.01, 0.03, 0.1, 0.25)
#: The standard error of a log rank beyond the survey, as a share of how far it is extrapolated.
_TAIL_ERROR = 0.5
_BROKEN, _STEEPEST = 3, 3
#: A flaw that is beyond the whole survey by this factor is in another unit.
_FARTHEST = 20


@dataclass(frozen=True)
class Machined(Batches):
    """`bias` and `error` are the mean and standard deviation of `flaw_shift` before any test."""

    mark_name = "flaw_size"
    heading = "Flaw size"
    as_they_come = False

    bias: float = FLAW_BIAS
    error: float = FLAW_ERROR
    survey: Survey = field(kw_only=True)

    def __post_init__(self) -> None:
        if self.survey.weak != "high" or np.nanmin(self.survey.readings) < 0:
            raise InputError(
                f"{S.machined} needs a survey of natural flaw sizes: none below zero, and {S.weak} "
                "high."
            )

    @property
    def priors(self) -> Mapping[str, Prior]:
        return {**copula.PRIORS, "flaw_shift": Normal(self.bias, self.error)}

    def check(self, group: Group) -> None:
        super().check(group)
        if group.flaw_size is not None:
            self.survey.check_scale("flaw size", group.flaw_size, _FARTHEST)

    @cached_property
    def _ranks(self) -> tuple[Array, Array, float]:
        """The survey's distinct log sizes, their log ranks, and the slope of the tail beyond.

        That is a Pareto tail by Hill's estimator. It is heavier than most laws of flaw size, so it
        errs towards taking a large flaw as common, which is the safe side. So does giving a tie
        its commonest rank, and taking a tie at the top for a gauge that could read no more.
        """
        parts, readings = len(self.survey), self.survey.readings
        sizes, counts = np.unique(np.log(readings[readings > 0]), return_counts=True)
        as_large = np.cumsum(counts[::-1])[::-1]
        saturated = counts[-1] - 1
        top = np.repeat(sizes, counts)[::-1][: saturated + math.isqrt(parts) + 1]
        slope = 1 / max(float(np.sum(top - top[-1]) / (len(top) - saturated)), 0.1)
        # No step between two close sizes may be much steeper than that.
        steepest = _STEEPEST * slope * sizes
        log_ranks = np.maximum.accumulate(np.log((as_large - 0.5) / parts) + steepest) - steepest
        return sizes, log_ranks, slope

    def columns(self, marks: Array, at: Array, log_ratio: Callable[[Array], Array]) -> Values:
        marked, (known, log_ranks, slope) = marks != ORDINARY, self._ranks
        sizes = np.where(marked, np.log(marks), known[-1])
        ranks = np.exp(np.interp(sizes, known, log_ranks))
        log_rank, error = copula.survey_ranks(ranks, len(self.survey))
        beyond = np.clip(slope * (sizes - known[-1]), 0, 100)
        ranks = copula.rank_columns(log_rank - beyond, np.hypot(error, _TAIL_ERROR * beyond))
        return {**ranks, "marked": marked * 1.0}

    def log_shares(self, law: Law, columns: Values) -> Array:
        xp, levels, at, marked = law.xp, columns["levels"], columns["at"], columns["marked"]
        natural = xp.clip(law.log_cdf(levels), -500.0, -1e-12)
        flaw = copula.shares(law, law.log_cdf(levels - law.values["flaw_shift"]), at, columns)
        # Both flaws lie in one material, so the worse decides: a smooth maximum of the hazards.
        # Adding them would count a flaw that does no harm twice, and lighten the fitted tail.
        of_part, of_flaw = xp.log(-xp.log1mexp(natural))[at], xp.log(-xp.log1p(-flaw))
        hazard = xp.exp(of_part + marked * xp.softplus(4 * (of_flaw - of_part)) / 4)
        return xp.log1mexp(-hazard)

    def assumes(self, marked: bool) -> str:
        low, high = (math.expm1(self.bias + z * self.error) for z in (-1.645, 1.645))
        ends = [f"{percent(abs(x), 2)} {'weaker' if x < 0 else 'stronger'}" for x in (low, high)]
        return (
            "This assumes that parts are weak only through flaws of the kind surveyed, and that a "
            f"machined flaw leaves a part {ends[0]} to {ends[1]} than a natural one of its size."
        )

    def cautious_forms(self, safe_side: int) -> list[tuple[Batches, Mapping[str, Prior]]]:
        other = replace(self, bias=self.bias - safe_side * self.error)
        return [(other, {"flaw_shift": other.priors["flaw_shift"], **unseen.POSSIBLE})]

    def _offer(self, rank: float) -> Offer:
        size = float(amount_down(self.survey.at_rank(rank), digits=3))  # enough for a drawing
        return Offer(np.array([size or ORDINARY]), flaw_size=size or None)

    def required(self, groups: Sequence[Group], alpha: float) -> Offer | None:
        """A flaw as rare as alpha is tested until it breaks specimens.

        If it only ever survives, the model may decide that flaws do not matter and stop asking.
        """
        offer = self._offer(alpha)
        large = [g for g in groups if (g.flaw_size or 0) >= 0.8 * (offer.flaw_size or 0)]
        return offer if sum(group.failures for group in large) < _BROKEN else None

    def offers(
        self,
        used: Sequence[str],
        size: int,
        law: Law | None,
        rng: np.random.Generator,
        reject: float = 0.0,
    ) -> list[Offer]:
        offers = super().offers(used, size, law, rng)
        if law is None:
            return offers
        return offers + list(map(self._offer, _RANKS))
