"""A campaign's state, replayed from its journal entries."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

from bayes_split.batches.base import Batches
from bayes_split.batches.choice import choose_batches
from bayes_split.batches.cuts import UnsurveyedFlaws
from bayes_split.campaign.journal import Entry
from bayes_split.design.progress import Progress
from bayes_split.design.settings import Settings
from bayes_split.errors import InputError
from bayes_split.records import Group, Step
from bayes_split.sequential import remainder

_ADVICE_FIELDS = ("stage", "stress", "weakened_to", "specimens", "pilot")
_TYPES = ("advice", "extend", "precision", "flaws", "lost", "cut_error")
_GROUP_FIELDS = tuple(item.name for item in fields(Group))


def stored(group: Group) -> Entry:
    """Return a group as the journal holds it, without its empty fields."""
    return {
        name: value
        for name in _GROUP_FIELDS
        if (value := getattr(group, name)) not in ("", None) and value is not False
    }


def advice_entry(step: Step) -> Entry:
    """Return a step as the journal holds it."""
    more = {"parts": step.parts and list(step.parts), "flaw_size": step.flaw_size}
    noted = {name: getattr(step, name) for name in _ADVICE_FIELDS}
    return {"type": "advice", **noted, **{name: value for name, value in more.items() if value}}


def _step(entry: Entry) -> Step:
    parts = tuple(entry["parts"]) if "parts" in entry else None
    noted = {name: entry[name] for name in _ADVICE_FIELDS}
    return Step(**noted, parts=parts, flaw_size=entry.get("flaw_size"))


@dataclass
class State:
    """The settings, and the entries that stand: those not taken back."""

    settings: Settings
    standing: list[Entry] = field(default_factory=list)
    #: The groups of each entry of results, by its line.
    results: dict[int, list[Group]] = field(default_factory=dict)
    #: The line of the last entry that changed the campaign, as advice does only if aimed again.
    head: int = 1

    def apply(self, entry: Entry) -> "State":
        """Return the state after one more entry."""
        standing, results = [*self.standing, entry], self.results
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
    def progress(self) -> Progress:
        results: list[Group | None] = []
        for entry in self.of_type("results"):
            results += self.results[entry["line"]]
            results += [None] * entry.get("closes_stage", False)
        return Progress.of(results, self.settings.specimens, self.total_stages)

    @property
    def advice(self) -> tuple[Step | None, list[Group]]:
        """The last step recommended, and the results recorded since."""
        since: list[Group] = []
        for entry in reversed(self.standing):
            if entry["type"] == "advice":
                return self.of_its_kind(_step(entry)), since
            since = self.results.get(entry["line"], []) + since
        return None, since

    @property
    def pending(self) -> Step | None:
        """What is left of the last step recommended."""
        last, since = self.advice
        return last and remainder(last, since, self.lost)

    def already_imported(self, groups: Sequence[Group]) -> tuple[list[int], list[Group]]:
        """Return the lines of earlier imports that `groups` contains, and the other groups."""

        def key(group: Group) -> tuple[object, ...]:
            return group.stress, group._mark, group.specimens, group.failures

        if self.settings.screens:
            return self._already_tested(groups)
        unseen, lines = Counter(map(key, groups)), []
        for entry in self.of_type("results"):
            earlier = Counter(map(key, self.results[entry["line"]]))
            if "source" in entry and earlier <= unseen:
                unseen -= earlier
                lines.append(entry["line"])
        new = []
        for group in reversed(groups):
            if unseen[key(group)]:
                unseen[key(group)] -= 1
                new.append(group)
        return lines, new[::-1]

    def _already_tested(self, groups: Sequence[Group]) -> tuple[list[int], list[Group]]:
        """Do the same for screened parts, which are known by their ids however they came in."""
        lines = {
            (group.specimen_id, group.stress, group.failures): entry["line"]
            for entry in self.of_type("results")
            for group in self.results[entry["line"]]
        }
        found = [lines.get((group.specimen_id, group.stress, group.failures)) for group in groups]
        return list(filter(None, found)), [g for g, line in zip(groups, found) if line is None]
