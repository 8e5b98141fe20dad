"""Advice that a lab would follow: a search in modest steps, a limited reach, and round numbers."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayes_split.campaign.settings import Settings
from bayes_split.core.records import Group, Step
from bayes_split.core.wording import amount, counted, percent
from bayes_split.families.base import SPREAD_LOG_SHARES
from bayes_split.families.registry import get_family
from bayes_split.inference.posterior import Posterior
from bayes_split.model.trials import Trials

#: The search's first step in log stress, and its growth with each specimen that ends alike.
#: Seven steps cover a factor of six.
_FIRST_STEP, _GROWTH, _LONGEST_STEP = 0.06, 1.5, math.log(2)
#: A test lies at most so many widths of the overlap beyond it, or at least this far in log stress.
_WIDTHS, _LEAST_REACH = 0.75, 0.16
#: Advice that is this factor beyond every stress tested says why.
_FAR = 1.25


def search_way(settings: Settings, groups: Sequence[Group]) -> int:
    """Return 1 or -1 while only higher or only lower stresses can show the other outcome, or 0."""
    shares = {g.failures / g.specimens if g.weakened_to is None else None for g in groups}
    rises = settings.question.rises
    return 1 if shares == {1 - rises} else -1 if shares == {int(rises)} else 0


def search_range(settings: Settings, groups: Sequence[Group]) -> tuple[float, float]:
    """Return the limits of the next stress while every specimen has had the same outcome."""
    if not (way := search_way(settings, groups)):
        return 0.0, math.inf
    repeats = min(sum(group.specimens for group in groups) - 1, 20)
    # The GPD families are for strengths that scatter by whole factors.
    first = _FIRST_STEP if get_family(settings.family).spread_per_scatter else _LONGEST_STEP
    step = min(max(first, settings.scatter or 0) * _GROWTH**repeats, _LONGEST_STEP)
    last = way * max(way * group.stress for group in groups)
    return (last, last * math.exp(step)) if way > 0 else (last / math.exp(step), last)


def plausible_range(settings: Settings, groups: Sequence[Group]) -> tuple[float, float]:
    """Return the stresses that are near those at which ordinary specimens changed outcome."""
    trials = Trials.of(groups).as_rising(settings.question)
    if not trials.mixed:
        return search_range(settings, groups)
    failed, survived = trials.stress[trials.failures > 0], trials.stress[trials.runouts > 0]
    low, high = sorted((failed.min(), survived.max()))
    width = math.log(high / low) * trials.overlap
    reach = math.exp(max(_WIDTHS * width, _LEAST_REACH, 1.5 * (settings.scatter or 0)))
    return low / reach, high * reach


def wide_gap(settings: Settings, groups: Sequence[Group]) -> float | None:
    """Return the middle of the gap that a long search has left between the two outcomes."""
    trials = Trials.of(groups).as_rising(settings.question)
    if not trials.mixed:
        return None
    low, high = trials.stress[trials.runouts > 0].max(), trials.stress[trials.failures > 0].min()
    middle = settings.on_rig(math.sqrt(low * high))
    return middle if math.log(high / low) > _LEAST_REACH and low < middle < high else None


def why_so_far(settings: Settings, groups: Sequence[Group], step: Step) -> tuple[str, ...]:
    """Give the reason for a stress that is far from all those tested."""
    tested = [group.stress for group in groups]
    if not tested or step.measured or min(tested) / _FAR <= step.stress <= max(tested) * _FAR:
        return ()
    above = step.stress > max(tested)
    gap = abs(step.stress / (max(tested) if above else min(tested)) - 1)
    far = f"This is {percent(gap, 2)} {'above' if above else 'below'} every stress so far"
    if search_way(settings, groups):
        count = counted(sum(group.specimens for group in groups), "specimen")
        outcome = "failed" if groups[0].failures else "ran out"
        return (f"{far}: all {count} {outcome}, so the search takes a longer step.",)
    if step.weakened_to or step.flaw_size or step.parts:
        return (f"{far}, since it is aimed at the strength of these particular specimens.",)
    ends = " to ".join(amount(end, digits=3) for end in (min(tested), max(tested)))
    return (f"{far}: the tests from {ends} leave it open that strength scatters this widely.",)


def tidied(settings: Settings, groups: Sequence[Group], step: Step, posterior: Posterior) -> Step:
    """Round a step to three digits, or more if strength scatters little, if no rig says how."""
    if settings.resolution or settings.levels or not groups:
        return step
    law = posterior.thin(256).law
    upper, lower = (law.log_quantile(share) for share in SPREAD_LOG_SHARES)
    fineness = float(np.clip(np.quantile(np.abs(upper - lower), 0.25) / 15, 1e-9, 0.01))
    stated = {value for group in groups for value in (group.stress, group.weakened_to)}

    def tidy(value: float) -> float:
        stands = value in stated or value in settings.limits
        return value if stands else round(value, -math.floor(math.log10(value * fineness)))

    stress = settings.on_rig(tidy(step.stress))
    if step.weakened_to is None:
        return replace(step, stress=stress)
    cut = tidy(step.weakened_to)
    kept_apart = (stress < cut) == (step.stress < step.weakened_to)
    return replace(step, stress=stress, weakened_to=cut) if kept_apart else step
