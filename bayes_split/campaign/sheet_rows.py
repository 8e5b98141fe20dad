"""The rows of a sheet and the results of a campaign, as they are set beside each other."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from bayes_split.campaign.corrections import Mending
from bayes_split.campaign.ledger import Result
from bayes_split.core.records import Group
from bayes_split.core.wording import listed
from bayes_split.tables.voided import Cancelled

#: What can be done with a row that differs from a recorded result.
CORRECT, SKIP, NEW = CHANGED = ("correct", "skip", "new")


@dataclass(eq=False)
class Side:
    """A row or a result, with its failures and run-outs that are not matched yet."""

    group: Group
    failures: int = field(init=False)
    runouts: int = field(init=False)

    def __post_init__(self) -> None:
        self.failures = self.group.failures
        self.runouts = self.group.specimens - self.group.failures

    @property
    def left(self) -> int:
        return self.failures + self.runouts

    @property
    def untouched(self) -> bool:
        return self.left == self.group.specimens

    @property
    def rest(self) -> Group:
        return replace(self.group, specimens=self.left, failures=self.failures)


@dataclass(eq=False)
class Recorded(Side):
    result: Result
    rows: list["Row"] = field(default_factory=list)


@dataclass(eq=False)
class Row(Side):
    """A row of the sheet. What is `left` of it is new, unless it has `mendings`."""

    matches: list[Recorded] = field(default_factory=list)
    by_id: bool = False
    #: The corrections that would bring the record into line with it, and whether they take the
    #: place of what is left of it or only make room for that.
    mendings: list[Mending] = field(default_factory=list)
    replaces: bool = False
    #: The sheet's row, if it cancels the result that `group` then is.
    cancelled: Cancelled | None = None
    #: What the user calls it: its number in the sheet.
    label: str = ""

    @property
    def restores(self) -> bool:
        return any(result.void for result, _ in self.mendings)

    @property
    def is_known_by_values(self) -> bool:
        """Whether it repeats recorded results, with no id to prove it."""
        return bool(self.matches) and not (self.by_id or self.mendings)

    @property
    def choices(self) -> tuple[str, ...]:
        """What can be done with it. A row that is plainly new or known has no choice."""
        if self.cancelled:
            return (CORRECT, SKIP)
        if self.mendings and self.by_id and not self.restores:
            old = self.results[0].group
            may_be_a_retest = not old.failures and self.group.stress > old.stress
            return CHANGED if may_be_a_retest else (CORRECT, SKIP)
        if self.mendings:
            return CHANGED
        return (SKIP, NEW) if self.is_known_by_values else ()

    @property
    def status(self) -> str:
        if self.mendings:
            return "changed"
        return "new" if self.left else "known"

    @property
    def results(self) -> list[Result]:
        """The recorded results that it repeats or would correct."""
        return [result for result, _ in self.mendings] or [match.result for match in self.matches]


@dataclass(frozen=True)
class Reconciliation:
    rows: list[Row]
    #: The specimens taken as new, though recorded ones have the same values.
    lookalikes: int = 0
    #: The results that the sheet lacks, and those of them that a new row may repeat after all.
    absent: Sequence[Result] = ()
    maybe_doubled: Sequence[Result] = ()

    @property
    def doubts(self) -> list[str]:
        """The ways in which taking the new rows could count a test twice."""
        doubts = []
        if self.lookalikes:
            doubts.append(
                f"Every row is taken as a further test, though {self.lookalikes:,} of them have "
                "the same values as recorded results. Ids would tell them apart."
            )
        if self.maybe_doubled:
            entries = listed([result.label for result in self.maybe_doubled], 5)
            doubts.append(
                f"The sheet lacks entry {entries}. If a new row is the same test with other "
                "values, void the old one, or it counts twice."
            )
        return doubts

    def with_status(self, status: str) -> list[Row]:
        return [row for row in self.rows if row.status == status]

    @property
    def known_by_values(self) -> list[Row]:
        return [row for row in self.rows if row.is_known_by_values]


def test_of(group: Group) -> tuple[str, str, bool]:
    """Return what was done to a specimen, to the digits that advice is given in."""
    return f"{group.stress:.6g}", f"{group.mark:.6g}", group.is_strength


def same_cycles(a: Group, b: Group) -> bool:
    return not (a.cycles and b.cycles) or math.isclose(a.cycles, b.cycles, rel_tol=1e-9)


def _corrected(old: Group, new: Group) -> Group:
    """Return a result with a row's values, keeping what the row does not say."""
    survived = old.survived and (new.survived or old.survived)
    same_outcome = new.failures == old.failures and not new.is_strength
    return replace(
        new,
        specimen_id=new.specimen_id or old.specimen_id,
        lot=old.lot and (new.lot or old.lot),
        note=new.note or old.note,
        date=new.date or old.date,
        cycles=new.cycles or (old.cycles if same_outcome else None),
        survived=survived if survived and survived < new.stress and not new.is_strength else None,
    )


def mend(row: Row, recorded: Recorded, new: Group) -> None:
    row.mendings, row.replaces = [(recorded.result, _corrected(recorded.group, new))], True
    recorded.failures = recorded.runouts = 0


def mostly_matched(sides: Sequence[Side]) -> bool:
    return 2 * sum(side.left for side in sides) < sum(side.group.specimens for side in sides)
