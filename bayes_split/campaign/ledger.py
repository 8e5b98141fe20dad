"""Every result and loss of a campaign, with its entry and the stage that took it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from bayes_split.campaign.design.progress import Progress
from bayes_split.campaign.journal import Entry
from bayes_split.campaign.settings import Settings
from bayes_split.core.records import Group
from bayes_split.core.specimens import continued, linked

#: An entry's line, and a row in it.
Place = tuple[int, int]


def groups_in(entries: Sequence[Entry]) -> list[Group]:
    """Return the results that entries record."""
    of_results = (entry for entry in entries if entry["type"] == "results")
    return [Group(**row) for entry in of_results for row in entry["groups"]]


@dataclass(frozen=True, kw_only=True)
class Item:
    """One row of an entry, which can be corrected or voided."""

    entry: Entry
    row: int
    void: bool = False
    #: The entry that last corrected it.
    correction: Entry | None = None

    @property
    def place(self) -> Place:
        return self.entry["line"], self.row

    @property
    def label(self) -> str:
        """Its entry's number, with its row if there are several: "7", or "7.2"."""
        rows = len(self.entry.get("groups", ())) + len(self.entry.get("lost", ()))
        return f"{self.entry['line']}.{self.row}" if rows > 1 else str(self.entry["line"])


@dataclass(frozen=True, kw_only=True)
class Result(Item):
    """A result in its latest form."""

    group: Group
    #: Its forms before it was corrected by hand. The lab's sheet may still have one of them.
    earlier: tuple[Group, ...] = ()
    #: Whether it went on from a run-out in the record, and so used up no specimen.
    retest: bool = False

    @property
    def specimen_id(self) -> str:
        return self.group.specimen_id

    @property
    def specimens_used(self) -> int:
        return 0 if self.void or self.retest else self.group.specimens


@dataclass(frozen=True, kw_only=True)
class Loss(Item):
    """A screened part that could not be tested, and the stress that was then advised."""

    specimen_id: str
    note: str
    stress: float
    #: The entry with a later result for it.
    found_in: int | None = None


class Ledger:
    """Deals results into stages, in the order of the entries.

    A correction moves no result to another stage. It frees or takes room in the last stage alone.
    A stage that is added takes only the results that come after it.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings, self._most_stages = settings, settings.stages
        self._advised_stress = settings.first_stress
        self.results: dict[Place, Result] = {}
        self.losses: dict[Place, Loss] = {}
        self._places: list[list[Place]] = []
        self._ids: set[str] = set()
        #: The specimens that the last stage has, and those that it is to have.
        self._tested, self._planned, self._closed = 0, 0, True

    @property
    def _left(self) -> int:
        return 0 if self._closed else max(self._planned - self._tested, 0)

    def take(self, entry: Entry, groups: Sequence[Group]) -> None:
        """Take the next entry that stands, with any results that it recorded."""
        if entry["type"] == "advice":
            self._advised_stress = entry["stress"]
        elif entry["type"] == "extend":
            self._most_stages += entry["stages"]
        elif entry["type"] == "replace":
            self._planned, self._closed = self._tested + self._left + 1, False
        elif entry["type"] == "correction":
            self._correct(entry)
        elif entry["type"] in ("results", "lost"):
            self._add_results(entry, groups)
            self._add_losses(entry, len(groups) + 1)

    def _retests(self, groups: Sequence[Group]) -> list[bool]:
        ids = [group.specimen_id for group in groups if group.specimen_id]
        repeated = len(set(ids) - self._ids) < len(ids)
        self._ids.update(ids)
        if not (repeated or any(group.survived for group in groups)):
            return [False] * len(groups)
        return continued(linked([*self.progress.groups, *groups]))[-len(groups) :]

    def _add_results(self, entry: Entry, groups: Sequence[Group]) -> None:
        for row, (group, retest) in enumerate(zip(groups, self._retests(groups)), 1):
            needs_room = not (self._left or (retest and self._places))
            if needs_room and len(self._places) < self._most_stages:
                self._places.append([])
                self._tested, self._closed = 0, False
                self._planned = self._settings.stage_size(len(self._places))
            result = Result(entry=entry, row=row, group=group, retest=retest)
            self.results[result.place] = result
            self._places[-1].append(result.place)
            self._tested += result.specimens_used
        self._closed |= entry.get("closes_stage", False)
        tested = {group.specimen_id for group in groups}
        for place, loss in self.losses.items():
            if loss.specimen_id in tested and not loss.found_in:
                self.losses[place] = replace(loss, found_in=entry["line"])

    def _add_losses(self, entry: Entry, first_row: int) -> None:
        note, stress = entry.get("note", ""), self._advised_stress
        for row, part in enumerate(entry.get("lost", ()), first_row):
            loss = Loss(entry=entry, row=row, specimen_id=part, note=note, stress=stress)
            self.losses[loss.place] = loss

    def _correct(self, entry: Entry) -> None:
        for change in entry.get("losses", ()):
            loss, now = self.losses[change["entry"], change["row"]], change["now"]
            found_in = loss.found_in if not now or now["specimen_id"] == loss.specimen_id else None
            self.losses[loss.place] = replace(
                loss, **now or {}, void=not now, correction=entry, found_in=found_in
            )
        for change in entry["changes"]:
            old, now = self.results[change["entry"], change["row"]], change["now"]
            self.results[old.place] = replace(
                old,
                group=Group(**now) if now else old.group,
                earlier=() if "source" in entry else (*old.earlier, old.group),
                void=not now,
                correction=entry,
            )
            self._tested = sum(self.results[place].specimens_used for place in self._places[-1])

    @property
    def stages(self) -> list[list[Result]]:
        return [[self.results[place] for place in stage] for stage in self._places]

    @property
    def progress(self) -> Progress:
        stages = [[result.group for result in stage if not result.void] for stage in self.stages]
        size = self._settings.stage_size(len(stages) + (not self._left))
        return Progress(stages, self._left, size)
