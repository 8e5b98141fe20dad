"""Pass/fail results from a table with one row for each specimen or each group."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from bayes_split.batches.base import Batches
from bayes_split.batches.choice import choose_batches
from bayes_split.errors import InputError
from bayes_split.records import Group
from bayes_split.tables.grid import MERGED, UNSAVED
from bayes_split.tables.layout import read_table
from bayes_split.tables.table import Table
from bayes_split.tables.tallies import Choices, tally
from bayes_split.tables.vocabulary import (
    UNKNOWN,
    Heading,
    fold,
    is_side_stress,
    may_be_index,
    same_unit,
    sets_apart,
)
from bayes_split.tables.writing import as_typed
from bayes_split.wording import counted

MOST_LEVELS = 5000
_ORDINARY = {"ordinary", "sound", "no", "non", "nein"}
#: The log that gonogo writes. Its ID names a phase of the test, not a specimen.
_GONOGO_HEADINGS = {"X", "Y", "COUNT", "RX", "EX", "TX"}
_GONOGO: dict[str, Any] = {
    "stress_column": "X",
    "outcome_column": "Y",
    "failure_value": "1",
    "specimens_column": "COUNT",
    "id_column": "none",
}


@dataclass(frozen=True)
class TrialTable:
    """What was read. Iterating gives the groups; `summary` and `warnings` say how it was read."""

    groups: list[Group]
    unit: str
    summary: str
    warnings: tuple[str, ...]
    #: Whether the table had a `weakened_to` column.
    states_cuts: bool = False
    #: One for each group, where they were asked for.
    flaw_sizes: list[float] | None = None
    cycles: list[float] | None = None
    cycles_name: str = ""
    #: Each group's row in the file.
    rows: list[int] | None = None

    def __iter__(self) -> Iterator[Group]:
        return iter(self.groups)


def _unless_ordinary(table: Table, column: int | None) -> list[float | None]:
    if column is None:
        return _optional(table, column)
    for number, cells in table.rows:
        word = fold(str(cells[column]))
        if word in UNKNOWN:
            name = table.names[column]
            raise table.error(f"{word!r} under {name!r} is not known to be ordinary.", number)
        if word in _ORDINARY:
            cells[column] = ""
    return _optional(table, column)


def _free_text(table: Table, purpose: str, role: str) -> list[str]:
    if columns := table.with_role([role]):
        table.used.setdefault(purpose, columns[0])
    texts = table.texts(table.used.get(purpose))
    return ["" if text in (MERGED, UNSAVED) else as_typed(text) for text in texts]


def _optional(table: Table, column: int | None) -> list[float | None]:
    if column is None:
        return [None] * len(table.rows)
    return [None if value == math.inf else value for value in table.numbers(column, blank=math.inf)]


def _groups(
    table: Table, specimens: list[float], failures: list[float], check: Callable[[Group], Group]
) -> list[Group]:
    """Return a group for each row. `check` refuses one, or completes it."""
    stress, cut = table.used["stress"], table.used.get("weakened_to")
    make, groups = cache(lambda *values: check(Group(*values))), []
    names, notes = _free_text(table, "specimen id", "id"), _free_text(table, "note", "note")
    readings = _optional(table, table.used.get("reading"))
    flaws = [size or None for size in _unless_ordinary(table, table.used.get("machined flaw"))]
    counts = table.numbers(stress), specimens, failures
    columns = zip(*counts, _unless_ordinary(table, cut), names, notes, readings, flaws)
    for (number, _), values in zip(table.rows, columns):
        try:
            groups.append(make(*values))
        except InputError as error:
            raise table.error(str(error).replace("the two", "the two columns"), number) from None
    if cut is not None and not same_unit(table.headings[stress].unit, table.headings[cut].unit):
        raise table.error(
            f"{table.names[stress]!r} and {table.names[cut]!r} are in different units."
        )
    if len({(group.stress, group._mark) for group in groups}) > MOST_LEVELS:
        raise table.error(f"more than the limit of {MOST_LEVELS:,} different stresses. Round them.")
    if not groups:
        raise table.error("no row has a usable result.")
    return groups


def _labels(table: Table, column: int, other: int) -> bool:
    """Whether one column numbers the levels of another."""
    pairs = set(zip(table.numbers_or_nan(column), table.numbers_or_nan(other)))
    levels, values = zip(*sorted(pair for pair in pairs if pair[0] == pair[0]) or [(0.5, 0)])
    steps = {(b > a) - (b < a) for a, b in itertools.pairwise(values)}
    whole = all(level.is_integer() and abs(level) <= 100 for level in levels)
    return whole and len(set(levels)) == len(levels) and steps in ({1}, {-1}) and levels != values


def _find_stress(table: Table, name: str | None) -> int:
    """Return the stress column, unless another could as well be the load that was varied."""
    unknown = [i for i in table.free if table.headings[i].role is None]
    if name is None and not table.with_role(["stress"]) and len(unknown) == 1:
        # Any stimulus will do, such as a gap or a voltage, if its unit shows that it is one.
        name = table.handle(unknown[0]) if table.headings[unknown[0]].unit else None
    column = table.need("stress", ["stress"], name, "--stress-column")
    heading, rivals = table.names[column], []
    for i in table.free if name is None else ():
        role, unit = table.headings[i].role, table.headings[i].unit
        if role not in (None, "stress") or len(table.distinct(i)) < 2:
            continue
        symbol = role == "stress" and not table.names[i].startswith(("(", "[", unit or "("))
        numeric = any(value == value for value in table.numbers_or_nan(i))
        side = is_side_stress(heading) and numeric and not sets_apart(table.names[i])
        if (symbol and numeric) or side or (may_be_index(heading) and _labels(table, column, i)):
            rivals.append(i)
    if rivals:
        raise table.either("stress", sorted([column, *rivals]), "--stress-column")
    return column


def _leave_out_controls(table: Table, counts: tuple[list[float], ...]) -> list[list[float]]:
    """Leave out the rows at zero stress, and return the counts of the others."""
    zero = [stress == 0 for stress in table.numbers(table.used["stress"])]
    table.leave_out(zero, "a control at zero stress")
    if any(failures for failures, control in zip(counts[1], zero) if control):
        table.warnings.append(
            f"{table.path}: some controls failed at zero stress. The model has no such failures, "
            "so no stress may be as safe as the answer says."
        )
    return [[count for count, control in zip(column, zero) if not control] for column in counts]


def _find_marks(table: Table, chosen: Choices, batches: Batches) -> None:
    """Find the columns that say what each row's specimens were."""
    table.find("weakened_to", ["weakened_to"], chosen.weakened_column, "--weakened-column")
    if (
        chosen.id_column is not None
        and table.find("specimen id", [], chosen.id_column, "--id-column") is None
    ):
        table.headings = [Heading(None) if h.role == "id" else h for h in table.headings]
    own = batches.survey.name if batches.survey else None
    if batches.mark_name == "flaw_size" and (chosen.flaw_column or "").lower() != "none":
        named = chosen.flaw_column or (own if table.has(own) else None)
        table.need("machined flaw", ["flaw"], named, "--flaw-column")
    if batches.mark_name == "reading":
        known = (name for name in (own, "reading") if table.has(name))
        named = chosen.reading_column or next(known, None)
        if table.find("reading", [], named, "--reading-column") is None and not chosen.id_column:
            table.need("specimen id", ["id"], None, "--id-column")


