"""Every result of a campaign, with the entry that recorded it and the stage that took it."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace

from bayes_split.campaign.journal import Entry
from bayes_split.design.progress import Progress
from bayes_split.design.settings import Settings
from bayes_split.records import Group

_GROUP_FIELDS = tuple(item.name for item in fields(Group))


def stored(group: Group) -> Entry:
    """Return a group as the journal holds it, without its empty fields."""
    return {
        name: value
        for name in _GROUP_FIELDS
        if (value := getattr(group, name)) not in ("", None) and value is not False
    }


@dataclass(frozen=True)
class Result:
    """One group of an entry of results. `group` is its latest form, and `first` its first."""

    entry: Entry
    row: int
    first: Group
    group: Group
    void: bool = False
    #: The entry that last corrected it.
    correction: Entry | None = None

    @property
    def place(self) -> tuple[int, int]:
        return self.entry["line"], self.row

    @property
    def label(self) -> str:
        """Its entry's number, with its row if there are several: "7", or "7.2"."""
        return f"{self.entry['line']}" + f".{self.row}" * (len(self.entry["groups"]) > 1)


class Ledger:
    """Deals results into stages, in the order of the entries.

    A correction moves no result to another stage. It frees or takes room in the last stage alone.
    """

    def __init__(self, settings: Settings, most_stages: int) -> None:
        self._settings, self._most = settings, most_stages
        self.results: dict[tuple[int, int], Result] = {}
        self._places: list[list[tuple[int, int]]] = []
        self._tested, self._closed = 0, True

    @property
    def _left(self) -> int:
        planned = self._settings.stage_size(len(self._places))
        return 0 if self._closed else max(planned - self._tested, 0)

    def add(self, entry: Entry, groups: Iterable[Group]) -> None:
        for row, group in enumerate(groups, 1):
            if not self._left and len(self._places) < self._most:
                self._places.append([])
                self._tested, self._closed = 0, False
            self.results[entry["line"], row] = Result(entry, row, group, group)
            self._places[-1].append((entry["line"], row))
            self._tested += group.specimens
        self._closed |= entry.get("closes_stage", False)

    def correct(self, entry: Entry) -> None:
        for change in entry["changes"]:
            old = self.results[change["entry"], change["row"]]
            group = Group(**change["now"]) if change["now"] else old.group
            self.results[old.place] = replace(
                old, group=group, void=not change["now"], correction=entry
            )
        last = (self.results[place] for place in self._places[-1])
        self._tested = sum(result.group.specimens for result in last if not result.void)

    @property
    def stages(self) -> list[list[Result]]:
        return [[self.results[place] for place in stage] for stage in self._places]

    @property
    def progress(self) -> Progress:
        stages = [[one.group for one in stage if not one.void] for stage in self.stages]
        size = self._settings.stage_size(len(stages) + (not self._left))
        return Progress(stages, self._left, size)
