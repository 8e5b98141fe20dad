"""Weighted posterior draws, and what can be read from them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.core.records import ORDINARY
from bayes_split.core.weights import normalise, quantile, resample
from bayes_split.families.base import Law
from bayes_split.families.priors import Prior
from bayes_split.inference.sampling.diagnostics import CHAINS, Diagnostics
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials


@dataclass(frozen=True)
class Posterior:
    """Draws of a model's coordinates, shape (d, n), with log weights.

    The fast engine's weights average to the evidence. NUTS draws have equal weights, lie chain
    after chain, and come with `sample_stats`.
    """

    model: StrengthModel
    coordinates: Array
    log_weights: Array
    diagnostics: Diagnostics
    sample_stats: dict[str, Array] = field(default_factory=dict)
    #: With lots, the results that place each one.
    of_lots: Trials | None = None
    #: For a user's draws, which our priors may not span: the priors whose coordinates they are in.
    scales: Mapping[str, Prior] | None = None
    chains: int = CHAINS

    @cached_property
    def weights(self) -> Array:
        return normalise(self.log_weights)

    @cached_property
    def law(self) -> Law:
        return self.laws(slice(None))

    def laws(self, places: Array) -> Law:
        """Return the laws of some draws."""
        model = self.model if self.scales is None else self.model.with_priors(self.scales)
        return model.law(self.coordinates[:, places])

    @cached_property
    def log_point(self) -> Array:
        """Each draw's log(allowable stress / anchor)."""
        return self.model.log_point(self.law)

    def thin(self, size: int = 1024) -> "Posterior":
        """Return fewer draws, equally weighted: enough to choose a stress by."""
        points = self.coordinates[:, resample(self.weights, size)]
        return replace(self, coordinates=points, log_weights=np.zeros(size), sample_stats={})

    def given(self, trials: Trials) -> "Posterior":
        """Return the same draws, which know the lots of these results if they have any."""
        return replace(self, of_lots=trials) if trials.lots.any() else self

    def drawn(self, places: Array) -> Law:
        """Return the laws of some draws, by which the results can be judged lot by lot."""
        law = self.laws(places)
        return (
            law
            if self.of_lots is None
            else Likelihood(self.model, self.of_lots).with_lot_levels(law)
        )

    def quantile(self, values: Array, probability: Array) -> Array:
        return quantile(values, self.weights, probability)

    def with_interval(self, values: Array) -> tuple[float, float, float]:
        """Return the median of each draw's value, then the ends of the interval asked for."""
        return tuple(self.quantile(values, self.model.question.points).tolist())

    def allowable(self, probability: Array) -> Array:
        """Return quantiles of the allowable stress."""
        return self.model.stress(self.quantile(self.log_point, probability))

    def asked(self, **changes: Any) -> "Posterior":
        """Return the same draws, with changes to the question."""
        return replace(self, model=self.model.asked(**changes))

    def as_tested(self, **changes: Any) -> "Posterior":
        """Return the same draws, asked about specimens like those tested."""
        return self.asked(**vars(self.model.question.as_tested) | changes)

    def bound(self) -> float:
        """Return the bound on the safe side."""
        return float(self.allowable(self.model.question.safe_point))

    def _shares_at(self, marks: Array) -> Callable[[float], Array]:
        """Return each draw's share that fails, over specimens with these marks, by log stress."""
        marks = np.atleast_1d(ORDINARY if marks is None else marks)
        if (marks == ORDINARY).all():
            return lambda log_ratio: np.exp(self.law.log_cdf(log_ratio))
        columns = self.model.columns(np.full(len(marks), self.model.anchor), marks)
        return lambda log_ratio: np.exp(
            self.model.log_shares(self.law, {**columns, "levels": np.array([log_ratio])})
        ).mean(axis=0)

    def shares(self, stress: float, marks: Array = None) -> Array:
        """Return each draw's share that fails, of ordinary specimens unless they have marks."""
        return self._shares_at(marks)(self.model.log_ratio(stress))

    def predictive_share(self, stress: float, marks: Array = None) -> float:
        """Return the probability that the next such specimen fails."""
        return float(self.weights @ self.shares(stress, marks))

    def predictive_stress(self, share: float, marks: Array = None) -> float:
        """Return the stress at which the next such specimen fails with probability `share`."""
        return self._predictive_stress(share, self._shares_at(marks))

    def part_shares(self, log_ratio: float) -> Array:
        """Return each draw's share that fails, of the parts asked about."""
        return np.exp(self.model.log_share_of_parts(self.law, log_ratio))

    def predictive_point(self) -> float:
        """Return the stress at which the next such part fails with probability alpha."""
        return self._predictive_stress(self.model.question.alpha, self.part_shares)

    def _predictive_stress(self, share: float, shares_at: Callable[[float], Array]) -> float:
        from scipy import optimize  # slow to import, and not needed to record a result

        @cache
        def excess(log_ratio: float) -> float:
            over = math.log(self.weights @ shares_at(log_ratio) + 1e-300) - math.log(share)
            return over if self.model.question.rises else -over

        # The middle half of the draws' own quantiles gives a start and a scale.
        low, high = self.quantile(self.law.log_quantile(math.log(share)), [0.25, 0.75])
        width = max(high - low, 1e-9)
        low, high, reach = low - width, high + width / 2, width
        while (at_low := excess(low)) > 0 and low > -200:
            low, high, reach = max(low - 4 * reach, -200), low, 3 * reach
        while (at_high := excess(high)) < 0 and high < 200:
            low, high, reach = high, min(high + 4 * reach, 200), 3 * reach
        if at_low > 0 or at_high < 0:
            return float(self.model.stress(low if at_low > 0 else high))
        return float(self.model.stress(optimize.brentq(excess, low, high, xtol=1e-3 * width)))
