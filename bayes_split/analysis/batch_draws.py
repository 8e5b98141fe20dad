"""One batch as equally weighted draws, to set beside another's."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bayes_split.analysis.centre import law_figures, sample_figures, sample_shows_the_centre
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.sn_curves import Curves, slope_draws
from bayes_split.core.arrays import Array
from bayes_split.core.weights import resample
from bayes_split.inference.posterior import Posterior

_PAIRS = 4000


@dataclass(frozen=True)
class BatchDraws:
    """Equally weighted draws in no order, at the common life. Lives are in single cycles here."""

    fitted: Fitted
    posterior: Posterior

    @classmethod
    def of(cls, fitted: Fitted, cycles: float | None, rng: np.random.Generator) -> "BatchDraws":
        posterior = fitted.posterior
        if cycles is not None:
            posterior = posterior.asked(life=cycles / fitted.model.life_factor)
        places = rng.permutation(resample(posterior.weights, _PAIRS))
        coordinates, equal = posterior.coordinates[:, places], np.zeros(_PAIRS)
        return cls(fitted, replace(posterior, coordinates=coordinates, log_weights=equal))

    def median_and_scatter(self, rng: np.random.Generator) -> tuple[Array, Array]:
        fitted = self.fitted
        if not sample_shows_the_centre(fitted.groups, fitted.trials, fitted.question):
            return law_figures(self.posterior)
        median, scatter = sample_figures(fitted.groups)
        places = rng.integers(1, len(median), _PAIRS)
        return median[places], scatter[places]

    @property
    def point(self) -> Array:
        return self.posterior.model.stress(self.posterior.log_point)

    @cached_property
    def failures(self) -> tuple[Array, Array]:
        """The stress and the cycles of each life."""
        trials = self.fitted.trials
        lives = trials[trials.from_new > 0]
        return lives.stress, lives.cycles * self.posterior.model.life_factor

    @property
    def slope(self) -> Array:
        return slope_draws(self.posterior, self.failures[1] / self.posterior.model.life_factor)

    def median_strength(self, cycles: float) -> Array:
        curves = Curves(self.posterior.as_tested(alpha=0.5))
        return curves.strength(np.array(cycles / self.posterior.model.life_factor))

    def median_life(self, stress: float) -> Array:
        curves = Curves(self.posterior.as_tested(alpha=0.5))
        return curves.life(np.array(stress)) * self.posterior.model.life_factor
