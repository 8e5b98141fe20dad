"""The check of the whole record that every entry must pass, whatever it records or corrects.

An undo needs none, since it goes back to a record that has passed. What a record had wrong before
an entry is let be, so that an old journal can still be added to and put right.
"""

from collections.abc import Iterator
from dataclasses import replace

from bayes_split.campaign.state import State
from bayes_split.core.errors import InputError
from bayes_split.core.messages import S
from bayes_split.core.specimens import Specimen, continued, contradiction, histories


def _orphans(state: State) -> Iterator[tuple[object, str]]:
    standing = [result for result in state.results if not result.void]
    for result, has_runout in zip(standing, continued([result.group for result in standing])):
        if result.retest and result.group.survived and not has_runout:
            yield (
                result.place,
                f"The retest of {Specimen.of(result.group)} in entry {result.label} needs its "
                "run-out, at a lower stress. Void the retest first, or restore that run-out.",
            )


def _lost_and_tested(state: State) -> Iterator[tuple[object, str]]:
    tested = {group.specimen_id for group in state.progress.groups}
    for part in state.lost:
        if part in tested:
            yield part, f"{part} cannot be both lost and tested. Void the one that is wrong."


def _contradictions(state: State) -> Iterator[tuple[object, str]]:
    groups = state.progress.groups
    if state.settings.screens:  # a survey's ids run over all lots
        groups = [replace(group, lot="") if group.lot else group for group in groups]
    for specimen, places in histories(groups).items():
        if why := contradiction([groups[place] for place in places]):
            text = (
                f"Specimen {specimen} {why}. If these are different specimens, give them their own "
                f"ids or lots, or record with {S.again}."
            )
            yield from (((specimen, count), text) for count in range(len(places)))


def _faults(state: State, again: bool) -> dict[object, str]:
    """Return what is impossible, each after a key that stays the same while it lasts."""
    faults = [*_orphans(state), *_lost_and_tested(state)]
    return dict(faults if again else [*faults, *_contradictions(state)])


def check_record(before: State, after: State, again: bool = False) -> None:
    """Refuse a change that makes the record impossible. With `again`, ids may repeat."""
    again = again and not after.settings.screens  # a survey's part is only ever one specimen
    faults = _faults(after, again)
    known = _faults(before, again) if faults else {}
    for key, text in faults.items():
        if key not in known:
            raise InputError(text)
