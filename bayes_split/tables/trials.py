"""Pass/fail results from a table with one row for each specimen or each group."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from bayes_split.errors import InputError
from bayes_split.records import Group
from bayes_split.tables.table import Table, read_table
from bayes_split.tables.tallies import Choices, tally
from bayes_split.tables.vocabulary import fold, same_unit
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


def _cuts(table: Table, column: int | None) -> list[float | None]:
    if column is None:
        return [None] * len(table.rows)
    for _, cells in table.rows:
        if fold(str(cells[column])) in _ORDINARY:
            cells[column] = ""
    return [None if cut == math.inf else cut for cut in table.numbers(column, blank=math.inf)]


def _free_text(table: Table, purpose: str, role: str) -> list[str]:
    if columns := table.with_role([role]):
        table.used.setdefault(purpose, columns[0])
    # A leading quote is how exported text is kept from running as a formula.
    return [
        text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text
        for text in table.texts(table.used.get(purpose))
    ]


def _groups(
    table: Table, stress: int, cut: int | None, specimens: list[float], failures: list[float]
) -> list[Group]:
    make, groups = cache(Group), []
    names, notes = _free_text(table, "specimen id", "id"), _free_text(table, "note", "note")
    columns = zip(table.numbers(stress), specimens, failures, _cuts(table, cut), names, notes)
    for (number, _), values in zip(table.rows, columns):
        try:
            groups.append(make(*values))
        except InputError as error:
            raise table.error(str(error).replace("the two", "the two columns"), number) from None
    if cut is not None and not same_unit(table.headings[stress].unit, table.headings[cut].unit):
        raise table.error(
            f"{table.names[stress]!r} and {table.names[cut]!r} are in different units."
        )
    if len({(group.stress, group.weakened_to) for group in groups}) > MOST_LEVELS:
        raise table.error(f"more than the limit of {MOST_LEVELS:,} different stresses. Round them.")
    if not groups:
        raise table.error("no row has a usable result.")
    return groups


def read_trials(
    path: str | Path,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    flaws: bool = False,
    lives: bool = False,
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
    **choices
        `stress_column`, `outcome_column`, `specimens_column`, `weakened_column`, `cycles_column`
        and `flaw_column` (a heading, a position from 1, or "none"); `failure_value`;
        `runout_cycles`.
    """
    chosen = Choices(**choices)
    named = [value for key, value in choices.items() if key.endswith("_column")]
    table = read_table(path, named, sheet, decimal, encoding)
    stress = table.need("stress", ["stress"], chosen.stress_column, "--stress-column")
    cut = table.find("weakened_to", ["weakened_to"], chosen.weakened_column, "--weakened-column")
    flaw = table.need("flaw size", ["flaw"], chosen.flaw_column, "--flaw-column") if flaws else None
    groups = _groups(table, stress, cut, *tally(table, chosen, lives))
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
    return TrialTable(groups, unit, summary, warnings, cut is not None, sizes, cycles, name)
