"""An open journal: the state replayed from it, the analysis of that state, and its advice."""

import random
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Any

from bayes_split.analysis.analysis import Analysis
from bayes_split.analysis.fitted import Course, Fitted
from bayes_split.analysis.questions import point
from bayes_split.analysis.summary import mostly_prior
from bayes_split.campaign import advice
from bayes_split.campaign.evidence import campaign_evidence
from bayes_split.campaign.header import settings_of
from bayes_split.campaign.imports import Import
from bayes_split.campaign.journal import Entry, FileJournal, Journal, Overtaken, Unwritable
from bayes_split.campaign.ledger import groups_in
from bayes_split.campaign.possible import check_record
from bayes_split.campaign.reported import (
    Reported,
    check_ids,
    fit_to_store,
)
from bayes_split.campaign.settings import Settings
from bayes_split.campaign.state import State, advice_entry
from bayes_split.campaign.steps import keep_step, kept_step, step_key
from bayes_split.core.alarms import OF_A_QUESTION, Alarm
from bayes_split.core.errors import InputError
from bayes_split.core.names import STANDARD
from bayes_split.core.records import Group, Step, stored_group
from bayes_split.core.sequential import remainder
from bayes_split.core.wording import percent
from bayes_split.families.registry import BUILT_IN_FAMILIES
from bayes_split.inference.history import History
from bayes_split.inference.sampling.diagnostics import USERS
from bayes_split.model.batches.base import Batches

_TRIES = 30
_PARTLY_SAVED = (
    "Another computer wrote to the campaign at the same moment, and only part of this change was "
    "saved. Look at the log, and enter the rest again."
)


