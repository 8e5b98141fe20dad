"""A campaign's state, replayed from its journal entries."""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from bayes_split.batches.base import Batches
from bayes_split.batches.choice import choose_batches
from bayes_split.batches.cuts import UnsurveyedFlaws
from bayes_split.campaign.journal import Entry
from bayes_split.campaign.ledger import Ledger, Result
from bayes_split.design.progress import Progress
from bayes_split.design.settings import Settings
from bayes_split.errors import InputError
from bayes_split.records import Group, Step
from bayes_split.sequential import remainder

_ADVICE_FIELDS = ("stage", "stress", "weakened_to", "specimens", "pilot")
_Test = tuple[float, float, int, int]
_TYPES = ("advice", "extend", "precision", "flaws", "lost", "cut_error", "correction", "details")


def advice_entry(step: Step) -> Entry:
    """Return a step as the journal holds it."""
    more = {"parts": step.parts and list(step.parts), "flaw_size": step.flaw_size}
    noted = {name: getattr(step, name) for name in _ADVICE_FIELDS}
    return {"type": "advice", **noted, **{name: value for name, value in more.items() if value}}


def _step(entry: Entry) -> Step:
    parts = tuple(entry["parts"]) if "parts" in entry else None
    noted = {name: entry[name] for name in _ADVICE_FIELDS}
    return Step(**noted, parts=parts, flaw_size=entry.get("flaw_size"))


def _test(group: Group) -> _Test:
    return group.stress, group._mark, group.specimens, group.failures


def _without(tests: Counter[_Test], results: list[Result]) -> Counter[_Test] | None:
    """Return the tests that remain beside these results, or None if they are not all among them."""
    rest = tests.copy()
    # Those that can match in one way only choose first.
    for result in sorted(results, key=lambda one: (one.void, one.correction is not None)):
        if forms := [form for form in map(_test, (result.group, result.first)) if rest[form]]:
            rest[forms[0]] -= 1
        elif not result.void:
            return None
    return None if rest == tests else rest


@dataclass
class State:
    """The settings, and the entries that stand: those not taken back."""

    settings: Settings
    standing: list[Entry] = field(default_factory=list)
    #: The groups of each entry of results as it was made, by its line.
    recorded: dict[int, list[Group]] = field(default_factory=dict)
    #: The line of the last entry that changed the campaign, as advice does only if aimed again.
    head: int = 1

    def apply(self, entry: Entry) -> "State":
        """Return the state after one more entry."""
        standing, results = [*self.standing, entry], self.recorded
        if entry["type"] == "undo":
            # Advice given since then rested on the entry taken back, so it goes too.
            standing = [kept for kept in self.standing if kept["line"] < entry["undoes"]]
        elif entry["type"] == "results":
            results = {**results, entry["line"]: [Group(**group) for group in entry["groups"]]}
        elif entry["type"] not in _TYPES:
            raise InputError(f"its type, {entry['type']!r}, is unknown to this version.")
        return State(
            self.settings,
            standing,
            results,
            self.head if entry["type"] == "advice" and "again" not in entry else entry["line"],
        )

    def of_its_kind(self, step: Step) -> Step:
        """Return a step that says how this campaign's specimens are tested."""
        return replace(step, life=self.settings.life, measured=self.settings.measured)

    def of_type(self, kind: str) -> list[Entry]:
        return [entry for entry in self.standing if entry["type"] == kind]

    @cached_property
    def total_stages(self) -> int:
        return self.settings.stages + sum(entry["stages"] for entry in self.of_type("extend"))

    @property
    def precision(self) -> float | None:
        asked = self.of_type("precision")
        return asked[-1]["precision"] if asked else self.settings.precision

    @property
    def stopped(self) -> bool:
        """Whether the lab has called the campaign finished, and not gone on since."""
        asked = [entry for entry in self.standing if entry["type"] in ("precision", "extend")]
        return bool(asked and asked[-1].get("now"))

    @property
    def details(self) -> dict[str, str]:
        found = {k: v for entry in self.of_type("details") for k, v in entry["details"].items()}
        return {name: text for name, text in found.items() if text}

    @property
    def lost(self) -> list[str]:
        """The parts that can never be tested."""
        return [part for entry in self.standing for part in entry.get("lost", ())]

    @property
    def lost_at(self) -> dict[str, float]:
        """Each lost part, and the stress of the last advice before it was lost."""
        found: dict[str, float] = {}
        stress = self.settings.first_stress
        for entry in self.standing:
            stress = entry["stress"] if entry["type"] == "advice" else stress
            found |= dict.fromkeys(entry.get("lost", ()), stress)
        return found

    @property
    def cut_error(self) -> float:
        """The error of the cuts, as set or as adopted on the way."""
        adopted = self.of_type("cut_error")
        return adopted[-1]["cut_error"] if adopted else self.settings.cut_error

    @property
    def design_batches(self) -> Batches:
        """The batches as the design takes them."""
        adopted = self.cut_error != self.settings.cut_error
        return choose_batches(cut_error=self.cut_error) if adopted else self._first

    @cached_property
    def _first(self) -> Batches:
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
        ledger = Ledger(self.settings, self.total_stages)
        for entry in self.standing:
            if entry["type"] == "results":
                ledger.add(entry, self.recorded[entry["line"]])
            elif entry["type"] == "correction":
                ledger.correct(entry)
        return ledger

    @property
    def results(self) -> list[Result]:
        """Every result in order, the voided ones too."""
        return list(self.ledger.results.values())

    @property
    def voided_failures(self) -> list[Group]:
        """The voided results with a failure, but for specimens that have another result."""
        known = {group.specimen_id for group in self.progress.groups} - {""}
        groups = (result.group for result in self.results if result.void)
        return [group for group in groups if group.failures and group.specimen_id not in known]

    @cached_property
    def progress(self) -> Progress:
        return self.ledger.progress

    @property
    def advised(self) -> Entry | None:
        """The entry of the last step recommended."""
        return next(reversed(self.of_type("advice")), None)

    @property
    def advice(self) -> tuple[Step | None, list[Group]]:
        """That step, and the results recorded since."""
        line = self.advised["line"] if self.advised else 0
        since = [one.group for one in self.results if one.place[0] > line and not one.void]
        return (self.advised and self.of_its_kind(_step(self.advised))) or None, since

    @property
    def pending(self) -> Step | None:
        """What is left of the last step recommended."""
        last, since = self.advice
        return last and remainder(last, since, self.lost)

    def already_imported(self, groups: Sequence[Group]) -> tuple[list[int], list[Group]]:
        """Return the lines of earlier imports that `groups` contains, and the other groups.

        The lab's sheet may or may not have had the same corrections.
        """
        if self.settings.screens:
            return self._already_tested(groups)
        unseen, lines = Counter(map(_test, groups)), []
        for line, own in itertools.groupby(self.results, lambda result: result.place[0]):
            results = list(own)
            if "source" in results[0].entry and (rest := _without(unseen, results)) is not None:
                unseen = rest
                lines.append(line)
        new = []
        for group in reversed(groups):
            if unseen[_test(group)]:
                unseen[_test(group)] -= 1
                new.append(group)
        return lines, new[::-1]

    def _already_tested(self, groups: Sequence[Group]) -> tuple[list[int], list[Group]]:
        """Do the same for screened parts, which are known by their ids however they came in."""
        lines = {
            (group.specimen_id, group.stress, group.failures): result.place[0]
            for result in self.results
            for group in (result.first, result.group)
        }
        found = [lines.get((group.specimen_id, group.stress, group.failures)) for group in groups]
        return list(filter(None, found)), [g for g, line in zip(groups, found) if line is None]
