"""From a sheet, and what the user has said about it, to the entries that record it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from bayes_split.analysis.recipe import lasting_alarms
from bayes_split.campaign.corrections import mending_entry
from bayes_split.campaign.journal import Entry
from bayes_split.campaign.reconcile import reconcile
from bayes_split.campaign.reported import fit_to_store
from bayes_split.campaign.sheet_rows import CHANGED, CORRECT, NEW, SKIP, Reconciliation, Row
from bayes_split.campaign.state import State
from bayes_split.core.errors import InputError, one_of
from bayes_split.core.messages import S
from bayes_split.core.records import Group, stored_group
from bayes_split.core.wording import counted, listed
from bayes_split.tables import TrialTable
from bayes_split.tables.life_units import life_factor

#: One choice for every changed row, or each row's own: {3: "correct"}, or "3=correct,7=skip".
Changed = str | Mapping[Any, str] | None
#: The key of the choice for the changed rows that have none of their own.
THE_REST = ""


def in_single_cycles(table: TrialTable) -> TrialTable:
    """Return a table whose lives are in cycles, as a campaign keeps them, and that says so."""
    if (factor := life_factor(table.cycles_name)) == 1:
        return table

    def multiplied(cycles: float | None) -> float | None:
        return cycles and float(f"{factor * cycles:.12g}")

    told = f"The lives under {table.cycles_name!r} are multiplied by {factor:,.0f} to give cycles."
    return replace(
        table,
        groups=[replace(group, cycles=multiplied(group.cycles)) for group in table],
        cancelled=tuple(replace(row, cycles=multiplied(row.cycles)) for row in table.cancelled),
        cycles_name="cycles",
        warnings=(*table.warnings, told),
    )


def _choices_in(changed: Changed) -> dict[str, str]:
    if changed is None:
        return {}
    if isinstance(changed, Mapping):
        pairs = [(str(row), choice) for row, choice in changed.items()]
    else:
        pairs = [part.rpartition("=")[::2] for part in str(changed).split(",")]
    choices = {
        row.strip(): one_of(S.changed, str(choice).strip(), CHANGED) for row, choice in pairs
    }
    if len(choices) < len(pairs):
        raise InputError(f"{S.changed} gives two choices for one row.")
    return choices


def _label(rows: Sequence[Row], numbers: Sequence[int]) -> None:
    """Name each row by its number. Where one has several results, they are 7.1, 7.2 and so on."""
    in_all, so_far = Counter(numbers), Counter[int]()
    for row, number in zip(rows, numbers, strict=True):
        so_far[number] += 1
        row.label = f"{number}.{so_far[number]}" if in_all[number] > 1 else str(number)


def _entry_of(row: Row) -> str:
    return f"entry {row.results[0].label}"


@dataclass(frozen=True)
class Import:
    """A sheet and its name. The other fields are as for `Campaign.record_table`."""

    sheet: Sequence[Group] | TrialTable
    source: str = ""
    again: bool = False
    only_new: bool = False
    changed: Changed = None

    @property
    def _name(self) -> str:
        return self.source or "This table"

    def _groups(self, state: State) -> list[Group]:
        if not isinstance(self.sheet, TrialTable):
            return list(self.sheet)
        if self.sheet.settings.get("flaw_curve") and not state.flaw_curve:
            raise InputError(
                f"{self._name} holds specimens weakened by machined flaws, which this campaign "
                "would take for exact cuts. Give it their flaw curve first."
            )
        state.cycle.merged(self.sheet.cycle, "The campaign", self.source or "this table")
        groups = in_single_cycles(self.sheet).groups
        stages = self.sheet.stages or [1] * len(groups)
        # An export's stage 0 is a flaw calibration, which a campaign keeps apart from its results.
        return [g for g, stage in zip(groups, stages) if stage or g not in state.calibration]

    def reconciled(self, state: State) -> Reconciliation:
        """Return which rows are new, known and changed. With `again`, all are new."""
        if not (groups := self._groups(state)):
            raise InputError("There is no result to record.")
        groups = fit_to_store(state, groups)
        table = self.sheet if isinstance(self.sheet, TrialTable) else None
        if self.again:
            found = Reconciliation(list(map(Row, groups)))
        else:
            found = reconcile(state, groups, table.cancelled if table else ())
        numbers = (table and table.rows) or range(1, len(groups) + 1)
        cancelled = [row.cancelled.row for row in found.rows if row.cancelled]
        _label(found.rows, [*numbers[-len(groups) :], *cancelled])
        return found

    @cached_property
    def choices(self) -> dict[str, str]:
        return _choices_in(self.changed)

    def choice(self, row: Row) -> str | None:
        """Return what the user has said to do with this row."""
        if row.label in self.choices:
            return self.choices[row.label]
        for_the_rest = self.choices.get(THE_REST) if row.status == "changed" else None
        return SKIP if row.cancelled and for_the_rest == NEW else for_the_rest

    def _check_choices(self, found: Reconciliation) -> None:
        if self.again and (self.only_new or self.changed):
            raise InputError(
                f"{S.again} takes every row as a further test, so leave out {S.only_new} and "
                f"{S.changed}."
            )
        rows = {row.label: row for row in found.rows}
        for label in sorted(self.choices.keys() - {THE_REST}):
            if label not in rows or not rows[label].choices:
                raise InputError(f"{S.changed} names row {label}, which has not changed.")
            if self.choices[label] not in (choices := rows[label].choices):
                raise InputError(f"For row {label}, {S.changed} is {' or '.join(choices)}.")

    def _about_changes(self, rows: Sequence[Row]) -> InputError:
        entries = listed([result.label for row in rows for result in row.results], 5)
        effects = [f"restores the void {_entry_of(row)}" for row in rows if row.restores]
        effects += [f"voids {_entry_of(row)}" for row in rows if row.cancelled]
        also = f" (which {listed(effects, 5)})" if effects else ""
        own = ",".join(f"{row.label}={choice}" for row, choice in zip(rows, (CORRECT, SKIP)))
        return InputError(
            f"{self._name} has {counted(len(rows), 'row')} with other values than were recorded "
            f"(entry {entries}). Take the sheet's with {S.changed(CORRECT)}{also}, keep the "
            f"record's with {S.changed(SKIP)}, or add them as further tests with {S.changed(NEW)}."
            + (f" Each row may have its own, as in {S.changed(own)}." if len(rows) > 1 else "")
        )

    def question(self, found: Reconciliation, screened: bool) -> InputError | None:
        """Return what the user must settle before the sheet can be recorded."""
        self._check_choices(found)
        as_further = "" if screened else f" If every row is a further test, give {S.again}."
        new, changed = found.with_status("new"), found.with_status("changed")
        if undecided := [row for row in changed if self.choice(row) is None]:
            return self._about_changes(undecided)
        if found.lookalikes and self.only_new:
            return InputError(
                f"{self._name} has too little in common with the record to tell which rows are "
                f"new: {counted(found.lookalikes, 'result')} could be recorded ones, or only look "
                f"alike. Give the rows ids, or take out those that are recorded.{as_further}"
            )
        nothing_to_do = not new and all(self.choice(row) in (None, SKIP) for row in found.rows)
        if nothing_to_do or (found.known_by_values and not (self.only_new or self.changed)):
            entry = next(result for row in found.rows for result in row.results).place[0]
            hint = f"{S.only_new} adds just the {counted(len(new), 'new row')}"
            return InputError(
                f"{self._name} repeats results already imported or typed (entry {entry}): "
                f"{hint if new else 'it has no new row'}.{as_further}"
            )
        return None

    def entries(self, state: State) -> list[Entry]:
        """Return the entry that corrects changed results, then the one that adds new ones."""
        found = self.reconciled(state)
        if question := self.question(found, state.settings.screens):
            raise question
        entries, source = [], str(self.source)
        if corrected := [row for row in found.rows if self.choice(row) == CORRECT]:
            mendings = [mending for row in corrected for mending in row.mendings]
            how = {"marked invalid" if row.cancelled else "changed" for row in corrected}
            reason = f"{' or '.join(sorted(how))} in {source or 'the table'}"
            entries.append(mending_entry(state, mendings, reason) | {"source": source})
        if new := [stored_group(group) for row in found.rows if (group := self._to_add(row))]:
            entries.append({"type": "results", "groups": new, "source": source})
        return [entry | self._facts for entry in entries]

    @property
    def _facts(self) -> Entry:
        """What the sheet says beyond its rows, and the campaign must keep."""
        if not isinstance(self.sheet, TrialTable):
            return {}
        stored = self.sheet.settings.get("alarms", [])
        alarms = [*stored, *lasting_alarms(self.sheet.warnings, self.sheet.groups)]
        looks = self.sheet.settings.get("looks", {})
        facts = {
            "cycle": self.sheet.cycle.stored(),
            "alarms": alarms,
            "planned": max(looks.get("planned", 0), looks.get("planned_before", 0)),
        }
        return {name: fact for name, fact in facts.items() if fact}

    def _to_add(self, row: Row) -> Group | None:
        choice = self.choice(row)
        if choice == NEW:
            is_whole = row.is_known_by_values or (row.replaces and row.matches)
            return row.group if is_whole else row.rest
        if row.status == "changed" and (choice == SKIP or row.replaces):
            return None
        return row.rest if row.left else None
