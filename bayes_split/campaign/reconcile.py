"""Which rows of a sheet are new to a campaign, which it knows, and which have changed.

Rows are matched to recorded results in three steps, each on what the last left over:

1. By specimen. A row is then known if its values agree, and changed if they do not.
2. By values, where the row or the result has no id. Counts are matched specimen by specimen.
3. A row that is left may be a new form of a result that the sheet lacks: see `changed_rows`.

Pass/fail results often agree by chance, so steps 2 and 3 hold only if the sheet and the record
have much in common.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product

from bayes_split.campaign import changed_rows
from bayes_split.campaign.ledger import Result
from bayes_split.campaign.sheet_rows import (
    Reconciliation,
    Recorded,
    Row,
    mend,
    mostly_matched,
    same_cycles,
    test_of,
)
from bayes_split.campaign.state import State
from bayes_split.core.records import Group
from bayes_split.core.specimens import Specimen
from bayes_split.tables.voided import Cancelled


def _same_values(a: Group, b: Group) -> bool:
    same_counts = (a.specimens, a.failures) == (b.specimens, b.failures)
    return same_counts and test_of(a) == test_of(b) and same_cycles(a, b)


def _named_apart(a: Group, b: Group) -> bool:
    """Whether both have an id, or they are from different lots. Values cannot match those."""
    return bool(a.specimen_id and b.specimen_id) or bool(a.lot and b.lot and a.lot != b.lot)


def _forms(result: Result, void: bool, as_it_was: bool) -> Sequence[Group]:
    """Return a result's forms of this kind. A sheet may still have it as it was, or though void."""
    if result.void != void:
        return ()
    return result.earlier if as_it_was else [result.group]


def _pair(row: Row, recorded: Recorded, failures: int, runouts: int) -> None:
    for side in (row, recorded):
        side.failures, side.runouts = side.failures - failures, side.runouts - runouts
    row.matches.append(recorded)
    recorded.rows.append(row)


def _match_whole(
    rows: Sequence[Row],
    record: Sequence[Recorded],
    key: Callable[[Group], object],
    alike: Callable[[Group, Group], bool],
) -> None:
    """Match whole rows to whole results, among those with the same `key`."""
    for as_it_was, void in product((False, True), repeat=2):
        candidates = defaultdict(list)
        for recorded in record:
            for form in _forms(recorded.result, void, as_it_was) if recorded.untouched else ():
                candidates[key(form)].append((recorded, form))
        for row in rows:
            waiting = candidates.get(key(row.group), []) if row.untouched else []
            for place, (recorded, form) in enumerate(waiting):
                if recorded.untouched and alike(row.group, form):
                    _pair(row, recorded, 0, 0)
                    row.failures = row.runouts = recorded.failures = recorded.runouts = 0
                    del waiting[place]
                    break


def _match_by_specimen(rows: Sequence[Row], record: Sequence[Recorded]) -> None:
    named = sorted((row for row in rows if row.group.specimen_id), key=lambda r: r.group.stress)

    def same_result(a: Group, b: Group) -> bool:
        return Specimen.of(a).may_be(Specimen.of(b)) and _same_values(a, b)

    _match_whole(named, record, Specimen.of, same_result)
    _match_whole(named, record, lambda group: group.specimen_id, same_result)
    unmatched = defaultdict(list)
    for recorded in sorted(record, key=lambda item: (item.result.void, item.group.stress)):
        unmatched[recorded.group.specimen_id].append(recorded)
    for row in named:
        for recorded in unmatched[row.group.specimen_id] if row.untouched else ():
            goes_on = row.group.survived == recorded.group.stress and not recorded.group.failures
            same = Specimen.of(row.group).may_be(Specimen.of(recorded.group))
            if recorded.untouched and same and not goes_on:
                mend(row, recorded, row.group)
                break
        row.by_id = bool(row.matches or row.mendings)


