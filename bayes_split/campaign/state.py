"""A campaign's state, replayed from its journal entries."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property

from bayes_split.campaign.journal import Entry
from bayes_split.design.progress import Progress
from bayes_split.design.settings import Settings
from bayes_split.errors import InputError
from bayes_split.records import Group, Step

ADVICE_FIELDS = ("stage", "stress", "weakened_to", "specimens", "pilot")
_GROUP_FIELDS = tuple(item.name for item in fields(Group))


def stored(group: Group) -> Entry:
    """Return a group as the journal holds it, without its empty fields."""
    return {
        name: value for name in _GROUP_FIELDS if (value := getattr(group, name)) not in ("", None)
    }


@dataclass
class State:
    """The settings, and the entries that stand: those not taken back."""

    settings: Settings
    standing: list[Entry] = field(default_factory=list)
    #: The groups of each entry of results, by its line.
    results: dict[int, list[Group]] = field(default_factory=dict)

    def apply(self, entry: Entry) -> "State":
        """Return the state after one more entry."""
        standing, results = [*self.standing, entry], self.results
        if entry["type"] == "undo":
            # Advice given since then rested on the entry taken back, so it goes too.
            standing = [kept for kept in self.standing if kept["line"] < entry["undoes"]]
        elif entry["type"] == "results":
            results = {**results, entry["line"]: [Group(**group) for group in entry["groups"]]}
        elif entry["type"] not in ("advice", "extend", "precision", "flaws"):
            raise InputError(f"its type, {entry['type']!r}, is unknown to this version.")
        return State(self.settings, standing, results)

    def of_type(self, kind: str) -> list[Entry]:
        return [entry for entry in self.standing if entry["type"] == kind]

    @cached_property
    def total_stages(self) -> int:
        return self.settings.stages + sum(entry["stages"] for entry in self.of_type("extend"))

    @property
    def precision(self) -> float | None:
        asked = self.of_type("precision")
        return asked[-1]["precision"] if asked else self.settings.precision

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
                return Step(**{name: entry[name] for name in ADVICE_FIELDS}), since
            since = self.results.get(entry["line"], []) + since
        return None, since

    def already_imported(self, groups: Sequence[Group]) -> tuple[list[int], list[Group]]:
        """Return the lines of earlier imports that `groups` contains, and the other groups."""

        def key(group: Group) -> tuple[object, ...]:
            return group.stress, group.weakened_to, group.specimens, group.failures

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
