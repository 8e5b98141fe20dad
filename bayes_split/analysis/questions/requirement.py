"""Is a requirement met? The chance of that is the posterior probability on its safe side."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

from bayes_split.analysis import coverage, gate
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.looks import Looks
from bayes_split.core.alarms import Alarm, Code, standing
from bayes_split.core.estimate import Estimate, with_more
from bayes_split.core.messages import S
from bayes_split.core.wording import amount, counted
from bayes_split.inference.posterior import Posterior

#: More specimens than this many times those tested are not a likely number.
_MOST_TIMES = 20
#: A bound at a smaller risk than this rests on too few draws to tell how it will narrow.
_LEAST_RISK = 0.004
#: A requirement that is this factor from the median may be in another unit.
_FAR_OFF = 20


def chance_met(posterior: Posterior) -> float:
    model = posterior.model
    above = posterior.log_point - model.log_ratio(model.question.required)
    return float(min(posterior.weights @ (model.question.safe_side * above <= 0), 1))


def _chance(fitted: Fitted) -> float:
    """A campaign's rule always reads the fast engine, so that every route stops alike."""
    return chance_met((fitted.by_the_fast_engine if fitted.evidence.looks else fitted).posterior)


def may_be_decided(fitted: Fitted) -> bool:
    """Whether the chance is near enough to 0 or 1. This needs no findings, and so is quick."""
    if fitted.question.required is None:
        return False
    risk = gate.risk_allowed(fitted.confidence, fitted.evidence.looks)
    return not risk < _chance(fitted) < 1 - risk


def decision(fitted: Fitted, estimate: Estimate) -> gate.Decision:
    question = fitted.question
    return gate.decide_requirement(
        estimate,
        chance=_chance(fitted),
        is_within_bound=question.is_met_by(estimate.bound),
        looks=fitted.evidence.looks,
        warnings=estimate.warnings,
        has_seen_a_failure=bool(fitted.trials.swapped(question.upper).failures.any()),
    )


def _round_numbers() -> Iterator[int]:
    yield from range(1, 10)
    yield from range(10, 100, 5)
    for size in itertools.count(1):
        yield from range(10 ** (size + 1), 10 ** (size + 2), 5 * 10**size)


def specimens_to_decide(
    posterior: Posterior, estimate: Estimate, looks: Looks | None
) -> int | None:
    """Return the further specimens that would decide, if the estimate stays where it is.

    The interval is taken to narrow with the square root of the specimens, and each later look of
    a campaign to run its own risk.
    """
    question = posterior.model.question
    middle = posterior.quantile(posterior.log_point, 0.5)
    gap = float(posterior.model.log_ratio(question.required) - middle)
    is_heading_for_met, room = question.safe_side * gap > 0, abs(gap)
    if is_heading_for_met:  # it needs a design value too
        room = min(room, estimate.widest_gap)
    tested = estimate.specimens
    most = max(_MOST_TIMES * tested, looks.planned if looks else 0)
    for more in itertools.takewhile(lambda more: tested + more <= most, _round_numbers()):
        then = looks.at(looks.tested + more) if looks and is_heading_for_met else None
        if then and then.is_too_early:
            continue
        risk = max(gate.risk_allowed(question.confidence, then), _LEAST_RISK)
        width = abs(posterior.quantile(posterior.log_point, 1 - risk if gap > 0 else risk) - middle)
        if width * math.sqrt(tested / (tested + more)) <= room:
            return more
    return None


def _in_another_unit(estimate: Estimate) -> Alarm | None:
    if estimate.required is None or estimate.median is None:
        return None
    median = estimate.median[0]
    is_near = abs(math.log(estimate.required / median)) < math.log(_FAR_OFF)
    if is_near or estimate.stress < median / 5:
        return None
    return Alarm(
        Code.REQUIREMENT_UNIT,
        f"The requirement, {amount(estimate.required, digits=6)}, is far from the median of about "
        f"{amount(median, estimate.unit, 2)}. Is {S.required} in the same unit?",
    )


def _with_what_would_decide(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Count the specimens that are needed, if specimens are what is missing."""
    looks, specimen = fitted.evidence.looks, fitted.words.specimen
    is_sure_enough = (estimate.chance_met or 0) >= (estimate.chance_needed or 1)
    only_waits = is_sure_enough and looks is not None and looks.is_mid_group
    if not fitted.trials.mixed or standing(estimate.warnings) or only_waits:
        return estimate
    if estimate.between:  # more tests beside it would leave the error of interpolation
        return replace(estimate, reasons=(*estimate.reasons, "Tests here would help the most."))
    text = f"No likely number of {specimen}s will settle it: the estimate is too close."
    if more := specimens_to_decide(fitted.posterior, estimate, looks):
        count = counted(more, f"more {specimen}")
        text = f"About {count} would settle it, if the estimate stays where it is."
    return replace(estimate, specimens_to_decide=more, reasons=(*estimate.reasons, text))


def with_decision(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Return an estimate with the decision on any requirement, and its reasons."""
    if fitted.question.required is None:
        return estimate
    alarms = [
        _in_another_unit(estimate),
        coverage.life_beyond_tests(fitted, fitted.design_cycles),
        coverage.uncounted_looks(fitted.evidence),
    ]
    estimate = with_more(estimate, warnings=alarms)
    estimate = gate.with_alarms_weighed(estimate, fitted.evidence.accepted)
    decided = decision(fitted, estimate)
    estimate = replace(
        estimate,
        decision=decided.word,
        chance_met=_chance(fitted),
        chance_needed=decided.chance_needed,
        reasons=decided.reasons,
    )
    return _with_what_would_decide(fitted, estimate) if decided.word == gate.OPEN else estimate