def read_trials(
    path: str | Path,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    flaws: bool = False,
    lives: bool = False,
    where: str | list[str] | None = None,
    cut_error: float = 0.0,
    **choices: Any,
) -> TrialTable:
    """Read pass/fail results from a text table or a workbook.

    Where two readings are possible it raises `InputError` and names the option that decides.

    Parameters
    ----------
    sheet, decimal, encoding : str, optional
        The workbook's sheet; "point" or "comma"; the text's encoding.
    flaws, lives : bool
        Also read each row's flaw size, or its cycles.
    where : str or list of str, optional
        Keep only the rows that meet each condition, such as "batch=1".
    cut_error : float
        Above zero, a run-out at or above its cut is a result, not a slip.
    **choices
        `stress_column`, `outcome_column`, `specimens_column`, `weakened_column`, `cycles_column`,
        `flaw_column` and `id_column` (a heading, a position from 1, or "none"); `failure_value`;
        `runout_cycles`.
    """
    form = {"sheet": sheet, "decimal": decimal, "encoding": encoding, "where": where}
    return read_results(path, choose_batches(cut_error=cut_error), flaws, lives, **form, **choices)


def read_results(
    path: str | Path, batches: Batches, flaws: bool = False, lives: bool = False, **choices: Any
) -> TrialTable:
    """Read results on these batches, with the options of `read_trials`."""

    def check(group: Group) -> Group:
        group = batches.named(group)
        batches.check(group)
        return group

    form = {name: choices.pop(name, None) for name in ("sheet", "decimal", "encoding", "where")}
    chosen = Choices(**choices)
    named = [value for key, value in choices.items() if key.endswith("_column")]
    table = read_table(path, named, **form)
    if set(table.names) >= _GONOGO_HEADINGS:
        told = {name: value for name, value in choices.items() if value is not None}
        chosen = Choices(**{**_GONOGO, **told})
    stress = _find_stress(table, chosen.stress_column)
    _find_marks(table, chosen, batches)
    flaw = table.need("flaw size", ["flaw"], chosen.flaw_column, "--flaw-column") if flaws else None
    counts = _leave_out_controls(table, tally(table, chosen, lives))
    groups = _groups(table, counts[0], counts[1], check)
    table.warn_of_unlike_rows()
    sizes = None if flaw is None else table.numbers(flaw)
    cycles = table.numbers(table.used["cycles"], over=True) if lives else None
    specimens, failures = sum(g.specimens for g in groups), sum(g.failures for g in groups)
    summary = (
        f"{table.summary()}. {counted(specimens, 'specimen')}, {counted(failures, 'failure')}."
    )
    unit = table.headings[stress].unit
    unit = {"mpa": "MPa", "kn": "kN"}.get(unit, unit)
    name = table.names[table.used["cycles"]] if lives else ""
    warnings, rows = tuple(table.warnings), [number for number, _ in table.rows]
    return TrialTable(
        groups, unit, summary, warnings, "weakened_to" in table.used, sizes, cycles, name, rows
    )
