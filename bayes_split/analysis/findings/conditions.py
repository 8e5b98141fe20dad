"""What an answer says when it draws on other conditions than its own."""

import math
from collections.abc import Mapping
from dataclasses import replace

from bayes_split.analysis import gate
from bayes_split.analysis.conditions.between import Between
from bayes_split.analysis.findings import figures
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.sn_curves import slope_draws
from bayes_split.analysis.summary import summarise
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.estimate import Estimate, also_assuming, standing_assumptions, with_more
from bayes_split.core.messages import Caveat, Detail, said_once
from bayes_split.core.wording import counted, percent

#: The 95% point of the error's law.
_ONE_IN_TWENTY = 2.13
_FEWEST = 3


def what_is_shared(fitted: Fitted) -> str:
    return "scatter, tail and slope" if fitted.question.life else "scatter and tail"


def bound_alone(fitted: Fitted) -> float | None:
    """Return a condition's bound with nothing from the others, if its own results carry one."""
    alone = fitted.alone
    found = figures.what_was_tested(alone, summarise(alone.posterior, alone.trials))
    found = figures.median_and_scatter(alone, found)
    return found.bound if found.is_carried(found.bound) and found.specimens >= _FEWEST else None


def in_a_programme(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Say what a tested condition's bound owes to the others, and if it has too little its own."""
    if fitted.in_a_programme is None:
        return estimate
    specimens, shapes = counted(estimate.specimens, fitted.words.specimen), what_is_shared(fitted)
    too_few = f"With {specimens} it has too few results to be fitted alone"
    if estimate.specimens < _FEWEST:
        text = f"{too_few}, or to show a slip or a scatter of its own."
        return with_more(estimate, warnings=[Alarm(Code.FEW_SPECIMENS, text)])
    note, alone = f"It shares its {shapes} with the other conditions.", bound_alone(fitted)
    if not fitted.is_sharing:
        return estimate if alone else with_more(estimate, warnings=[Caveat(f"{too_few}.")])
    if alone is None:
        if estimate.is_carried(estimate.bound):
            too_few += f": its bound rests on the others' {shapes}"
        return with_more(estimate, notes=[Detail(note)], warnings=[Caveat(f"{too_few}.")])
    its_own, question = f"Fitted alone, its bound is {fitted.bound_text(alone)}.", fitted.question
    if question.required and question.is_met_by(estimate.bound) and not question.is_met_by(alone):
        text = f"Its bound meets the requirement only by the {shapes} that it shares. {its_own}"
        return with_more(estimate, warnings=[Caveat(text)])
    return with_more(estimate, notes=[f"{note} {its_own}"])


def interpolation(between: Between) -> str:
    low, high = between.neighbours
    allowed = percent(-math.expm1(-_ONE_IN_TWENTY * between.line.error), 2)
    return Caveat(
        f"Nothing was tested here: this rests on {low} and {high}. The bound allows for lying "
        f"about {allowed} off the line between them, and not for a sharp dip."
    )


def _median(between: Between, theirs: Mapping[str, Estimate]) -> tuple[float, float, float]:
    """Centre it on the neighbours' own: for strengths those are the sample's, and not the law's."""
    medians = between.posterior.as_tested(alpha=0.5)
    draws = medians.model.stress(medians.log_point)
    centre = between.line.straight(*(one.median[0] for one in theirs.values() if one.median))
    return medians.with_interval(draws * centre / medians.quantile(draws, 0.5))


def from_the_neighbours(
    between: Between, estimate: Estimate, theirs: Mapping[str, Estimate]
) -> Estimate:
    """Return the figures between two conditions, with all that is in doubt about either."""
    posterior, low = between.posterior, next(iter(theirs.values()))
    estimate = replace(
        figures.what_was_tested(between, estimate),
        specimens=sum(one.specimens for one in theirs.values()),
        failures=sum(one.failures for one in theirs.values()),
        bracketed=all(one.bracketed for one in theirs.values()),
        median=_median(between, theirs),
        material=low.material,
        fixed_slope=low.fixed_slope,
        between=tuple(theirs),
    )
    lives = between.trials.cycles[between.trials.from_new > 0]
    if between.question.life and len(lives) > 1 and low.fixed_slope is None:
        estimate = replace(estimate, slope=posterior.with_interval(slope_draws(posterior, lives)))
    for one in theirs.values():
        if one.assumes and one.cautious_bound and one.bound and estimate.bound:
            text = "" if one.assumes in (estimate.assumes or "") else one.assumes
            estimate = also_assuming(
                estimate, text, estimate.bound * one.cautious_bound / one.bound
            )
    warnings = said_once({name: gate.of_the_fit(one.warnings) for name, one in theirs.items()})
    caveats = said_once({name: one.caveats for name, one in theirs.items()})
    return with_more(
        estimate,
        warnings=[*between.evidence.warnings, *warnings],
        notes=[interpolation(between), *caveats, *standing_assumptions(theirs.values())],
    )
