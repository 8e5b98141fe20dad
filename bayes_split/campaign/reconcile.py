"""Which rows of a sheet are new to a campaign, which it knows, and which have changed.

Rows are matched to recorded results in three steps, each on what the last left over:

1. By specimen. A row is then known if its values agree, and changed if they do not.
2. By values, where the row or the result has no id. Counts are matched specimen by specimen.
3. A row that is left is set against the nearest result that the sheet ought to have, and has not.

Pass/fail results often agree by chance, so steps 2 and 3 hold only if the sheet and the record
have much in common.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

from bayes_split.campaign.corrections import Mending
from bayes_split.campaign.ledger import Result
from bayes_split.campaign.state import State
from bayes_split.core.records import Group
from bayes_split.core.specimens import Specimen


@dataclass(eq=False)
class _Side:
    """A row or a result, with its failures and run-outs that are not matched yet."""

    group: Group
    failures: int = field(init=False)
    runouts: int = field(init=False)

    def __post_init__(self) -> None:
        self.failures = self.group.failures
        self.runouts = self.group.specimens - self.group.failures

    @property
    def left(self) -> int:
        return self.failures + self.runouts

    @property
    def untouched(self) -> bool:
        return self.left == self.group.specimens

    @property
    def rest(self) -> Group:
        return replace(self.group, specimens=self.left, failures=self.failures)


@dataclass(eq=False)
class _Recorded(_Side):
    result: Result
    rows: list["Row"] = field(default_factory=list)


@dataclass(eq=False)
class Row(_Side):
    """A row of the sheet. What is `left` of it is new, unless it has `mendings`."""

    matches: list[_Recorded] = field(default_factory=list)
    by_id: bool = False
    #: The corrections that would bring the record into line with it, and whether they take the
    #: place of what is left of it or only make room for that.
    mendings: list[Mending] = field(default_factory=list)
    replaces: bool = False

    @property
    def status(self) -> str:
        if self.mendings:
            return "changed"
        return "new" if self.left else "known"

    @property
    def results(self) -> list[Result]:
        """The recorded results that it repeats or would correct."""
        return [result for result, _ in self.mendings] or [match.result for match in self.matches]


@dataclass(frozen=True)
class Reconciliation:
    rows: list[Row]
    #: The specimens taken as new, though recorded ones have the same values.
    lookalikes: int = 0

    def with_status(self, status: str) -> list[Row]:
        return [row for row in self.rows if row.status == status]

    @property
    def known_by_values(self) -> list[Row]:
        """The rows that repeat recorded results, with no id to prove it."""
        return [row for row in self.rows if row.matches and not (row.by_id or row.mendings)]


def _test(group: Group) -> tuple[str, str, bool]:
    """Return what was done to a specimen, to the digits that advice is given in."""
    return f"{group.stress:.6g}", f"{group.mark:.6g}", group.is_strength


def _same_cycles(a: Group, b: Group) -> bool:
    return not (a.cycles and b.cycles) or math.isclose(a.cycles, b.cycles, rel_tol=1e-9)


def _same_values(a: Group, b: Group) -> bool:
    same_counts = (a.specimens, a.failures) == (b.specimens, b.failures)
    return same_counts and _test(a) == _test(b) and _same_cycles(a, b)


def _named_apart(a: Group, b: Group) -> bool:
    """Whether both have an id, or they are from different lots. Values cannot match those."""
    return bool(a.specimen_id and b.specimen_id) or bool(a.lot and b.lot and a.lot != b.lot)


def _forms(result: Result, void: bool, as_it_was: bool) -> Sequence[Group]:
    """Return a result's forms of this kind. A sheet may still have it as it was, or though void."""
    if result.void != void:
        return ()
    return result.earlier if as_it_was else [result.group]


def _pair(row: Row, recorded: _Recorded, failures: int, runouts: int) -> None:
    for side in (row, recorded):
        side.failures, side.runouts = side.failures - failures, side.runouts - runouts
    row.matches.append(recorded)
    recorded.rows.append(row)