class Logbook:
    """What a `Campaign` reads from its journal, and the one way in which it writes to it."""

    def __init__(
        self,
        journal: Journal,
        *,
        engine: str | None = None,
        seed: int | None = None,
        settings: Settings | None = None,
    ) -> None:
        self.journal, self._replayed = journal, journal.entries[:1]
        self.settings = settings = settings or settings_of(journal.entries[0])
        self._engine = engine or settings.engine
        self._seed = settings.seed if seed is None else seed
        self._known = State(settings)
        self._cache = Path(f"{journal.path}.cache") if journal.path else None
        self._histories: dict[object, History] = {}
        self._latest: tuple[int, list[str], Analysis] | None = None
        self._decided: tuple[State, bool] | None = None
        self._history(self.state().batches)

    def saved_as(self, path: Path) -> "Logbook":
        journal = FileJournal.create(path, self.journal.entries)
        return Logbook(journal, engine=self._engine, seed=self._seed, settings=self.settings)

    def copy_in_memory(self) -> "Logbook":
        self.journal.refresh()
        journal = Journal(self.journal.entries)
        return Logbook(journal, engine="fast", seed=self._seed, settings=self.settings)

    def _history(
        self, batches: Batches, groups: Sequence[Group] = (), engine: str = "", steers: bool = False
    ) -> History:
        engine, required = engine or self._engine, self._known.required
        model = self.settings.model(batches, groups, steers=steers).asked(required=required)
        key = batches, model.anchor, model.share, model.with_cuts, engine, required
        if key not in self._histories:
            sampler = self.settings.sampler
            self._histories[key] = History(model, engine, self._seed, self._cache, sampler=sampler)
        return self._histories[key]

    def state(self) -> State:
        self.journal.refresh()
        entries = self.journal.entries
        if entries[: len(self._replayed)] != self._replayed:
            raise InputError(f"{self.journal.path} was replaced while open. Open it again.")
        for entry in entries[len(self._replayed) :]:
            try:
                self._known = self._known.apply(entry)
            except (InputError, KeyError, TypeError) as error:
                where = f"{self.journal.path}, line {entry['line']}"
                raise InputError(f"{where} cannot be read: {error}") from error
            self._replayed.append(entry)
        return self._known

    def write(
        self, entries_for: Callable[[State], list[Entry]], again: bool = False
    ) -> list[Entry]:
        """Add the entries that the latest state calls for, if the record is then still possible.

        `again` lets an id stand for more than one specimen. Return the entries.
        """
        for tries_left in reversed(range(_TRIES)):
            with self.journal.locked():
                entries, written = entries_for(state := self.state()), 0
                if any(entry["type"] in ("results", "correction", "lost") for entry in entries):
                    check_record(state, state.after(entries), again)
                try:
                    for entry in entries:
                        self.journal.append(entry)
                        written += 1
                    break
                except Overtaken as error:
                    if written:
                        raise InputError(_PARTLY_SAVED) from error
                    if not tries_left:
                        raise
            time.sleep(random.SystemRandom().uniform(0, 0.05))
        return entries

    def log(self) -> list[Entry]:
        """Return every entry but our own advice, each with whether it was `undone`."""
        standing = {entry["line"] for entry in self.state().standing}
        return [
            {**entry, "undone": entry["type"] != "undo" and entry["line"] not in standing}
            for entry in self.journal.entries[1:]
            if entry["type"] != "advice" or entry.get("engine") == USERS
        ]

    @property
    def file_warnings(self) -> list[str]:
        """What was found wrong with the file and worked around, such as a torn last line."""
        return list(self.journal.warnings)

    def fitted(
        self, state: State, batches: Batches, warnings: Sequence[str] = (), engine: str = ""
    ) -> Fitted:
        groups, standard = state.progress.groups, None
        if self.settings.design in STANDARD:
            from bayes_split.campaign.design.standard.replay import own_analysis

            standard = own_analysis(self.settings, groups)
        evidence = campaign_evidence(state, warnings)
        # Any results can be fitted again with a material.
        fixed = vars(self.settings).keys() - {"material", "accept"}
        history = self._history(batches, groups, engine)
        course = Course(
            history_after=partial(self._history, batches, engine=engine, steers=True),
            first_step=lambda: advice.first_step(state, self._history(state.design_batches).model),
        )
        return Fitted.of(history, evidence, standard=standard, fixed=fixed, course=course)

    def steering(self, state: State, engine: str = "") -> Fitted:
        """Return the fit from which the next step is chosen."""
        return self.fitted(state, state.design_batches, engine=engine).as_steered

    @property
    def analysis(self) -> Analysis:
        """The results so far with their model: checks, each stage's draws and PyMC model."""
        state, warnings = self.state(), self.file_warnings
        if self._latest is None or self._latest[:2] != (len(self._replayed), warnings):
            analysis = Analysis(self.fitted(state, state.batches, warnings))
            self._latest = len(self._replayed), warnings, analysis
        return self._latest[2]

    def is_decided(self, state: State) -> bool:
        """Whether the campaign's own rule has settled its requirement."""
        if state.required is None:
            return False
        if self._decided is None or self._decided[0] is not state:
            fitted = self.fitted(state, state.batches, engine="fast")
            self._decided = state, point.ends_the_campaign(fitted)
        return self._decided[1]

    def accept(
        self, alarms: Sequence[Alarm], *, is_own_model: bool = True, reason: str = ""
    ) -> None:
        """Record that an engineer has looked into these alarms.

        One on the results is accepted by its code, until they change. One on a question or on
        another model is accepted only as it now reads, so that other loads raise it anew.
        """

        def entries_for(state: State) -> list[Entry]:
            new = [
                {
                    "code": alarm.code,
                    "text": str(alarm),
                    "this_one_only": alarm.code in OF_A_QUESTION or not is_own_model,
                }
                for alarm in alarms
                if state.accepted.isdisjoint([alarm.code, str(alarm)])
            ]
            return (
                [{"type": "accept", "alarms": new} | ({"reason": reason} if reason else {})]
                if new
                else []
            )

        if entries_for(self.state()):
            self.write(entries_for)

    def is_done(self) -> bool:
        return self.why_done() is not None

    def why_done(self) -> str | None:
        """Return why the campaign has ended, as a clause, if it has."""
        state = self.state()
        if state.progress.stage > state.total_stages:
            return "all its planned tests were run"
        if state.stopped:
            return "it was finished by hand"
        if self.is_decided(state):
            return "its requirement is decided"
        if state.precision is None or state.progress.left or not state.progress.groups:
            return None
        # One engine decides, so that the commands, the page and the report agree.
        fitted = self.fitted(state, state.batches, engine="fast")
        median, bound = fitted.posterior.allowable(0.5), fitted.posterior.bound()
        unsure = mostly_prior(fitted.posterior, fitted.trials)
        if unsure or not abs(bound / median - 1) <= state.precision:
            return None
        return f"it has reached its precision of {percent(state.precision)}"

    def pending(self, state: State) -> Step:
        """Return the step from which a result takes what it does not state."""
        last, since = state.advice
        last = last or advice.first_step(state, self._history(state.design_batches).model)
        return remainder(last, since, state.lost) or last

    def kept_advice(self) -> Step | None:
        """Return the last advice, if nothing has changed since. A user's family may have."""
        self.journal.refresh()
        if not self._cache or self.file_warnings or self.settings.family not in BUILT_IN_FAMILIES:
            return None
        return kept_step(self._cache, step_key(self.journal.entries, self._engine, self._seed))

    def note_advice(self, state: State, step: Step, again: bool = False, engine: str = "") -> bool:
        """Note the advice for `record`, unless another result came in while it was worked out."""
        is_noted = state.pending is not None and advice_entry(state.pending) == advice_entry(step)
        if is_noted and engine != USERS:
            return True
        entry = advice_entry(step)
        if again:
            entry["again"] = True
        if engine not in ("", self.settings.engine):
            entry["engine"] = engine
        return bool(self.write(lambda now: [entry] if now.head == state.head else []))

    def advise(self, note: bool, aim_again: bool, draws: Any = None) -> Step:
        """Work out the next step, with its prediction."""
        state, troubles, noted = self.state(), self.file_warnings, False
        model = self._history(state.design_batches).model
        engine = self._engine if advice.needs_sampling(state, model, aim_again) else "fast"
        fitted = self.steering(state, engine)
        if draws is not None:
            fitted, engine = self.analysis.with_posterior(draws).fitted, USERS
        posterior = fitted.posterior
        step = advice.next_step(state, posterior, aim_again)
        try:
            noted = note and self.note_advice(state, step, aim_again, engine)
        except Unwritable as error:
            troubles.append(f"{error.cause} This advice is not saved: state it when you record.")
        entries = self.journal.entries
        step = advice.with_prediction(step, posterior, fitted.trials)
        if (flaws := state.flaw_curve) is not None:
            step = advice.with_flaw(step, posterior, flaws)
        if noted and self._cache and not troubles:
            keep_step(self._cache, step_key(entries, self._engine, self._seed), step)
        return replace(step, warnings=(*troubles, *step.warnings))

    def record(
        self,
        reported: Reported,
        again: bool,
        close_stage: bool,
        cut_error: float | None,
    ) -> list[Group]:
        def entries_for(state: State) -> list[Entry]:
            adopted = self.adopting(cut_error)
            groups, losses = reported.groups(state, self.pending(state))
            groups = fit_to_store(state.after(adopted), groups)
            check_ids(state, groups, again)
            entry = {"type": "results", "groups": list(map(stored_group, groups)), **losses}
            return [*adopted, entry | {"closes_stage": True} if close_stage else entry]

        return groups_in(self.write(entries_for, again))

    def record_sheet(self, sheet: Import, cut_error: float | None) -> list[Entry]:
        def entries_for(state: State) -> list[Entry]:
            adopted = self.adopting(cut_error)
            first, *others = [*adopted, *sheet.entries(state.after(adopted))]
            return [first, *(entry | {"continues": True} for entry in others)]

        return self.write(entries_for, sheet.again)

    def undo(self) -> list[Entry]:
        """Take back the last step, and return its entries."""

        def entries_for(state: State) -> list[Entry]:
            if not state.last_step:
                raise InputError("There is nothing to undo.")
            return [{"type": "undo", "undoes": state.last_step[0]["line"]}]

        (undo,) = self.write(entries_for)
        return self.step_from(undo["undoes"])

    def step_from(self, line: int) -> list[Entry]:
        """Return the entry on this line, and those that the same import made after it."""
        first, *later = self.journal.entries[line - 1 :]
        return [first, *takewhile(lambda entry: entry.get("continues"), later)]

    def adopting(self, cut_error: float | None) -> list[Entry]:
        """Return the entry that adopts a cut error, if one is given."""
        if cut_error is None:
            return []
        batches = replace(self.settings, cut_error=cut_error).batches()
        for group in self.state().progress.groups:
            batches.check(group)
        return [{"type": "cut_error", "cut_error": float(cut_error)}]
