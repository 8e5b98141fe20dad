"""Which rows are a new form of a recorded result, where no id says so, and which cancel one.

Taking a new row for a correction would lose a result. So a row is offered as one only if it differs
in a single cell from a result that the sheet ought to have, and has not.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from bayes_split.campaign.corrections import Mending
from bayes_split.campaign.sheet_rows import (
    Recorded,
    Row,
    mend,
    mostly_matched,
    same_cycles,
    test_of,
)
from bayes_split.core.records import Group
from bayes_split.core.specimens import Specimen
from bayes_split.tables.voided import Cancelled


def sheets_repeated(record: Sequence[Recorded]) -> set[int]:
    """Return the entries of earlier imports that the sheet mostly contains."""
    imports = defaultdict(list)
    for recorded in record:
        if "source" in recorded.result.entry:
            imports[recorded.result.place[0]].append(recorded)
    return {line for line, results in imports.items() if mostly_matched(results)}


def _is_typed(recorded: Recorded) -> bool:
    """Whether no sheet has ever recorded or corrected it."""
    result = recorded.result
    return "source" not in result.entry and "source" not in (result.correction or ())


def owed_by_the_sheet(record: Sequence[Recorded]) -> list[Recorded]:
    """Return the results that a sheet lacks, though it has most that came in as they did."""
    repeated = sheets_repeated(record)
    has_most_of_the_typed = mostly_matched([one for one in record if _is_typed(one)])
    has_most = mostly_matched(record)

    def is_owed(recorded: Recorded) -> bool:
        if _is_typed(recorded):
            return has_most_of_the_typed
        # An import of a row or two cannot show by itself that it was from this sheet.
        is_small = len(recorded.result.entry["groups"]) <= 2
        return recorded.result.place[0] in repeated or (is_small and has_most)

    return list(filter(is_owed, unmatched(record)))


def unmatched(record: Sequence[Recorded]) -> list[Recorded]:
    return [recorded for recorded in record if recorded.left and not recorded.result.void]


def differences(a: Group, b: Group) -> int:
    """Count the cells that differ. An outcome and its cycles are one."""
    return sum(
        (
            bool(a.specimen_id and b.specimen_id) and a.specimen_id != b.specimen_id,
            bool(a.lot and b.lot) and a.lot != b.lot,
            *(mine != theirs for mine, theirs in zip(test_of(a)[:2], test_of(b))),
            (a.specimens, a.failures) != (b.specimens, b.failures) or not same_cycles(a, b),
        )
    )


def have_one_life(a: Group, b: Group) -> bool:
    """Whether both are a failure after the same cycles, which hardly happens by chance."""
    are_failures = a.specimens == a.failures == b.specimens == b.failures == 1
    return are_failures and bool(a.cycles) and a.cycles == b.cycles


def under_other_ids(rows: Sequence[Row], record: Sequence[Recorded]) -> list[Recorded]:
    """Return what the sheet lacks by id, if several of its new rows repeat those very failures."""
    new = {(test_of(row.group), row.group.cycles): row.group for row in rows if row.untouched}
    twins = [
        recorded
        for recorded in unmatched(record)
        if (group := new.get((test_of(recorded.group), recorded.group.cycles)))
        and have_one_life(group, recorded.group)
        and differences(group, recorded.group) == 1
    ]
    return unmatched(record) if len(twins) > 1 else []


def _near_pairs(
    rows: Sequence[Row], record: Sequence[Recorded], owed: Sequence[Recorded]
) -> Iterator[tuple[tuple[float, bool], Row, Recorded]]:
    """Yield each row that is left with each missing result of which it may be a new form."""
    waiting = [row for row in rows if row.left and not row.mendings]
    for recorded in unmatched(record):
        for row in waiting:
            a, b = row.rest, recorded.rest
            if differences(a, b) > 1:
                continue
            # A test that was typed with no id need never have been in a sheet that has ids.
            is_a_stranger = _is_typed(recorded) and a.specimen_id and not b.specimen_id
            if (recorded in owed and not is_a_stranger) or (
                _is_typed(recorded) and have_one_life(a, b)
            ):
                yield (abs(math.log(a.stress / b.stress)), a.cycles != b.cycles), row, recorded


def _is_cancelled_by(row: Cancelled, group: Group, is_likely: bool) -> bool:
    if row.specimen_id and group.specimen_id:
        return Specimen(row.lot, row.specimen_id).may_be(Specimen.of(group))
    if row.stress is None or f"{row.stress:.6g}" != test_of(group)[0] or group.specimens > 1:
        return False
    has_its_life = bool(row.cycles and group.cycles) and row.cycles == group.cycles
    if row.cycles and group.cycles and not has_its_life:
        return False
    return is_likely or (has_its_life and group.failures == 1)


def offer_voids(
    cancelled: Sequence[Cancelled], record: Sequence[Recorded], likely: Sequence[Recorded]
) -> list[Row]:
    """Return a row for each result that stands in the record, and that the sheet has cancelled.

    With no id to go by, only an exact life will do, or a stress like that of a `likely` result.
    """
    rows = []
    for row in cancelled:
        found = [
            recorded
            for recorded in record
            if recorded.untouched and _is_cancelled_by(row, recorded.group, recorded in likely)
        ]
        # Of a run-out and its retest, the stress shows which is meant.
        found.sort(key=lambda one: (one.group.stress != row.stress, not one.result.void))
        for recorded in found[:1]:
            recorded.failures = recorded.runouts = 0
            if not recorded.result.void:
                mendings: list[Mending] = [(recorded.result, None)]
                rows.append(Row(recorded.group, mendings=mendings, replaces=True, cancelled=row))
    return rows


def offer_restorations(rows: Sequence[Row]) -> None:
    """Offer to restore what an earlier sheet cancelled, and this one does not."""
    for row in rows:
        if len(row.matches) == 1 and not (row.left or row.mendings):
            result = row.matches[0].result
            if result.void and "source" in (result.correction or ()):
                mend(row, row.matches[0], row.group)


def match_changes(
    rows: Sequence[Row], record: Sequence[Recorded], owed: Sequence[Recorded]
) -> None:
    for row in rows:  # a count that matches one recorded count in part
        if len(row.matches) == 1 and row.group.specimens > 1:
            recorded = row.matches[0]
            if recorded.left and recorded.rows == [row] and not recorded.result.void:
                mend(row, recorded, row.group)
    room: Counter[Row] = Counter()
    for _, row, recorded in sorted(_near_pairs(rows, record, owed), key=lambda pair: pair[0]):
        if not recorded.left or row.replaces or room[row] >= row.left:
            continue
        whole = recorded.untouched and not room[row]
        if whole and (row.left == recorded.left or recorded.left > 1 < row.left):
            mend(row, recorded, row.rest)
            continue
        # Counts on one side and single specimens on the other: take these off, and add the row.
        taken = min(row.left - room[row], recorded.left)
        failures = min(taken, recorded.failures)
        room[row] += taken
        recorded.failures, recorded.runouts = (
            recorded.failures - failures,
            recorded.runouts - (taken - failures),
        )
        old = recorded.group
        if old.specimens > taken:
            recorded.group = replace(
                old, specimens=old.specimens - taken, failures=old.failures - failures
            )
        row.mendings.append((recorded.result, recorded.group if old.specimens > taken else None))


def offer_lives(rows: Sequence[Row]) -> None:
    """Offer the life of a failure that was recorded without it."""
    for row in rows:
        if row.group.cycles and row.group.failures == row.group.specimens == len(row.matches) == 1:
            recorded = row.matches[0]
            untimed = not (recorded.group.cycles or recorded.result.correction)
            if untimed and recorded.group.specimens == 1:
                mend(row, recorded, row.group)
