"""Signs that a change to a campaign is a slip. A person is asked before it is saved.

Every change goes through the check of `plausibility`. What is typed is also held to the rig, to the
advice and to the design life, since a question at the bench costs little.
"""

import math
from collections.abc import Iterator, Sequence

from bayes_split.analysis.plausibility import Results, new_doubts
from bayes_split.campaign.journal import Entry
from bayes_split.campaign.reported import Reported
from bayes_split.campaign.settings import Settings
from bayes_split.campaign.state import State
from bayes_split.core.records import Group, Step, stored_group
from bayes_split.core.wording import amount, counted, life_text

#: A stress is far from the advice beyond this factor, and a strength from the one expected.
_FAR, _FAR_STRENGTH = 1.5, 3
#: A count is far from the advice beyond this factor.
_FAR_COUNT = 5
#: A test is far from the design life beyond the first factor, or a failure within the second.
_FAR_LIFE, _EARLY_FAILURE = 1.5, 1e-4


def beyond_rig(settings: Settings, stress: float) -> str | None:
    (low, high), unit = settings.limits, settings.unit
    if low <= stress <= high:
        return None
    side, end = (
        ("above the rig's highest", high) if stress > high else ("below the rig's lowest", low)
    )
    return f"{amount(stress, unit, 6)} is {side} stress, {amount(end, unit, 6)}."


def _odd_stress(settings: Settings, group: Group, usual: float, word: str) -> Iterator[str]:
    """`word` says what the `usual` stress is."""
    far, stress = (
        _FAR_STRENGTH if settings.measured else _FAR,
        amount(group.stress, settings.unit, 6),
    )
    if text := beyond_rig(settings, group.stress):
        yield text
    elif group.is_strength and group.stress == settings.limits[1]:
        yield f"{stress} is the rig's highest stress. Did the specimen really break there?"
    elif not 1 / far < group.stress / usual < far:
        yield f"{stress} is far from the {amount(usual, settings.unit, 6)} {word}."


def _odd_life(life: float | None, group: Group) -> Iterator[str]:
    if not group.cycles:
        return
    cycles = life_text(group.cycles)
    if life is None:
        if group.cycles < 10 and group.cycles % 1:
            yield f"{cycles} is no whole count. Is it in millions?"
    elif group.cycles > _FAR_LIFE * life:
        yield f"{cycles} is far beyond the {life_text(life)} at which tests stop."
    elif group.failures < group.specimens and group.cycles < life / _FAR_LIFE:
        yield f"A run-out after {cycles} was stopped far short of {life_text(life)}."
    elif group.cycles < _EARLY_FAILURE * life:
        yield f"{cycles} is very short beside {life_text(life)}. Is it in thousands or millions?"


def _odd_count(specimens: int, usual: int, word: str) -> Iterator[str]:
    if specimens > _FAR_COUNT * usual:
        yield f"{counted(specimens, 'specimen')} are far more than the {usual:,} {word}."


def _results(state: State) -> Results:
    settings = state.settings
    return Results(state.progress.groups, settings.question, settings.unit, places=state.places)


def implausible(state: State, entries: Sequence[Entry]) -> list[str]:
    """Return what would be implausible about the whole record after these entries."""
    return list(new_doubts(_results(state), _results(state.after(entries))))


def odd_correction(state: State, entry: Entry) -> list[str]:
    """Return what is odd about a correction, beside all the other results."""
    found: list[str] = []
    for change in entry["changes"][:1]:
        if not change["now"]:
            continue
        result = state.ledger.results[change["entry"], change["row"]]
        old, new, settings = result.group, Group(**change["now"]), state.settings
        if new.stress != old.stress:
            others = [group.stress for group in state.progress.groups if group is not old]
            nearest = min(
                [settings.first_stress, *others], key=lambda s: abs(math.log(s / new.stress))
            )
            found += _odd_stress(settings, new, nearest, "that is nearest among the others")
        if (new.cycles, new.failures) != (old.cycles, old.failures):
            found += _odd_life(settings.life, new)
        found += _odd_count(new.specimens, old.specimens, "recorded")
    return found or implausible(state, [entry])


def slips(state: State, asked: Step, reported: Reported) -> list[str]:
    """Return what is odd about a typed result. One that is impossible is refused."""
    settings, (last, since) = state.settings, state.advice
    groups, advised = reported.groups(state, asked)[0], (last or asked).specimens
    found: list[str] = []
    for group in groups:
        if settings.measured:
            found += _odd_stress(settings, group, float(amount(asked.stress, digits=3)), "expected")
        elif group.survived:
            found += _odd_stress(settings, group, group.survived, "that it survived")
        elif reported.stress is not None:
            found += _odd_stress(settings, group, asked.stress, "advised")
        found += _odd_life(settings.life, group)
        found += _odd_count(group.specimens, advised, "advised")
    complete = sum(group.specimens for group in since) >= advised
    if complete and reported.stress is None and not (settings.screens or settings.measured):
        found.append("The last step was already complete, so this may repeat an entry.")
    entry = {"type": "results", "groups": list(map(stored_group, groups))}
    return list(dict.fromkeys(found)) or implausible(state, [entry])
