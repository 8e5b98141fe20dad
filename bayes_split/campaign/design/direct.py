"""The direct design: ordinary specimens only, each stress chosen to sharpen the answer most."""

import math
from collections.abc import Sequence

import numpy as np

from bayes_split.campaign.design.gain import most_informative
from bayes_split.campaign.design.progress import Progress
from bayes_split.campaign.design.search import plausible_range, search_range, search_way, wide_gap
from bayes_split.campaign.settings import Settings
from bayes_split.core.records import Group, Step
from bayes_split.inference.posterior import Posterior
from bayes_split.model.as_trials import have_lives

#: The candidates are the stresses at which about these shares are predicted to fail.
_SHARES = np.array([0.01, 0.02, 0.035, 0.06, 0.09, 0.13, 0.2, 0.3, 0.5, 0.7, 0.82, 0.9, 0.94, 0.97])
_SOONER = (3, 10, 30, 100)
#: With lives, a test is at most this factor beyond those before it.
_REACH = 1.25


def ordinary_stress(
    settings: Settings, groups: Sequence[Group], posterior: Posterior, size: int
) -> float:
    """Return the plausible stress at which ordinary specimens would tell most."""
    # Multiples of the golden ratio fill (0, 1) evenly, in no order: one strength from each draw.
    log_uniforms = np.log(np.arange(1, len(posterior.weights) + 1) * (math.sqrt(5) - 1) / 2 % 1)
    shares = 1 - _SHARES if settings.question.safe_side > 0 else _SHARES
    points = posterior.quantile(posterior.law.log_quantile(log_uniforms), shares)
    low, high = plausible_range(settings, groups)
    if life := settings.life:
        # Higher stresses, where half would fail well before the design life, show the slope.
        sooner = (posterior.asked(life=life / n).law.log_quantile(log_uniforms) for n in _SOONER)
        points = np.r_[points, [posterior.quantile(draws, 0.5) for draws in sooner]]
        tested = [group.stress for group in groups]
        low = min(tested) / _REACH
        high = min(tested) if search_way(settings, groups) else max(tested) * _REACH
    candidates = posterior.model.stress(points).clip(low, high).tolist()
    stress = np.array([settings.on_rig(candidate) for candidate in candidates])
    return float(stress[most_informative(posterior, stress, np.full(len(stress), np.inf), size)])


def direct_step(settings: Settings, progress: Progress, posterior: Posterior) -> Step:
    """Return the next group of a direct campaign."""
    groups, left = progress.groups, progress.room
    size = min(settings.group_size or math.ceil(settings.specimens / 12), left)
    if settings.measured:
        size = min(settings.group_size or settings.specimens, left)
        return Step(progress.stage, posterior.thin().predictive_stress(0.5), None, size)
    if not groups:
        return Step(1, settings.on_rig(settings.first_stress), None, size)
    way, timed = search_way(settings, groups), settings.life and any(have_lives(groups))
    # One specimen at a time finds where the outcome changes with the fewest of them.
    few = size if settings.group_size else 1
    if not timed and (middle := wide_gap(settings, groups)):
        return Step(progress.stage, middle, None, few)
    if timed or not way:
        stress = ordinary_stress(settings, groups, posterior.thin(), size)
        return Step(progress.stage, stress, None, size)
    last, wanted = search_range(settings, groups)[::way]
    if way * ((stress := settings.on_rig(wanted)) - last) <= 0:
        stress = settings.next_level(last, way)
    return Step(progress.stage, stress, None, few, warnings=settings.beyond_rig(wanted, stress))
