"""When a run of NUTS is good enough, and how much harder to try if it is not."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from bayes_split.core.arrays import Array
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.sampling.diagnostics import DRAWS, Effort, sampler_warning
from bayes_split.model.carried import MANY
from bayes_split.model.strength import StrengthModel

#: A run with fewer effective draws is made again, this many times longer, if it is a quick one.
_ENOUGH, _LONGER = 1100, 3
#: Two samples agree if their quantiles are within so many standard errors.
_AGREEMENT, _POINTS = 4.0, np.array([0.05, 0.5, 0.95])


def watched(model: StrengthModel, points: Array) -> Array:
    """Return the draws of every unknown, and of the answer."""
    return np.vstack([points, model.log_point(model.law(points))])


def agree(posterior: Posterior, guide: Posterior) -> bool:
    """Whether two good samples put the middle and both tails of every unknown in the same place."""
    if sampler_warning(guide.diagnostics):
        return False
    ours, as_guided = (watched(draws.model, draws.coordinates) for draws in (posterior, guide))
    shares = [
        posterior.weights @ (values[:, None] <= guide.quantile(guides_values, _POINTS))
        for values, guides_values in zip(ours, as_guided)
    ]
    variance = _POINTS * (1 - _POINTS) * (1 / posterior.diagnostics.ess + 1 / guide.diagnostics.ess)
    return bool((np.abs(shares - _POINTS) < _AGREEMENT * np.sqrt(variance)).all())


def with_findings(posterior: Posterior, **findings: Any) -> Posterior:
    return replace(posterior, diagnostics=replace(posterior.diagnostics, **findings))


def until_good(
    sample: Callable[[Effort], Posterior], guide: Posterior, asked: dict[str, Any]
) -> Posterior:
    """Sample, and try again if the draws are poor. What the user has `asked` holds in each try."""

    def tried(draws: int, is_patient: bool) -> Posterior:
        return sample(Effort(**{"draws": draws, **asked}, is_patient=is_patient))

    if len(guide.coordinates) < MANY:
        posterior = tried(DRAWS, is_patient=True)
        if posterior.diagnostics.ess >= _ENOUGH or "draws" in asked:
            return posterior
        return tried(_LONGER * DRAWS, is_patient=True)
    # A group that all failed or all ran out can wall the posterior in. Trajectories diverge at such
    # a wall however short their steps, and harm nothing. The guide shows whether that is all it is.
    # Any second try is longer, and only a third takes shorter steps, which cost ten times as much.
    for draws, is_patient in ((3 * DRAWS // 2, False), (3 * DRAWS, False), (2 * DRAWS, True)):
        posterior = tried(draws, is_patient)
        is_confirmed = bool(posterior.diagnostics.divergences) and agree(posterior, guide)
        posterior = with_findings(posterior, confirmed=is_confirmed)
        if not sampler_warning(posterior.diagnostics):
            break
    return posterior
