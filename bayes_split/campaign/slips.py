"""Signs that an entry made by hand is a slip. A person is asked before it is saved."""

import math
from collections.abc import Iterable

from bayes_split.campaign.results import Reported
from bayes_split.campaign.state import State
from bayes_split.design.settings import Settings
from bayes_split.records import Group, Step
from bayes_split.wording import amount

#: A stress is far from the advice beyond this factor, and a strength from the one expected.
_FAR, _FAR_STRENGTH = 1.5, 3


def beyond_rig(settings: Settings, stress: float) -> str | None:
    (low, high), unit = settings.limits, settings.unit
    if low <= stress <= high:
        return None
    side, end = (
        ("above the rig's highest", high) if stress > high else ("below the rig's lowest", low)
    )
    return f"{amount(stress, unit, 6)} is {side} stress, {amount(end, unit, 6)}."


def odd_stresses(
    settings: Settings, stresses: Iterable[float], usual: float, word: str
) -> list[str]:
    """Return what is odd about each stress. `word` says what the `usual` one is."""
    far, found = _FAR_STRENGTH if settings.measured else _FAR, []
    for stress in stresses:
        if text := beyond_rig(settings, stress):
            found.append(text)
        elif not 1 / far < stress / usual < far:
            own, expected = (amount(value, settings.unit, 6) for value in (stress, usual))
            found.append(f"{own} is far from the {expected} {word}.")
    return found


def odd_correction(state: State, old: Group, stress: float | None) -> list[str]:
    """Return what is odd about a result's new stress, beside all the others."""
    if stress is None or stress <= 0 or stress == old.stress:
        return []
    others = [group.stress for group in state.progress.groups if group is not old]
    nearest = min([state.settings.first_stress, *others], key=lambda s: abs(math.log(s / stress)))
    return odd_stresses(state.settings, [stress], nearest, "that is nearest among the others")


def slips(state: State, asked: Step, reported: Reported) -> list[str]:
    """Return what is odd about a result. One that is impossible is refused."""
    settings, (last, since) = state.settings, state.advice
    stresses = {group.stress: None for group in reported.groups(state, asked)[0]}
    if settings.measured:
        return odd_stresses(settings, stresses, float(amount(asked.stress, digits=3)), "expected")
    if reported.stress is not None:
        return odd_stresses(settings, stresses, asked.stress, "advised")
    complete = sum(group.specimens for group in since) >= (last or asked).specimens
    repeated = "The last step was already complete, so this may repeat an entry."
    return [repeated] * (complete and not settings.screens)
