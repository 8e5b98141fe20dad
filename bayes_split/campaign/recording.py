"""The methods of a campaign that put results on record, or mend the record."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from bayes_split.campaign import corrections
from bayes_split.campaign.book import Book
from bayes_split.campaign.imports import Import
from bayes_split.campaign.journal import Entry
from bayes_split.campaign.ledger import groups_in, stored
from bayes_split.campaign.results import (
    Cycles,
    Parts,
    Reported,
    Strengths,
    check_ids,
    fit_to_store,
    lost_ids,
    summed,
)
from bayes_split.campaign.sheets import read_sheet
from bayes_split.campaign.state import State
from bayes_split.core.details import checked_details
from bayes_split.core.errors import InputError
from bayes_split.core.records import Group
from bayes_split.core.sequential import Cut, Default
from bayes_split.tables import TrialTable
from bayes_split.tables.source import Tabular, is_frame, path_of


class Recording(Book):
    """Each method checks what it is told against the latest state, and writes it at once."""

    def record(
        self,
        failures: int | None = None,
        *,
        specimens: int | None = None,
        stress: float | None = None,
        weakened_to: Cut = Default.AS_RECOMMENDED,
        specimen_id: str = "",
        note: str = "",
        close_stage: bool = False,
        again: bool = False,
        failed: Parts | None = None,
        parts: Parts | None = None,
        lost: Parts | None = None,
        flaw_size: Cut = Default.AS_RECOMMENDED,
        cut_error: float | None = None,
        cycles: Cycles | None = None,
        strengths: Strengths | None = None,
        retest: bool = False,
        lot: str = "",
    ) -> Group:
        """Add a result and return it as stored; for screened parts, return their total.

        What is not given is taken from the last recommendation.

        Parameters
        ----------
        weakened_to, flaw_size : float or None
            The cut, or the flaw really machined. None means ordinary specimens.
        close_stage : bool
            End a stage that is short of specimens.
        again : bool
            Accept a `specimen_id` that is already recorded.
        failed, parts, lost : list of ids
            In a screened campaign: the parts that failed, all the parts tested, and any that could
            not be tested.
        cut_error : float, optional
            Adopt this cut error first, as `allow_cut_error` does.
        cycles : float or dict, optional
            When the specimen failed or was stopped; for several screened parts, by their ids.
        strengths : list or dict, optional
            In a `measured` campaign, where each specimen broke; for screened parts, by their ids.
        retest : bool
            The specimen with this id ran out earlier, at a lower stress. It uses up no specimen.
        lot : str
            The lot that it came from. Each lot may number its specimens anew.
        """
        reported = Reported(
            failures=failures,
            specimens=specimens,
            stress=stress,
            weakened_to=weakened_to,
            specimen_id=specimen_id,
            note=note,
            flaw_size=flaw_size,
            failed=failed,
            parts=parts,
            lost=lost,
            cycles=cycles,
            strengths=strengths,
            retest=retest,
            lot=lot,
        )
        return summed(self._record(reported, again, close_stage, cut_error))

    def _record(
        self,
        reported: Reported,
        again: bool,
        close_stage: bool,
        cut_error: float | None,
    ) -> list[Group]:
        def entries_for(state: State) -> list[Entry]:
            adopted = self._adopting(cut_error)
            groups, losses = reported.groups(state, self._pending(state))
            groups = fit_to_store(state.after(adopted), groups)
            check_ids(state, groups, again)
            entry = {"type": "results", "groups": list(map(stored, groups)), **losses}
            return [*adopted, entry | {"closes_stage": True} if close_stage else entry]

        return groups_in(self._write(entries_for, again))

    def record_table(
        self,
        groups: Sequence[Group] | TrialTable | Tabular,
        source: str = "",
        *,
        again: bool = False,
        only_new: bool = False,
        cut_error: float | None = None,
        changed: str | None = None,
    ) -> list[Group]:
        """Add a table's new results as one entry, and return those added.

        It may be a file, a DataFrame, what `read_trials` returns, or groups.
        Each row is set beside the record, and one that its id shows to be there is left out.

        Parameters
        ----------
        only_new : bool
            Also leave out rows that repeat recorded results with no id to prove it.
        again : bool
            Every row is a further test.
        changed : {"correct", "skip", "new"}, optional
            What to do with rows that differ from recorded results.
        """
        if isinstance(groups, str | Path) or is_frame(groups):
            source = source or path_of(groups).name
            state = self._state()
            groups = read_sheet(state, self._pending(state), groups, {}, {}, cut_error)
            for text in groups.warnings:
                warnings.warn(str(text), stacklevel=2)
        sheet = groups if isinstance(groups, TrialTable) else list(groups)
        return groups_in(self._import(Import(sheet, source, again, only_new, changed), cut_error))

    def _import(self, sheet: Import, cut_error: float | None) -> list[Entry]:
        def entries_for(state: State) -> list[Entry]:
            adopted = self._adopting(cut_error)
            return [*adopted, *sheet.entries(state.after(adopted))]

        return self._write(entries_for, sheet.again)

    def _adopting(self, cut_error: float | None) -> list[Entry]:
        """Return the entry that adopts a cut error, if one is given."""
        if cut_error is None:
            return []
        batches = replace(self.settings, cut_error=cut_error).batches()
        for group in self._state().progress.groups:
            batches.check(group)
        return [{"type": "cut_error", "cut_error": float(cut_error)}]

    def allow_cut_error(self, cut_error: float) -> None:
        """Take every cut, made or to come, as uncertain by this share, such as 0.02."""
        self._write(lambda _: self._adopting(cut_error))

    def lose(self, parts: Parts, *, note: str = "") -> None:
        """Note screened parts that cannot be tested, and why, so that they are not advised again.

        A part that turns up is found again by recording its result.
        """
        self._write(lambda state: [{"type": "lost", "lost": lost_ids(state, parts), "note": note}])

    def correct(
        self,
        specimen_id: str | int | None = None,
        *,
        reason: str,
        entry: int | str | None = None,
        void: bool = False,
        failures: int | None = None,
        specimens: int | None = None,
        stress: float | None = None,
        strength: float | None = None,
        cycles: Cut = Default.AS_RECORDED,
        weakened_to: Cut = Default.AS_RECORDED,
        flaw_size: Cut = Default.AS_RECORDED,
        new_id: str | None = None,
        note: str | None = None,
        lot: str | None = None,
    ) -> Group | None:
        """Change what is given of one result and return it, or `void` it. Later results stand.

        Parameters
        ----------
        specimen_id, entry
            Which result: by its id, or by its entry in the log, such as 7. A row of an entry with
            several is "7.2", and `void` takes them all. Correcting a voided result restores it.
            A lost part's id and note can be corrected too, and the loss voided.
        reason : str
            Why. The journal and the report keep it, with the result as it was.
        cycles, weakened_to, flaw_size : float or None
            None takes the value away.
        """
        plain = {"failures": failures, "specimens": specimens, "stress": stress, "note": note}
        plain |= {"strength": strength, "new_id": new_id, "lot": lot}
        marks = {"cycles": cycles, "weakened_to": weakened_to, "flaw_size": flaw_size}
        changes: Entry = {name: value for name, value in plain.items() if value is not None}
        changes |= {name: value for name, value in marks.items() if not isinstance(value, Default)}
        (made,) = self._write(
            lambda state: [corrections.correction(state, specimen_id, entry, changes, void, reason)]
        )
        return None if void or not made["changes"] else Group(**made["changes"][0]["now"])

    @property
    def details(self) -> dict[str, str]:
        """What was tested, how and by whom, as the report states it."""
        return self._state().details

    def set_details(self, **details: str | None) -> None:
        """Change the details that are named; None or "" clears one. They change no figure.

        They are `material`, `lot`, `specimen`, `loading`, `stress_ratio`, `runout_life`, `rig`,
        `standard` and `tested_by`.
        """
        given = checked_details(details)

        def entries_for(state: State) -> list[Entry]:
            changed = {
                name: text for name, text in given.items() if text != state.details.get(name, "")
            }
            return [{"type": "details", "details": changed}] if changed else []

        self._write(entries_for)

    def undo(self) -> dict[str, Any]:
        """Take back the last entry and return it. The undo is itself an entry."""

        def entries_for(state: State) -> list[Entry]:
            entries = [entry for entry in state.standing if entry["type"] != "advice"]
            if not entries:
                raise InputError("There is nothing to undo.")
            return [{"type": "undo", "undoes": entries[-1]["line"]}]

        (undo,) = self._write(entries_for)
        return dict(self._journal.entries[undo["undoes"] - 1])