def _match_whole(
    rows: Sequence[Row],
    record: Sequence[_Recorded],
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


def _corrected(old: Group, new: Group) -> Group:
    """Return a result with a row's values, keeping what the row does not say."""
    survived = old.survived and (new.survived or old.survived)
    same_outcome = new.failures == old.failures and not new.is_strength
    return replace(
        new,
        specimen_id=new.specimen_id or old.specimen_id,
        lot=old.lot and (new.lot or old.lot),
        note=new.note or old.note,
        date=new.date or old.date,
        cycles=new.cycles or (old.cycles if same_outcome else None),
        survived=survived if survived and survived < new.stress and not new.is_strength else None,
    )


def _mend(row: Row, recorded: _Recorded, new: Group) -> None:
    row.mendings, row.replaces = [(recorded.result, _corrected(recorded.group, new))], True
    recorded.failures = recorded.runouts = 0


def _match_by_specimen(rows: Sequence[Row], record: Sequence[_Recorded]) -> None:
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
                _mend(row, recorded, row.group)
                break
        row.by_id = bool(row.matches or row.mendings)


def _match_by_values(rows: Sequence[Row], record: Sequence[_Recorded]) -> None:

    def same_result(a: Group, b: Group) -> bool:
        return not _named_apart(a, b) and _same_values(a, b)

    if not any(row.group.specimen_id for row in rows):
        # Of equal results, a sheet in its old order shows which one is meant.
        for row, recorded in zip(rows, record):
            if recorded.untouched and not recorded.result.void and row.group == recorded.group:
                _pair(row, recorded, row.failures, row.runouts)
    # A row with an id can match fewer results, so it chooses first.
    rows = sorted(rows, key=lambda row: not row.group.specimen_id)
    _match_whole(rows, record, lambda g: (_test(g), g.failures, g.cycles, g.date), same_result)
    _match_whole(rows, record, lambda g: (_test(g), g.failures, g.cycles), same_result)
    _match_whole(rows, record, lambda g: (_test(g), g.failures), same_result)
    candidates = defaultdict(list)
    for recorded in sorted(record, key=lambda item: item.result.void):
        if recorded.left:
            candidates[_test(recorded.group)].append(recorded)
    for row in rows:
        for recorded in candidates[_test(row.group)] if row.left else ():
            a, b = row.group, recorded.group
            if _named_apart(a, b) or a.specimens == b.specimens == 1:
                continue
            # A group's cycles are the length of its test, and say nothing of its failures' lives.
            failures = min(row.failures, recorded.failures)
            runouts = min(row.runouts, recorded.runouts) if _same_cycles(a, b) else 0
            if failures or runouts:
                _pair(row, recorded, failures, runouts)


def _mostly_matched(sides: Sequence[_Side]) -> bool:
    return 2 * sum(side.left for side in sides) < sum(side.group.specimens for side in sides)


def _sheets_repeated(record: Sequence[_Recorded]) -> set[int]:
    """Return the entries of earlier imports that the sheet mostly contains."""
    imports = defaultdict(list)
    for recorded in record:
        if "source" in recorded.result.entry:
            imports[recorded.result.place[0]].append(recorded)
    return {line for line, results in imports.items() if _mostly_matched(results)}


def _is_exact_life(row: Row) -> bool:
    """Whether a row was matched by a failure's life, which hardly repeats by chance."""
    group = row.group
    timed = group.specimens == group.failures == 1 and group.cycles
    return bool(timed) and any(match.group.cycles == group.cycles for match in row.matches)


def _differences(a: Group, b: Group) -> int:
    """Count the cells that differ. An outcome and its cycles are one."""
    return sum(
        (
            bool(a.specimen_id and b.specimen_id) and a.specimen_id != b.specimen_id,
            bool(a.lot and b.lot) and a.lot != b.lot,
            *(mine != theirs for mine, theirs in zip(_test(a)[:2], _test(b))),
            (a.specimens, a.failures) != (b.specimens, b.failures) or not _same_cycles(a, b),
        )
    )


def _near_pairs(
    rows: Sequence[Row], record: Sequence[_Recorded]
) -> Iterator[tuple[tuple[int, float], Row, _Recorded]]:
    """Yield each row that is left with each missing result of which it may be a new form."""
    repeated = _sheets_repeated(record)
    all_there = _mostly_matched(record)
    unmatched = [row for row in rows if row.left and not row.mendings]
    for recorded in record:
        was_in_sheet = recorded.result.place[0] in repeated
        was_imported = "source" in recorded.result.entry
        if (
            not recorded.left
            or recorded.result.void
            or (was_imported and not (was_in_sheet or all_there))
        ):
            continue
        for row in unmatched:
            a, b = row.rest, recorded.rest
            cells = _differences(a, b)
            if cells <= 1 or ((was_in_sheet or all_there) and not _named_apart(a, b)):
                yield (cells, abs(math.log(a.stress / b.stress))), row, recorded


def _match_changes(rows: Sequence[Row], record: Sequence[_Recorded]) -> None:
    for row in rows:  # a count that matches one recorded count in part
        if len(row.matches) == 1 and row.group.specimens > 1:
            recorded = row.matches[0]
            if recorded.left and recorded.rows == [row] and not recorded.result.void:
                _mend(row, recorded, row.group)
    room: Counter[Row] = Counter()
    for _, row, recorded in sorted(_near_pairs(rows, record), key=lambda pair: pair[0]):
        if not recorded.left or row.replaces or room[row] >= row.left:
            continue
        whole = recorded.untouched and not room[row]
        if whole and (row.left == recorded.left or recorded.left > 1 < row.left):
            _mend(row, recorded, row.rest)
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


def _offer_lives(rows: Sequence[Row]) -> None:
    """Offer the life of a failure that was recorded without it."""
    for row in rows:
        if row.group.cycles and row.group.failures == row.group.specimens == len(row.matches) == 1:
            recorded = row.matches[0]
            untimed = not (recorded.group.cycles or recorded.result.correction)
            if untimed and recorded.group.specimens == 1:
                _mend(row, recorded, row.group)


def _keep_recorded_lots(rows: Sequence[Row]) -> None:
    """Give a retest the lot under which its run-out is recorded, which may be none."""
    lots = {Specimen.of(row.group): row.results[0].group.lot for row in rows if row.by_id}
    for row in rows:
        if not row.by_id and Specimen.of(row.group) in lots:
            row.group = replace(row.group, lot=lots[Specimen.of(row.group)])


def reconcile(state: State, groups: Sequence[Group]) -> Reconciliation:
    """Set a sheet's results beside a campaign's, however those came in."""
    rows = [Row(group) for group in groups]
    record = [_Recorded(result.group, result) for result in state.results]
    _match_by_specimen(rows, record)
    _keep_recorded_lots(rows)
    _match_by_values([row for row in rows if not row.by_id], record)
    overlaps = (
        any(row.by_id or _is_exact_life(row) for row in rows)
        or _mostly_matched(rows)
        or _mostly_matched(record)
        or _sheets_repeated(record)
    )
    if not overlaps:
        lookalikes = sum(row.group.specimens - row.left for row in rows)
        return Reconciliation([Row(group) for group in groups], lookalikes)
    _match_changes(rows, record)
    if state.settings.life:
        _offer_lives(rows)
    return Reconciliation(rows)
