"""Whole Bayesian campaigns in a simulated lab, by each route that a lab can take."""

import math
from typing import Any

import numpy as np

from bayes_split.campaign import Campaign, advice
from bayes_split.core.errors import InputError
from bayes_split.core.records import Group, Step
from bayes_split.studies.lab import Lab
from bayes_split.studies.labs import Flawed, Surveyed

#: A flaw calibration: sizes relative to the lab's threshold size, and stresses relative to the
#: median strength there. Three specimens at each pair make 36.
_CALIBRATION_SIZES, _CALIBRATION_STRESSES = (0.0, 0.5, 1.5, 4.0), (0.94, 1.0, 1.06)


class Simulated(Campaign):
    """A campaign that may follow the rule for a requirement without being aimed at it."""

    is_aimed = True

    def advise(self) -> Step:
        """Note the next step and return it bare, which is all that a simulated lab needs."""
        state = self.logbook.state()
        posterior = self.logbook.steering(state).posterior
        step = advice.next_step(
            state, posterior if self.is_aimed else posterior.asked(required=None)
        )
        self.logbook.note_advice(state, step)
        return step


def start(
    lab: Lab,
    told_scatter: bool = False,
    required_over_truth: float | None = None,
    aimed: bool = True,
    **options: Any,
) -> Simulated:
    given = {"engine": "fast", "scatter": lab.scatter if told_scatter else None, **lab.ladder()}
    if required_over_truth is not None:
        given["required"] = required_over_truth * lab.truth.allowable_stress
    campaign = Simulated(lab.first_stress, **{**given, **options})
    campaign.is_aimed = aimed
    return campaign


def law_of(lab: Lab, kind: Any, needs: str) -> Any:
    if not isinstance(lab.truth.law, kind):
        raise InputError(f"This method needs {needs}, which the truth {lab.truth.name!r} lacks.")
    return lab.truth.law


def simulate_campaign(lab: Lab, **options: Any) -> Campaign:
    """Test ordinary specimens, or ones cut as the truth says. By default the engine is fast."""
    campaign = start(lab, **options)
    while not campaign.done:
        campaign.record(lab.test(campaign.advise()))
    return campaign


def simulate_screening(lab: Lab, **options: Any) -> Campaign:
    """Survey new parts, and test those that the campaign names."""
    law = law_of(lab, Surveyed, "parts with a reading")
    strengths, readings = law.make(lab.truth.survey, lab.rng)
    campaign = start(lab, **{"survey": readings, "weak": law.weak, **options})
    while not campaign.done:
        step = campaign.advise()
        if step.measured:
            campaign.record(strengths={part: strengths[part] for part in step.parts or ()})
            continue
        campaign.record(failed=[p for p in step.parts or () if strengths[p] <= step.stress])
    return campaign


def simulate_breaking(lab: Lab, **options: Any) -> Campaign:
    """Break specimens at random, a group at a time."""
    campaign = start(lab, measured=True, **options)
    while not campaign.done:
        places = lab.rng.random(campaign.advise().specimens)
        campaign.record(strengths=lab.truth.law.ppf(places).tolist())
    return campaign


def broken(lab: Lab, step: float | None = None) -> list[Group]:
    """Break specimens at random: smoothly, or in steps of so many standard deviations."""
    strengths = lab.truth.law.ppf(lab.rng.random(lab.specimens)).tolist()
    if step is None:
        return list(map(Group.measured, strengths))
    size, offset = step * lab.scatter * lab.median, lab.rng.random()
    last = [size * (math.ceil(value / size - offset) + offset) for value in strengths]
    return [Group(s, 1, 1, survived=s - size if s > size else None) for s in last]


def _failures(lab: Lab, size: float | None, count: int, stress: float) -> int:
    return int(np.sum(lab.truth.law.machine(size, count, lab.rng) <= stress))


def simulate_machining(lab: Lab, **options: Any) -> Campaign:
    """Survey natural flaws, and machine the sizes that the campaign names."""
    sizes = law_of(lab, Flawed, "parts with flaws").make(lab.truth.survey, lab.rng)[1]
    campaign = start(lab, survey=sizes, machined=True, **options)
    while not campaign.done:
        step = campaign.advise()
        campaign.record(_failures(lab, step.flaw_size, step.specimens, step.stress))
    return campaign


def simulate_flaw_curve(lab: Lab, **options: Any) -> Campaign:
    """With no survey, calibrate a flaw curve on 36 more specimens and machine what it advises."""
    law, campaign = law_of(lab, Flawed, "parts with flaws"), start(lab, **options)
    sizes, groups = [], []
    for size in law.threshold_size * np.array(_CALIBRATION_SIZES):
        median = float(np.median(law.machine(size, 201, lab.rng)))
        for stress in median * np.array(_CALIBRATION_STRESSES):
            sizes.append(size)
            groups.append(Group(stress, 3, _failures(lab, size, 3, stress)))
    campaign.calibrate_flaws(sizes, groups)
    while not campaign.done:
        step = campaign.recommend()
        campaign.record(_failures(lab, step.flaw_size, step.specimens, step.stress))
    return campaign
