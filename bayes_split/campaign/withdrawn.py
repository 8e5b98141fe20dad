"""The failures that a campaign once had. Voiding or undoing one may raise the bound."""

from collections.abc import Sequence
from dataclasses import replace

from bayes_split.campaign.ledger import Result
from bayes_split.core.records import UNDONE, Group
from bayes_split.core.specimens import Specimen


def _is_entered_again(group: Group, result: Result, is_the_next_entry: bool) -> bool:
    """An undo mostly mends a slip, so the next entry may differ in its stress or its life."""
    new = result.group
    if not new.failures or (group.specimen_id and new.specimen_id and not is_the_next_entry):
        return False
    agree = [new.stress == group.stress, new.cycles == group.cycles]
    return any(agree) if is_the_next_entry else all(agree)


def _not_entered_again(
    undone: Sequence[tuple[int, Group]], results: Sequence[Result]
) -> list[Group]:
    gone, free = [], list(results)
    next_entries = {
        line: next((result.place[0] for result in results if result.place[0] > line), 0)
        for line in {line for line, _ in undone}
    }
    seen: dict[Group, int] = {}
    for line, group in reversed(undone):
        if seen.setdefault(group, line) != line:  # the same result, undone twice
            continue
        later = (result for result in free if result.place[0] > line)
        again = (
            one
            for one in later
            if _is_entered_again(group, one, one.place[0] == next_entries[line])
        )
        if (result := next(again, None)) is None:
            gone.append(group)
        else:
            free.remove(result)
    return gone[::-1]


def withdrawn_failures(
    results: Sequence[Result], undone: Sequence[tuple[int, Group]]
) -> list[Group]:
    """`undone` has each result after the line of its undo. Their notes say only that."""
    standing = [result for result in results if not result.void and result.specimen_id]
    tests = {(Specimen.of(result.group), result.retest) for result in standing}
    voided = [
        replace(result.group, note="")
        for result in results
        if result.void
        and result.group.failures
        and (Specimen.of(result.group), result.retest) not in tests
    ]
    unnamed = [
        pair for pair in undone if (Specimen.of(pair[1]), bool(pair[1].survived)) not in tests
    ]
    return [*voided, *(replace(one, note=UNDONE) for one in _not_entered_again(unnamed, results))]
