"""The standard tests at the bench. Each is replayed from the results, so it needs no state."""

import contextlib
import math
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from bayes_split.analysis.standards.choice import Standard, as_normal, as_staircase
from bayes_split.campaign.design.progress import Progress
from bayes_split.campaign.design.rival import Rival
from bayes_split.campaign.design.standard.langlie import Langlie
from bayes_split.campaign.design.standard.neyer import Neyer
from bayes_split.campaign.design.standard.staircase import Staircase
from bayes_split.campaign.design.standard.three_pod import ThreePod
from bayes_split.campaign.settings import Settings
from bayes_split.core.estimate import Estimate
from bayes_split.core.records import Group, Step
from bayes_split.core.specimens import new_specimens


def _replayed(settings: Settings, groups: Sequence[Group]) -> Rival:
    """Return the test after these results. It seeks the outcome that rises with stress."""
    rises = settings.question.rises
    alpha = settings.alpha if rises else 1 - settings.alpha
    start: Any = settings.low, settings.high
    guided: Any = (*start, settings.sigma)
    budget: dict[str, Any] = {"specimens": settings.budget(settings.stages), "alpha": alpha}
    test: Rival
    if settings.design == "staircase":
        test = Staircase(settings.first_stress, settings.step or 1.0, **budget)
    elif settings.design == "langlie":
        test = Langlie(*start, **budget)
    elif settings.design == "neyer":
        test = Neyer(*guided, **budget)
    else:
        test = ThreePod(*guided, search=settings.search, **budget)
    test.budget = sys.maxsize  # the campaign decides when to stop
    for group in groups:
        test.recommend()
        failures = group.failures if rises else group.specimens - group.failures
        test.record(failures, specimens=group.specimens, stress=group.stress)
    return test


def _tidy(settings: Settings, stress: float) -> float:
    """Round a searching test's stress far below its guessed scatter, if no rig says how."""
    if settings.resolution or settings.low is None or settings.high is None:
        return stress
    fineness = min((settings.sigma or (settings.high - settings.low) / 8) / 10, stress / 100)
    return round(stress, -math.floor(math.log10(fineness)))


def standard_step(settings: Settings, progress: Progress) -> Step:
    """Return the next specimen of a standard test."""
    groups = new_specimens(progress.groups)
    wanted = _replayed(settings, groups).recommend().stress
    if settings.design == "staircase" and groups:
        last, way = (
            groups[-1].stress,
            -1 if bool(groups[-1].failures) == settings.question.rises else 1,
        )
        # A staircase moves by one of the rig's steps at least.
        stuck = wanted != last == settings.on_rig(wanted) != settings.next_level(last, way)
        wanted = settings.next_level(last, way) if stuck or not settings.step else wanted
    stress = settings.on_rig(_tidy(settings, wanted))
    return Step(progress.stage, stress, None, 1, warnings=settings.beyond_rig(wanted, stress))


def own_analysis(settings: Settings, groups: Sequence[Group]) -> Standard:
    """Return the analysis that goes with the test: Dixon-Mood's, or else a normal fit by ML."""

    def analyse(ours: Estimate) -> Estimate | None:
        if settings.design == "staircase" and (found := as_staircase(groups)(ours)):
            return found
        if (found := as_normal(groups)(ours)) is None:
            name = settings.design.capitalize()
            note = f"The {name} test has no answer of its own until its results overlap."
            return replace(ours, notes=(note,), warnings=()) if groups else None
        classical = dict(found.classical or {})
        if settings.design == "3pod":
            with contextlib.suppress(KeyError):
                walked = _replayed(settings, new_specimens(groups)).estimate()
                classical["approach"] = walked.parameters["approach"]
        return replace(found, classical=classical)

    return analyse