def _match_by_values(rows: Sequence[Row], record: Sequence[Recorded]) -> None:

    def same_result(a: Group, b: Group) -> bool:
        return not _named_apart(a, b) and _same_values(a, b)

    if not any(row.group.specimen_id for row in rows):
        # Of equal results, a sheet in its old order shows which one is meant.
        for row, recorded in zip(rows, record):
            if recorded.untouched and not recorded.result.void and row.group == recorded.group:
                _pair(row, recorded, row.failures, row.runouts)
    # A row with an id can match fewer results, so it chooses first.
    rows = sorted(rows, key=lambda row: not row.group.specimen_id)
    _match_whole(rows, record, lambda g: (test_of(g), g.failures, g.cycles, g.date), same_result)
    _match_whole(rows, record, lambda g: (test_of(g), g.failures, g.cycles), same_result)
    _match_whole(rows, record, lambda g: (test_of(g), g.failures), same_result)
    candidates = defaultdict(list)
    for recorded in sorted(record, key=lambda item: item.result.void):
        if recorded.left:
            candidates[test_of(recorded.group)].append(recorded)
    for row in rows:
        for recorded in candidates[test_of(row.group)] if row.left else ():
            a, b = row.group, recorded.group
            if _named_apart(a, b) or a.specimens == b.specimens == 1:
                continue
            # A group's cycles are the length of its test, and say nothing of its failures' lives.
            failures = min(row.failures, recorded.failures)
            runouts = min(row.runouts, recorded.runouts) if same_cycles(a, b) else 0
            if failures or runouts:
                _pair(row, recorded, failures, runouts)


def _is_exact_life(row: Row) -> bool:
    return any(changed_rows.have_one_life(row.group, match.group) for match in row.matches)


def _keep_recorded_lots(rows: Sequence[Row]) -> None:
    """Give a retest the lot under which its run-out is recorded, which may be none."""
    lots = {Specimen.of(row.group): row.results[0].group.lot for row in rows if row.by_id}
    for row in rows:
        if not row.by_id and Specimen.of(row.group) in lots:
            row.group = replace(row.group, lot=lots[Specimen.of(row.group)])


def _with_recorded_ids(state: State, groups: Sequence[Group]) -> Sequence[Group]:
    """pandas writes the id 7 as 7.0 once its column has a blank. Excel makes it 7 again."""
    recorded = {result.specimen_id for result in state.results}
    forms = {
        name.removesuffix(".0"): name for name in recorded if name.removesuffix(".0").isdecimal()
    }
    own = {group.specimen_id for group in groups}

    def named(group: Group) -> Group:
        name = forms.get(group.specimen_id.removesuffix(".0"))
        is_respelt = name and name not in own and group.specimen_id not in recorded
        return replace(group, specimen_id=name) if name and is_respelt else group

    return list(map(named, groups))


def _with_the_absent(
    rows: list[Row], record: Sequence[Recorded], owed: Sequence[Recorded]
) -> Reconciliation:
    absent = changed_rows.unmatched(record)
    new = [row.rest for row in rows if row.status == "new"]

    def may_be_doubled(recorded: Recorded) -> bool:
        if recorded in owed:
            return any(not (group.specimen_id and recorded.group.specimen_id) for group in new)
        is_typed = "source" not in recorded.result.entry and not recorded.group.specimen_id
        return is_typed and any(changed_rows.differences(one, recorded.rest) <= 1 for one in new)

    return Reconciliation(
        rows,
        absent=[recorded.result for recorded in absent],
        maybe_doubled=[recorded.result for recorded in absent if may_be_doubled(recorded)],
    )


def reconcile(
    state: State, groups: Sequence[Group], cancelled: Sequence[Cancelled] = ()
) -> Reconciliation:
    """Set a sheet's results beside a campaign's, however those came in.

    The rows come in the order of `groups`, and then those of the `cancelled` that are recorded.
    """
    groups = _with_recorded_ids(state, groups)
    rows = [Row(group) for group in groups]
    record = [Recorded(result.group, result) for result in state.results]
    _match_by_specimen(rows, record)
    _keep_recorded_lots(rows)
    voids = changed_rows.offer_voids(cancelled, record, likely=())
    _match_by_values([row for row in rows if not row.by_id], record)
    renamed = changed_rows.under_other_ids(rows, record)
    overlaps = (
        renamed
        or any(row.by_id or _is_exact_life(row) for row in rows)
        or mostly_matched(rows)
        or mostly_matched(record)
        or changed_rows.sheets_repeated(record)
    )
    if not overlaps:
        lookalikes = sum(row.group.specimens - row.left for row in rows)
        return Reconciliation([*map(Row, groups), *voids], lookalikes=lookalikes)
    owed = [*changed_rows.owed_by_the_sheet(record), *renamed]
    # To void a run-out is on the safe side, so a likeness is enough to offer that.
    likely = [*owed, *(recorded for recorded in record if not recorded.group.failures)]
    still_open = [one for one in cancelled if all(row.cancelled is not one for row in voids)]
    voids += changed_rows.offer_voids(still_open, record, likely)
    changed_rows.match_changes(rows, record, owed)
    changed_rows.offer_restorations(rows)
    if state.settings.life:
        changed_rows.offer_lives(rows)
    return _with_the_absent([*rows, *voids], record, owed)
