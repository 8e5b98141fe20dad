"""A campaign's state, replayed from its journal entries."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from bayes_split.analysis.looks import Looks
from bayes_split.campaign.design.progress import Progress
from bayes_split.campaign.journal import Entry
from bayes_split.campaign.ledger import Ledger, Loss, Result, groups_in
from bayes_split.campaign.settings import Settings
from bayes_split.campaign.withdrawn import withdrawn_failures
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.details import with_details
from bayes_split.core.errors import InputError
from bayes_split.core.measures import Cycle
from bayes_split.core.records import Group, Step
from bayes_split.core.sequential import remainder
from bayes_split.core.specimens import Specimen
from bayes_split.model.batches.base import Batches
from bayes_split.model.batches.choice import choose_batches
from bayes_split.model.batches.cuts import UnsurveyedFlaws

_ADVICE_FIELDS = ("stage", "stress", "weakened_to", "specimens", "pilot")
_TYPES = (
    "advice",
    "extend",
    "precision",
    "flaws",
    "lost",
    "cut_error",
    "correction",
    "details",
    "required",
    "replace",
    "accept",
)
_CHANGE_THE_EVIDENCE = ("results", "correction", "lost", "flaws", "cut_error", "required")


def advice_entry(step: Step) -> Entry:
    """Return a step as the journal holds it."""
    more = {
        "parts": step.parts and list(step.parts),
        "flaw_size": step.flaw_size,
        "aimed_share": step.aimed_share,
    }
    noted = {name: getattr(step, name) for name in _ADVICE_FIELDS}
    return {"type": "advice", **noted, **{name: value for name, value in more.items() if value}}


def _step(entry: Entry) -> Step:
    parts = tuple(entry["parts"]) if "parts" in entry else None
    noted = {name: entry[name] for name in _ADVICE_FIELDS}
    return Step(
        **noted, parts=parts, flaw_size=entry.get("flaw_size"), aimed_share=entry.get("aimed_share")
    )


@dataclass
class State:
    """The settings, and the entries that stand: those not taken back."""

    settings: Settings
    standing: list[Entry] = field(default_factory=list)
    #: The groups of each entry of results as it was made, by its line.
    recorded: dict[int, list[Group]] = field(default_factory=dict)
    #: The line of the last entry that changed the campaign, as advice does only if aimed again.
    head: int = 1
    #: Each result with a failure that was undone, after the line of its undo.
    undone: tuple[tuple[int, Group], ...] = ()

    def apply(self, entry: Entry) -> "State":
        """Return the state after one more entry."""
        standing, results, undone = [*self.standing, entry], self.recorded, self.undone
        if entry["type"] == "undo":
            # Advice given since then rested on the entry taken back, so it goes too.
            standing = [kept for kept in self.standing if kept["line"] < entry["undoes"]]
            gone = groups_in(self.standing[len(standing) :])
            undone += tuple((entry["line"], group) for group in gone if group.failures)
        elif entry["type"] == "results":
            results = {**results, entry["line"]: [Group(**group) for group in entry["groups"]]}
        elif entry["type"] not in _TYPES:
            raise InputError(f"its type, {entry['type']!r}, is unknown to this version.")
        return State(
            self.settings,
            standing,
            results,
            self.head if entry["type"] == "advice" and "again" not in entry else entry["line"],
            undone,
        )

    def after(self, entries: Sequence[Entry]) -> "State":
        """Return the state that entries would give, without their being written."""
        state = self
        for entry in entries:
            last = max(state.head, state.standing[-1]["line"] if state.standing else 1)
            state = state.apply({**entry, "line": last + 1})
        return state

    def of_its_kind(self, step: Step) -> Step:
        """Return a step that says how this campaign's specimens are tested."""
        return replace(step, life=self.settings.life, measured=self.settings.measured)

    def of_type(self, kind: str) -> list[Entry]:
        return [entry for entry in self.standing if entry["type"] == kind]

    @property
    def last_step(self) -> list[Entry]:
        """The entries that an undo would take back: the last one, or all those of an import."""
        entries = [entry for entry in self.standing if entry["type"] != "advice"]
        starts = [place for place, entry in enumerate(entries) if not entry.get("continues")]
        return entries[starts[-1] :] if starts else []

    @cached_property
    def total_stages(self) -> int:
        return self.settings.stages + sum(entry["stages"] for entry in self.of_type("extend"))

    @property
    def precision(self) -> float | None:
        asked = self.of_type("precision")
        return asked[-1]["precision"] if asked else self.settings.precision

    @property
    def required(self) -> float | None:
        """The requirement, as set or as changed on the way."""
        changes = self.of_type("required")
        return changes[-1]["required"] if changes else self.settings.required

    @cached_property
    def looks(self) -> Looks:
        """Where it stands in its plan. Results past a full plan extend it, as `extend` would."""
        used: Counter[int] = Counter()
        for result in self.results:
            used[result.place[0]] += result.specimens_used
        stages = self.settings.stages
        looks = Looks(tested=0, planned=self.settings.budget(stages))
        for entry in self.standing:
            tested = looks.tested + used[entry["line"]]
            if entry["type"] == "extend":
                stages += entry["stages"]
                planned = max(self.settings.budget(stages), looks.planned)
                looks = replace(looks, planned=planned, extensions=looks.extensions + 1)
            elif tested > looks.tested >= looks.planned:
                size = self.settings.specimens
                planned = looks.planned + size * math.ceil((tested - looks.planned) / size)
                looks = replace(looks.at(tested), planned=planned)
            else:
                looks = looks.at(tested)
        before = max((entry.get("planned", 0) for entry in self.standing), default=0)
        return replace(looks, is_mid_group=self._is_mid_group, planned_before=before)

    @property
    def _is_mid_group(self) -> bool:
        rest, since = self.pending, self.advice[1]
        return bool(rest and since and rest.stage == self.progress.stage and not self.stopped)

    @cached_property
    def recorded_cycle(self) -> Cycle:
        """What its stress means, by its settings and the sheets that it has taken."""
        cycle = self.settings.cycle
        for entry in self.standing:
            if "cycle" in entry:
                sheet = entry.get("source") or "the table"
                cycle = cycle.merged(Cycle.of(entry["cycle"]), "The campaign", sheet)
        return cycle

    @property
    def cycle(self) -> Cycle:
        """That, with any ratio in its details."""
        return with_details(self.recorded_cycle, self.details, "The campaign")

    @property
    def imported_alarms(self) -> list[Alarm]:
        """The alarms of the sheets that it has taken. Rows that one left out, the next may have."""
        sheets = [entry for entry in self.standing if "source" in entry]
        return [
            Alarm(code, text)
            for entry in sheets
            for code, text in entry.get("alarms", ())
            if code != Code.ROWS_LEFT_OUT or entry is sheets[-1]
        ]

    @property
    def accepted(self) -> frozenset[str]:
        """The texts of the alarms that are accepted, and their codes until the evidence changes.

        Nobody has looked into what a later result or void may add under the same code.
        """
        texts, codes = set(), set()
        for entry in self.standing:
            if entry["type"] == "accept":
                texts |= {alarm["text"] for alarm in entry["alarms"]}
                codes |= {alarm["code"] for alarm in entry["alarms"] if not alarm["this_one_only"]}
            elif entry["type"] in _CHANGE_THE_EVIDENCE:
                codes = set()
        return frozenset([*self.settings.accept, *texts, *codes])

    @property
    def unreplaced(self) -> int:
        """The voided specimens for which the stages have no room left."""
        voided = sum(r.group.specimens for r in self.results if r.void and not r.retest)
        tested, begun = sum(r.specimens_used for r in self.results), len(self.progress.stages)
        shortfall = self.settings.budget(begun) - tested - self.progress.left
        return max(min(voided - len(self.of_type("replace")), shortfall), 0)

    @property
    def stopped(self) -> bool:
        """Whether the lab has called the campaign finished, and not gone on since."""
        about_the_end = ("precision", "extend", "replace")
        asked = [entry for entry in self.standing if entry["type"] in about_the_end]
        return bool(asked and asked[-1].get("now"))

    @property
    def details(self) -> dict[str, str]:
        found = {k: v for entry in self.of_type("details") for k, v in entry["details"].items()}
        return {name: text for name, text in found.items() if text}

    @property
    def losses(self) -> list[Loss]:
        """Every loss in order, those that were voided or found again too."""
        return list(self.ledger.losses.values())

    @property
    def lost_at(self) -> dict[str, float]:
        """Each part that is still lost, and the stress of the last advice before it was."""
        missing = (loss for loss in self.losses if not (loss.void or loss.found_in))
        return {loss.specimen_id: loss.stress for loss in missing}

    @property
    def lost(self) -> list[str]:
        """The parts that cannot be tested."""
        return list(self.lost_at)

    @property
    def cut_error(self) -> float:
        """The error of the cuts, as set or as adopted on the way."""
        adopted = self.of_type("cut_error")
        return adopted[-1]["cut_error"] if adopted else self.settings.cut_error

    @property
    def design_batches(self) -> Batches:
        """The batches as the design takes them."""
        adopted = self.cut_error != self.settings.cut_error
        return choose_batches(cut_error=self.cut_error) if adopted else self._batches_as_started

    @cached_property
    def _batches_as_started(self) -> Batches:
        return self.settings.batches()

    @property
    def flaw_curve(self) -> Entry | None:
        """The calibration from which flaw sizes are read, if there is no survey to rank them."""
        return None if self.settings.survey else next(reversed(self.of_type("flaws")), None)

    @property
    def batches(self) -> Batches:
        """The batches as the answer takes them."""
        return UnsurveyedFlaws() if self.flaw_curve else self.design_batches

    @property
    def calibration(self) -> list[Group]:
        """The last flaw calibration's trials that are evidence: with no survey, the sound ones."""
        return [
            Group(**{**group, "flaw_size": size or None})
            for entry in self.of_type("flaws")[-1:]
            for size, group in zip(entry["sizes"], entry["groups"])
            if self.settings.machined or not size
        ]

    @cached_property
    def ledger(self) -> Ledger:
        ledger = Ledger(self.settings)
        for entry in self.standing:
            ledger.take(entry, self.recorded.get(entry["line"], ()))
        return ledger

    @property
    def results(self) -> list[Result]:
        """Every result in order, the voided ones too."""
        return list(self.ledger.results.values())

    @property
    def retestable(self) -> list[str]:
        """The labels of the run-outs that are one specimen's last test."""
        if self.settings.measured or self.settings.falling:
            return []
        standing = [result for result in self.results if not result.void]
        gone_on = {(Specimen.of(r.group), r.group.survived) for r in standing if r.specimen_id}
        return [
            result.label
            for result in standing
            if (result.group.specimens, result.group.failures) == (1, 0)
            and (Specimen.of(result.group), result.group.stress) not in gone_on
        ]

    @property
    def places(self) -> list[str]:
        """Where the log has each result that stands."""
        return [f"entry {result.label}" for result in self.results if not result.void]

    @property
    def voided_failures(self) -> list[Group]:
        """The failures that were voided or undone, but for tests that were recorded anew."""
        return withdrawn_failures(self.results, self.undone)

    @cached_property
    def progress(self) -> Progress:
        return self.ledger.progress

    @property
    def advised(self) -> Entry | None:
        """The entry of the last step recommended."""
        return next(reversed(self.of_type("advice")), None)

    @property
    def advice(self) -> tuple[Step | None, list[Group]]:
        """That step, and the specimens recorded since. A retest is none of them."""
        line = self.advised["line"] if self.advised else 0
        since = [
            result.group
            for result in self.results
            if result.place[0] > line and result.specimens_used
        ]
        step = self.of_its_kind(_step(self.advised)) if self.advised else None
        return step, since

    @property
    def pending(self) -> Step | None:
        """What is left of the last step recommended."""
        last, since = self.advice
        return None if last is None else remainder(last, since, self.lost)
