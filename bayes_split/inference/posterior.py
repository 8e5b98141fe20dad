"""Weighted posterior draws, and what can be read from them."""

import math
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np

from bayes_split.families.base import Law, conditional_log_share
from bayes_split.families.model import StrengthModel
from bayes_split.families.ops import Array
from bayes_split.sampling.diagnostics import Diagnostics
from bayes_split.sampling.weights import normalise, quantile, resample

_THINNED = 1024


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

    @cached_property
    def weights(self) -> Array:
        return normalise(self.log_weights)

    @cached_property
    def law(self) -> Law:
        return self.model.law(self.coordinates)

    @cached_property
    def depth(self) -> Array:
        """Each draw's log(allowable stress / anchor)."""
        return self.law.log_quantile(math.log(self.model.alpha))

    @cached_property
    def thinned(self) -> "Posterior":
        """Fewer draws, equally weighted: enough to choose a stress by."""
        points = self.coordinates[:, resample(self.weights, _THINNED)]
        return Posterior(self.model, points, np.zeros(_THINNED), self.diagnostics)

    def quantile(self, values: Array, probability: Array) -> Array:
        return quantile(values, self.weights, probability)

    def allowable(self, probability: Array) -> Array:
        """Return quantiles of the allowable stress."""
        return self.model.stress(self.quantile(self.depth, probability))

    def _log_cdf(self, stress: float | None) -> Array:
        return 0.0 if stress is None else self.law.log_cdf(self.model.log_ratio(stress))

    def shares(self, stress: float, weakened_to: float | None = None) -> Array:
        """Return each draw's share that fails."""
        return np.exp(conditional_log_share(self._log_cdf(stress), self._log_cdf(weakened_to)))

    def predictive_share(self, stress: float, weakened_to: float | None = None) -> float:
        """Return the probability that the next such specimen fails."""
        return float(self.weights @ self.shares(stress, weakened_to))

    def predictive_stress(self, share: float, weakened_to: float | None = None) -> float:
        """Return the stress at which the next such specimen fails with probability `share`."""
        from scipy import optimize  # slow to import, and not needed to record a result

        at_cut = self._log_cdf(weakened_to)
        own = self.law.log_quantile(at_cut + math.log(share))

        @cache
        def excess(log_ratio: float) -> float:
            shares = np.exp(conditional_log_share(self.law.log_cdf(log_ratio), at_cut))
            return math.log(self.weights @ shares + 1e-300) - math.log(share)

        # The draws' own quantiles bracket the answer; their middle half gives the scale.
        low, high = self.quantile(own, [0.25, 0.75])
        width = max(high - low, 1e-9)
        low, high, reach = low - width, high + width / 2, width
        while (at_low := excess(low)) > 0 and low > -200:
            low, high, reach = max(low - 2 * reach, -200), low, 2 * reach
        while (at_high := excess(high)) < 0 and high < 200:
            high, reach = min(high + 2 * reach, 200), 2 * reach
        if at_low > 0 or at_high < 0:
            return float(self.model.stress(low if at_low > 0 else high))
        return float(self.model.stress(optimize.brentq(excess, low, high, xtol=1e-3 * width)))
