"""From a sheet, and what the user has said about it, to the entries that record it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from bayes_split.analysis.recipe import lasting_alarms
from bayes_split.campaign.corrections import mending_entry
from bayes_split.campaign.journal import Entry
from bayes_split.campaign.reconcile import Reconciliation, Row, reconcile
from bayes_split.campaign.reported import fit_to_store
from bayes_split.campaign.state import State
from bayes_split.core.errors import InputError, one_of
from bayes_split.core.messages import S
from bayes_split.core.records import Group, stored_group
from bayes_split.core.wording import counted, listed
from bayes_split.tables import TrialTable
from bayes_split.tables.life_units import life_factor

#: What can be done with rows that differ from recorded results.
CHANGED = ("correct", "skip", "new")


def in_single_cycles(table: TrialTable) -> TrialTable:
    """Return a table whose lives are in cycles, as a campaign keeps them, and that says so."""
    if (factor := life_factor(table.cycles_name)) == 1:
        return table
    groups = [
        replace(group, cycles=float(f"{factor * group.cycles:.12g}")) if group.cycles else group
        for group in table
    ]
    told = f"The lives under {table.cycles_name!r} are multiplied by {factor:,.0f} to give cycles."
    return replace(table, groups=groups, cycles_name="cycles", warnings=(*table.warnings, told))


@dataclass(frozen=True)
class Import:
    """A sheet and its name. The other fields are as for `Campaign.record_table`."""

    sheet: Sequence[Group] | TrialTable
    source: str = ""
    again: bool = False
    only_new: bool = False
    changed: str | None = None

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
        return Reconciliation(list(map(Row, groups))) if self.again else reconcile(state, groups)

    def question(self, found: Reconciliation, screened: bool) -> InputError | None:
        """Return what the user must settle before the sheet can be recorded."""
        as_further = "" if screened else f" If every row is a further test, give {S.again}."
        new, changed = found.with_status("new"), found.with_status("changed")
        if changed and self.changed is None:
            entries = listed([result.label for row in changed for result in row.results], 5)
            return InputError(
                f"{self._name} has {counted(len(changed), 'row')} with other values than were "
                f"recorded (entry {entries}). Take the sheet's with {S.changed('correct')}, keep "
                f"the record's with {S.changed('skip')}, or add them as further tests with "
                f"{S.changed('new')}."
            )
        if found.lookalikes and self.only_new:
            return InputError(
                f"{self._name} has too little in common with the record to tell which rows are "
                f"new: {counted(found.lookalikes, 'result')} could be recorded ones, or only look "
                f"alike. Give the rows ids, or take out those that are recorded.{as_further}"
            )
        nothing_to_do = not new and (not changed or self.changed == "skip")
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
        if self.changed is not None:
            one_of(S.changed, self.changed, CHANGED)
        if self.again and (self.only_new or self.changed):
            raise InputError(
                f"{S.again} takes every row as a further test, so leave out {S.only_new} and "
                f"{S.changed}."
            )
        found = self.reconciled(state)
        if question := self.question(found, state.settings.screens):
            raise question
        entries, source = [], str(self.source)
        if self.changed == "correct" and (changed := found.with_status("changed")):
            mendings = [mending for row in changed for mending in row.mendings]
            reason = f"changed in {source or 'the table'}"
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
        if row.status == "changed" and self.changed == "new":
            return row.group if row.replaces and row.matches else row.rest
        if row.status == "changed" and (self.changed == "skip" or row.replaces):
            return None
        return row.rest if row.left else None
