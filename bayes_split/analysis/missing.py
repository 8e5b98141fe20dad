"""What the results that an answer lacks could do to its bound."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from bayes_split.core.errors import InputError
from bayes_split.core.messages import Alarm
from bayes_split.core.records import Group
from bayes_split.core.wording import counted, listed
from bayes_split.inference import fast
from bayes_split.model.likelihood import Trials
from bayes_split.model.results import evidence
from bayes_split.model.strength import StrengthModel


def about_missing_results(
    model: StrengthModel,
    groups: Sequence[Group],
    trials: Trials,
    recipe: Mapping[str, Any],
    unit: str,
) -> list[str]:
    """Weigh the parts without a reading, the lost ones, and the failures that were voided."""
    survey, lost, worst = model.batches.survey, recipe.get("lost", {}), {}
    if survey and survey.missing:
        text = (
            f"{counted(survey.missing, 'part')} of the survey had no reading. If they look weakest"
        )
        batches = replace(model.batches, survey=survey.with_missing_weakest())
        worst[text] = replace(model, batches=batches), trials
    if survey and lost:
        names = listed(list(lost), 5)
        text = f"{counted(len(lost), 'part')} could not be tested ({names}). "
        text += f"Had {'it' if len(lost) == 1 else 'they'} failed"
        broken = (Group(s, 1, 1, reading=survey.reading(part)) for part, s in lost.items())
        worst[text] = model, trials + Trials.of(broken)
    if trials.mixed and (voided := [Group(**own) for own in recipe.get("void_failures", ())]):
        count = sum(group.failures for group in voided)
        names = listed([group.specimen_id for group in voided if group.specimen_id], 5)
        text = f"{counted(count, 'failure')} {'was' if count == 1 else 'were'} voided"
        text += f" ({names})" * bool(names) + f". Had {'it' if count == 1 else 'they'} stood"
        with contextlib.suppress(InputError):  # such as a result with no lot
            worst[text] = model, evidence([[*groups, *voided]], model)[1]
    found, plain = [], fast.fit(model, trials).bound() if worst else 1.0
    for text, (other, results) in worst.items():
        bound = fast.fit(other, results).bound()
        change = bound / plain - 1
        if change * model.question.safe_side < 0.005:
            found.append(f"{text}, the bound would be no worse.")
            continue
        text += f", the bound would be {model.question.bound_text(bound, unit)} ({change:+.0%})."
        found.append(Alarm(text) if abs(change) > 0.05 else text)
    return found
