"""At what stress does the share that is asked about fail? Every other question starts from this."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

from bayes_split.analysis import gate
from bayes_split.analysis.conditions.between import Between
from bayes_split.analysis.findings import FINDINGS, QUICK_FINDINGS, Finding
from bayes_split.analysis.findings.conditions import from_the_neighbours
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.questions import requirement
from bayes_split.analysis.summary import summarise
from bayes_split.core.alarms import Alarm, alarms_in
from bayes_split.core.estimate import Estimate
from bayes_split.core.messages import Caveat
from bayes_split.core.verdict import bound_text
from bayes_split.core.wording import amount_down

#: The findings refit the model, so each fit is examined once.
_ANSWERED: WeakKeyDictionary[Fitted, Estimate] = WeakKeyDictionary()


def _examined(fitted: Fitted, findings: Sequence[Finding]) -> Estimate:
    found = summarise(fitted.posterior, fitted.trials)
    for finding in findings:
        # A later finding must know whether an earlier one has left a design value.
        found = gate.with_alarms_weighed(finding(fitted, found), fitted.evidence.accepted)
    return found


def _between(fitted: Between) -> Estimate:
    theirs = {name: estimate(side) for name, side in fitted.sides.items()}
    found = from_the_neighbours(fitted, summarise(fitted.posterior, fitted.trials), theirs)
    return gate.with_alarms_weighed(found, fitted.evidence.accepted)


def estimate(fitted: Fitted) -> Estimate:
    """Return the allowable stress with all that is found about it, and any requirement's fate."""
    if fitted not in _ANSWERED:
        found = _between(fitted) if isinstance(fitted, Between) else _examined(fitted, FINDINGS)
        _ANSWERED[fitted] = requirement.with_decision(fitted, found)
    return _ANSWERED[fitted]


def quick_estimate(fitted: Fitted) -> Estimate | None:
    """Return the fast engine's bare answer, if PyMC's has to be waited for."""
    if not fitted.history.needs_pymc(fitted.stages):
        return None
    return _examined(fitted.by_the_fast_engine, QUICK_FINDINGS)


def ends_the_campaign(fitted: Fitted) -> bool:
    """Whether a requirement is decided surely enough to stop testing."""
    if not requirement.may_be_decided(fitted):
        return False
    return requirement.decision(fitted, estimate(fitted)).is_final


def alarms_of_the_fit(found: Estimate) -> list[Alarm]:
    """Return the alarms that bear on whatever is asked of the same results."""
    return list(alarms_in(gate.of_the_fit(found.warnings)))


def doubts_for_lives(found: Estimate) -> list[str]:
    """Return what a curve or a life must repeat from the answer that it rests on."""
    doubts: list[str] = [*alarms_of_the_fit(found), *gate.no_design_value(found)]
    doubts += [text for text in (*found.warnings, *found.notes) if isinstance(text, Caveat)]
    ours, cautious = found.lower_bound, found.cautious_bound
    if ours and cautious is not None and cautious < 0.99 * ours:
        doubts.append(
            f"The curve and the lives follow the bound of {bound_text(found, ours)}, and not "
            f"the cautious one. {found.assumes} If you cannot vouch for that, allow only "
            f"{amount_down(cautious / ours, digits=2)} times the stresses."
        )
    return doubts
