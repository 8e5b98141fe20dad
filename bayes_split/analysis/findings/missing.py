"""What the results that an answer lacks could do to its bound."""

from dataclasses import dataclass, replace

from bayes_split.analysis.fitted import Fitted
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.errors import InputError
from bayes_split.core.estimate import Estimate, with_more
from bayes_split.core.records import UNDONE, Group
from bayes_split.core.wording import (
    counted,
    listed,
)
from bayes_split.inference import fast
from bayes_split.model.as_trials import (
    trials_of,
)
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials

#: A smaller change in the bound does not count.
_NOTICEABLE = 0.005


@dataclass(frozen=True)
class _WorstCase:
    """The start of a sentence, and the model and the results that it supposes."""

    text: str
    model: StrengthModel
    trials: Trials


def _unread_parts(fitted: Fitted) -> _WorstCase | None:
    survey = fitted.model.batches.survey
    if not survey or not survey.missing:
        return None
    text = f"{counted(survey.missing, 'part')} of the survey had no reading. If they look weakest"
    batches = replace(fitted.model.batches, survey=survey.with_missing_weakest())
    return _WorstCase(text, replace(fitted.model, batches=batches), fitted.trials)


def _lost_parts(fitted: Fitted) -> _WorstCase | None:
    survey, lost_at = fitted.model.batches.survey, fitted.evidence.lost
    if not survey or not lost_at:
        return None
    text = f"{counted(len(lost_at), 'part')} could not be tested ({listed(list(lost_at), 5)}). "
    text += "Had it failed" if len(lost_at) == 1 else "Had they failed"
    failed = [Group(stress, 1, 1, reading=survey.reading(part)) for part, stress in lost_at.items()]
    return _WorstCase(text, fitted.model, fitted.trials + Trials.of(failed))


def _voided_failures(fitted: Fitted) -> _WorstCase | None:
    voided = fitted.evidence.voided_failures
    if not voided or not fitted.trials.mixed:
        return None
    count = sum(group.failures for group in voided)
    how = " or ".join(sorted({UNDONE if group.note == UNDONE else "voided" for group in voided}))
    text = f"{counted(count, fitted.words.failure)} {'was' if count == 1 else 'were'} {how}"
    if names := [group.specimen_id for group in voided if group.specimen_id]:
        text += f" ({listed(names, 5)})"
    text += ". Had it stood" if count == 1 else ". Had they stood"
    try:
        return _WorstCase(
            text, fitted.model, trials_of([*fitted.evidence.groups, *voided], fitted.model)
        )
    except InputError:  # such as a result with no lot
        return None


def _sentence(fitted: Fitted, worst: _WorstCase) -> str:
    bound = fast.fit(worst.model, worst.trials).bound()
    change = bound / fitted.quick_fit.bound() - 1
    if change * fitted.question.safe_side < _NOTICEABLE:
        return f"{worst.text}, the bound would be no worse."
    text = f"{worst.text}, the bound would be {fitted.bound_text(bound, 4)} ({change:+.0%})."
    if fitted.question.is_bolder(fitted.quick_fit.bound(), bound):
        return Alarm(Code.MISSING_RESULTS, text)
    return text


def results(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Weigh the parts without a reading, the lost ones, and the failures that were voided."""
    worst_cases = filter(
        None, [_unread_parts(fitted), _lost_parts(fitted), _voided_failures(fitted)]
    )
    return with_more(estimate, warnings=[_sentence(fitted, worst) for worst in worst_cases])
