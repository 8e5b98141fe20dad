"""The direct design: ordinary specimens only, each stress chosen to sharpen the answer most."""

import math

import numpy as np

from bayes_split.design.gain import most_informative
from bayes_split.design.progress import Progress
from bayes_split.design.settings import Settings
from bayes_split.inference.posterior import Posterior
from bayes_split.records import Step

#: The candidates are the stresses at which about these shares are predicted to fail.
_SHARES = np.array([0.01, 0.02, 0.035, 0.06, 0.09, 0.13, 0.2, 0.3, 0.5, 0.7, 0.82, 0.9, 0.94, 0.97])
_SOONER = (3, 10, 30, 100)
#: With lives, a test is at most this factor beyond those before it.
_REACH = 1.25


def direct_step(settings: Settings, progress: Progress, posterior: Posterior) -> Step:
    """Return the next group of a direct campaign."""
    size = settings.group_size or math.ceil(settings.specimens / 12)
    size = min(size, progress.left or settings.specimens)
    posterior = posterior.thin()
    if settings.measured:
        size = min(settings.group_size or settings.specimens, progress.left or settings.specimens)
        return Step(progress.stage, posterior.predictive_stress(0.5), None, size)
    if not progress.stages:
        return Step(1, settings.on_rig(settings.first_stress), None, size)
    # Multiples of the golden ratio fill (0, 1) evenly, in no order: one strength from each draw.
    uniforms = np.arange(1, len(posterior.weights) + 1) * (math.sqrt(5) - 1) / 2 % 1
    strengths = posterior.law.log_quantile(np.log(uniforms))
    shares = 1 - _SHARES if settings.question.safe_side > 0 else _SHARES
    candidates = posterior.model.stress(posterior.quantile(strengths, shares))
    if life := settings.life:
        # Higher stresses, where half would fail well before the design life, show the slope.
        sooner = (
            posterior.asked(life=life / n).law.log_quantile(np.log(uniforms)) for n in _SOONER
        )
        medians = [posterior.quantile(own, 0.5) for own in sooner]
        candidates = np.r_[candidates, posterior.model.stress(np.array(medians))]
        tested = [group.stress for group in progress.groups]
        candidates = candidates.clip(min(tested) / _REACH, max(tested) * _REACH)
    candidates = candidates.clip(*progress.search_range(settings.question.rises))
    stress = np.array([settings.on_rig(candidate) for candidate in candidates.tolist()])
    best = most_informative(posterior, stress, np.full(len(stress), np.inf), size)
    return Step(progress.stage, float(stress[best]), None, size)
