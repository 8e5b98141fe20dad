"""Pass/fail results from a table with one row for each specimen or each group."""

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
from bayes_split.tables.table import Table, read_table
from bayes_split.tables.tallies import Choices, tally
from bayes_split.tables.vocabulary import fold, same_unit
from bayes_split.tables.writing import as_typed
from bayes_split.wording import counted

MOST_LEVELS = 5000
_ORDINARY = {"ordinary", "sound", "no", "non", "nein"}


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

    def __iter__(self) -> Iterator[Group]:
        return iter(self.groups)


def _unless_ordinary(table: Table, column: int | None) -> list[float | None]:
    for _, cells in table.rows:
        if column is not None and fold(str(cells[column])) in _ORDINARY:
            cells[column] = ""
    return _optional(table, column)


def _free_text(table: Table, purpose: str, role: str) -> list[str]:
    if columns := table.with_role([role]):
        table.used.setdefault(purpose, columns[0])
    return list(map(as_typed, table.texts(table.used.get(purpose))))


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


def _find_marks(table: Table, chosen: Choices, batches: Batches) -> None:
    """Find the columns that say what each row's specimens were."""
    table.find("weakened_to", ["weakened_to"], chosen.weakened_column, "--weakened-column")
    if chosen.id_column is not None:
        table.find("specimen id", [], chosen.id_column, "--id-column")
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
    """Read pass/fail results from a CSV, TSV or xlsx file.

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
    stress = table.need("stress", ["stress"], chosen.stress_column, "--stress-column")
    _find_marks(table, chosen, batches)
    flaw = table.need("flaw size", ["flaw"], chosen.flaw_column, "--flaw-column") if flaws else None
    groups = _groups(table, *tally(table, chosen, lives), check)
    sizes = None if flaw is None else table.numbers(flaw)
    cycles = table.numbers(table.used["cycles"], over=True) if lives else None
    specimens, failures = sum(g.specimens for g in groups), sum(g.failures for g in groups)
    summary = (
        f"{table.summary()}. {counted(specimens, 'specimen')}, {counted(failures, 'failure')}."
    )
    unit = table.headings[stress].unit
    unit = {"mpa": "MPa", "kn": "kN"}.get(unit, unit)
    name = table.names[table.used["cycles"]] if lives else ""
    warnings = tuple(table.warnings)
    return TrialTable(
        groups, unit, summary, warnings, "weakened_to" in table.used, sizes, cycles, name
    )
