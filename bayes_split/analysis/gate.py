"""The one place that makes a claim: "design to", "met", "no worse" or "safe life".

A claim needs five things.

1. The results, and not the prior, carry it.
2. The results do not contradict the model.
3. Its looks are counted.
4. The question lies inside what was tested.
5. The input raised no alarm.

The first is `Estimate.is_carried`, and the third is weighed here. The findings and the questions
raise alarms for the others, and no claim is made while one stands. Bad news is never held back.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from bayes_split.analysis.looks import Looks
from bayes_split.core.alarms import (
    OF_A_QUESTION,
    Alarm,
    Code,
    alarms_first,
    standing,
)
from bayes_split.core.estimate import Estimate
from bayes_split.core.messages import Message, S
from bayes_split.core.question import Question
from bayes_split.core.wording import counted, percent

MET, NOT_MET, NO_WORSE, WORSE, OPEN = "met", "not met", "no worse", "worse", "open"
#: A campaign's rule runs this risk at its last look, however low a confidence is asked for.
_CAMPAIGNS_RISK = 1 - Question.confidence


def weighed(warnings: Iterable[str], accepted: Collection[str]) -> tuple[Message, ...]:
    """Return warnings with the alarms marked whose code, or whose very text, is `accepted`.

    Only more results can make up for too few, so that alarm always stands.
    """

    def marked(text: str) -> str:
        if not isinstance(text, Alarm) or text.code == Code.NO_DESIGN_VALUE:
            return text
        is_accepted = text.accepted or text.code in accepted or text in accepted
        return Alarm(text.code, text.template, is_accepted)

    return alarms_first(map(marked, warnings))


def with_alarms_weighed(estimate: Estimate, accepted: Collection[str]) -> Estimate:
    return replace(estimate, warnings=weighed(estimate.warnings, accepted))


def of_the_fit(warnings: Iterable[str]) -> list[str]:
    """Return the warnings that bear on whatever is asked of the same results."""
    return [text for text in warnings if getattr(text, "code", None) not in OF_A_QUESTION]


def no_design_value(estimate: Estimate) -> list[Alarm]:
    """Return the alarm for a life or a curve that the results do not carry."""
    if estimate.is_carried(estimate.bound):
        return []
    text = "The results are too few for a design value, so this rests mostly on the priors."
    return [Alarm(Code.NO_DESIGN_VALUE, text)]


def why_not_safe(warnings: Iterable[str]) -> tuple[Message, ...]:
    """Return why a life or a curve may not be called safe. If nothing, it may."""
    if not (alarms := standing(warnings)):
        return ()
    codes = dict.fromkeys(alarm.code for alarm in alarms)
    if Code.NO_DESIGN_VALUE in codes:
        return (Message(f"The alarm {Code.NO_DESIGN_VALUE} stands until there are more results."),)
    each = "each alarm" if len(codes) > 1 else "the alarm"
    accept = S.accept(",".join(codes))
    return (Message(f"To go on, mend the cause of {each}, or look into it and give {accept}."),)


def risk_allowed(confidence: float, looks: Looks | None) -> float:
    """Return the chance of a wrong claim that this look may run. A table is one look."""
    if looks is None:
        return 1 - confidence
    return looks.share_of_risk * min(1 - confidence, _CAMPAIGNS_RISK)


@dataclass(frozen=True, kw_only=True)
class Decision:
    word: str
    #: The chance at which the claim counts as shown.
    chance_needed: float
    #: Why it is open, as sentences.
    reasons: tuple[Message, ...] = ()
    #: Whether a campaign may stop on it. Bad news is told before it is sure enough for that.
    is_final: bool = False


def _about_the_looks(looks: Looks | None) -> list[str]:
    if looks is None:
        return []
    if looks.is_too_early:
        tested = f"{looks.tested:,} of {looks.planned:,.0f} tested"
        if looks.extensions:
            tested += f", after {counted(looks.extensions, 'extension')} of its plan"
        return [f"A campaign may look again and again, and so claims nothing with {tested}."]
    if looks.is_mid_group:
        return ["It is decided when the rest of the advised group is recorded."]
    return []


def _decide(
    good: str,
    bad: str,
    *,
    chance: float,
    confidence: float,
    looks: Looks | None,
    warnings: Iterable[str],
    lacking: Sequence[str],
    may_be_bad: bool,
) -> Decision:
    risk, waiting = risk_allowed(confidence, looks), _about_the_looks(looks)
    if may_be_bad and chance <= max(risk, risk_allowed(confidence, None)):
        return Decision(word=bad, chance_needed=1 - risk, is_final=chance <= risk and not waiting)
    reasons = [*why_not_safe(warnings), *lacking, *waiting]
    if chance < 1 - risk and not (looks and looks.is_too_early):
        text = f"To be {good}, that chance must reach {percent(1 - risk, 4 if risk < 0.001 else 3)}"
        if 1 - risk > confidence + 1e-9:
            text += ", since a campaign may look again and again"
        reasons.append(f"{text}.")
    if reasons:
        return Decision(word=OPEN, chance_needed=1 - risk, reasons=tuple(map(Message, reasons)))
    return Decision(word=good, chance_needed=1 - risk, is_final=True)


def decide_requirement(
    estimate: Estimate,
    *,
    chance: float,
    is_within_bound: bool,
    looks: Looks | None,
    warnings: Iterable[str],
    has_seen_a_failure: bool = True,
) -> Decision:
    """Decide on a stress or a life that is required of the parts that `estimate` is about.

    `chance` is the probability that they meet it, and `is_within_bound` whether the bound that is
    shown does. It is never not met on the prior alone.
    """
    lacking = []
    is_told = any(alarm.code == Code.NO_DESIGN_VALUE for alarm in standing(warnings))
    if not estimate.is_carried(estimate.bound) and not is_told:
        lacking.append("To be met, it needs a design value.")
    elif not is_within_bound and chance >= 1 - risk_allowed(estimate.confidence, looks):
        lacking.append("The chance is high enough, but the bound shown does not quite bear it out.")
    return _decide(
        MET,
        NOT_MET,
        chance=chance,
        confidence=estimate.confidence,
        looks=looks,
        warnings=warnings,
        lacking=lacking,
        may_be_bad=has_seen_a_failure,
    )


def is_claimed(estimate: Estimate) -> bool:
    """Whether its bound may be shown as safe: it is a design value, and no alarm stands."""
    return estimate.design_value is not None and not standing(estimate.warnings)


def decide_all(decisions: Collection[str | None]) -> str:
    """Decide on a requirement at several conditions. None stands for one that has no answer."""
    if NOT_MET in decisions:
        return NOT_MET
    return MET if set(decisions) == {MET} else OPEN


def decide_comparison(
    *, chance: float, confidence: float, looks: Iterable[Looks | None], warnings: Iterable[str]
) -> Decision:
    """Decide on a batch that is within its margin by this `chance`. The earlier look counts."""
    earliest = min(
        filter(None, looks), key=lambda one: (not one.is_mid_group, one.share_of_risk), default=None
    )
    return _decide(
        NO_WORSE,
        WORSE,
        chance=chance,
        confidence=confidence,
        looks=earliest,
        warnings=warnings,
        lacking=(),
        may_be_bad=True,
    )
