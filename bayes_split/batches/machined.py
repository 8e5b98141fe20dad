"""Specimens with a machined flaw, whose size has a rank among the surveyed natural flaws.

Such a specimen is as strong as a part with a natural flaw of that rank, times exp(`flaw_shift`), or
as its own natural flaws allow, whichever is less.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from bayes_split.batches import copula, unseen
from bayes_split.batches.base import Batches, Offer
from bayes_split.batches.survey import Survey
from bayes_split.errors import InputError
from bayes_split.families.base import Law, Values
from bayes_split.families.ops import Array
from bayes_split.families.priors import Normal, Prior
from bayes_split.records import ORDINARY, Group
from bayes_split.wording import percent

#: In printed 316L (Merot et al. 2022), specimens with spark-eroded flaws were 0.03 stronger in log
#: than those with natural flaws and pits of the same size, and with machined ones 0.40 stronger.
#: The default puts the two about one standard deviation either side.
FLAW_BIAS, FLAW_ERROR = 0.2, 0.2
#: The ranks, among natural flaws, of the sizes that may be advised.
_RANKS = (0.0005, 0.001, 0.003, 0.01, 0.03, 0.1, 0.25)
#: The standard error of a log rank beyond the survey, as a share of how far it is extrapolated.
_TAIL_ERROR = 0.5
_BROKEN = 3


@dataclass(frozen=True)
class Machined(Batches):
    """`bias` and `error` are the mean and standard deviation of `flaw_shift` before any test."""

    mark_name = "flaw_size"
    heading = "Flaw size"

    bias: float = FLAW_BIAS
    error: float = FLAW_ERROR
    survey: Survey = field(kw_only=True)

    def __post_init__(self) -> None:
        if self.survey.weak != "high" or np.nanmin(self.survey.readings) < 0:
            raise InputError(
                "--machined needs a survey of natural flaw sizes: none below zero, and --weak high."
            )

    @property
    def priors(self) -> Mapping[str, Prior]:
        return {**copula.PRIORS, "flaw_shift": Normal(self.bias, self.error)}

    @cached_property
    def _tail(self) -> tuple[float, float]:
        """The largest natural flaw, and the fall in log rank for each unit of log size beyond it.

        This is a Pareto tail by Hill's estimator. It is heavier than most laws of flaw size, so it
        errs towards taking a large flaw as common, which is the safe side.
        """
        count = math.isqrt(len(self.survey)) + 1
        sizes = self.survey.at_rank((np.arange(count) + 0.5) / len(self.survey))
        logs = np.log(sizes[sizes > 0])
        return float(sizes[0]), 1 / max(float(np.mean(logs - logs[-1])), 0.1)

    def columns(self, marks: Array, at: Array, log_ratio: Callable[[Array], Array]) -> Values:
        marked, (largest, slope) = marks != ORDINARY, self._tail
        sizes = np.where(marked, marks, largest)
        log_rank, error = copula.survey_ranks(
            np.mean(self.survey.ranks(sizes), 0), len(self.survey)
        )
        beyond = np.clip(slope * np.log(sizes / largest), 0, 100)
        ranks = copula.rank_columns(log_rank - beyond, np.hypot(error, _TAIL_ERROR * beyond))
        return {**ranks, "marked": marked * 1.0}

    def log_shares(self, law: Law, columns: Values) -> Array:
        xp, levels, at, marked = law.xp, columns["levels"], columns["at"], columns["marked"]
        natural = xp.clip(law.log_cdf(levels), -500.0, -1e-12)
        flaw = copula.shares(law, law.log_cdf(levels - law.values["flaw_shift"]), at, columns)
        # Both flaws lie in one material, so the worse decides: a smooth maximum of the hazards.
        # Adding them would count a flaw that does no harm twice, and lighten the fitted tail.
        own, made = xp.log(-xp.log1mexp(natural))[at], xp.log(-xp.log1p(-flaw))
        hazard = xp.exp(own + marked * xp.softplus(4 * (made - own)) / 4)
        return xp.log1mexp(-hazard)

    def assumes(self, marked: bool) -> str:
        low, high = (math.expm1(self.bias + z * self.error) for z in (-1.645, 1.645))
        ends = [f"{percent(abs(x), 2)} {'weaker' if x < 0 else 'stronger'}" for x in (low, high)]
        return (
            "This assumes that parts are weak only through flaws of the kind surveyed, and that a "
            f"machined flaw leaves a part {ends[0]} to {ends[1]} than a natural one of its size."
        )

    def doubted(self) -> tuple[Batches, Mapping[str, Prior]]:
        milder = replace(self, bias=self.bias + self.error)
        return milder, {"flaw_shift": milder.priors["flaw_shift"], **unseen.POSSIBLE}

    def _offer(self, rank: float) -> Offer:
        size = float(f"{self.survey.at_rank(rank):.3g}")  # three digits are enough for a drawing
        return Offer(np.array([size or ORDINARY]), flaw_size=size or None)

    def owed(self, groups: Sequence[Group], alpha: float) -> Offer | None:
        """A flaw as rare as alpha is tested until it breaks specimens.

        If it only ever survives, the model may decide that flaws do not matter and stop asking.
        """
        offer = self._offer(alpha)
        large = [g for g in groups if (g.flaw_size or 0) >= 0.8 * (offer.flaw_size or 0)]
        return offer if sum(group.failures for group in large) < _BROKEN else None

    def offers(
        self, used: Sequence[str], size: int, law: Law | None, rng: np.random.Generator
    ) -> list[Offer]:
        offers = super().offers(used, size, law, rng)
        if law is None:
            return offers
        return offers + list(map(self._offer, _RANKS))
