"""Pass/fail results from a table with one row for each specimen or each group."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from bayes_split.errors import InputError, positive
from bayes_split.records import Group
from bayes_split.tables.numbers import looks_numeric
from bayes_split.tables.outcomes import OUTCOME_ROLES, read_outcomes
from bayes_split.tables.table import Table, is_blank, read_table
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


@dataclass(frozen=True)
class _Choices:
    stress_column: str | None = None
    outcome_column: str | None = None
    specimens_column: str | None = None
    weakened_column: str | None = None
    cycles_column: str | None = None
    flaw_column: str | None = None
    failure_value: str | None = None
    runout_cycles: float | None = None


def _filled(table: Table, column: int) -> list[Any]:
    return [cell for cell in dict.fromkeys(table.cells(column)) if not is_blank(cell)]


def _counts(table: Table, column: int) -> set[float] | None:
    """Return a column's distinct values, if they are all numbers."""
    if not all(map(looks_numeric, _filled(table, column))):
        return None
    return {max(reading.values.values()) for reading in table.readings(column, True).values()}


def _settle_n(table: Table) -> None:
    """A column headed N holds cycles if it is in the thousands, or else specimens."""
    for i, heading in enumerate(table.headings):
        if heading.role == "n":
            many = max(_counts(table, i) or {0}) >= 10_000
            table.headings[i] = type(heading)("cycles" if many else "count", weak=True)


def _result_columns(table: Table, choices: _Choices) -> tuple[int | None, int | None, int | None]:
    """Return the columns of outcomes, of specimens, and of run-outs counted beside failures."""
    roles = [heading.role for heading in table.headings]
    paired = (
        choices.outcome_column is None and roles.count("failures") == roles.count("runouts") == 1
    )
    paired = paired and all(_counts(table, roles.index(r)) for r in ("failures", "runouts"))
    outcome_roles = ("failures",) if paired else OUTCOME_ROLES
    outcome = table.find("outcome", outcome_roles, choices.outcome_column, "--outcome-column")
    runouts = table.find("run-outs", ["runouts"], None, "--outcome-column") if paired else None
    count_roles = ("specimens", "count")
    specimens = table.find("specimens", count_roles, choices.specimens_column, "--specimens-column")
    if specimens is not None and choices.specimens_column is None:
        if _counts(table, specimens) is None and not any(
            map(looks_numeric, table.cells(specimens))
        ):
            table.used["specimen id"] = table.used.pop("specimens")
            return outcome, None, runouts
        _refuse_numbering(table, outcome, specimens)
    return outcome, specimens, runouts


def _refuse_numbering(table: Table, outcome: int | None, specimens: int) -> None:
    counts = _counts(table, specimens) or set()
    grouped = outcome is not None and max(_counts(table, outcome) or {0}) > 1
    if (
        not grouped
        and len(counts) > 2
        and len(counts) == max(counts) - min(counts) + 1 >= len(table.rows) - 1
    ):
        name = table.names[specimens]
        raise table.error(
            f"{name!r} could count the specimens in each row, or number them. Say which with "
            f"--specimens-column {name!r} or --specimens-column none."
        )


def _leave_out_unfinished(table: Table, column: int) -> None:
    blank_cells = {cell for cell in set(table.cells(column)) if is_blank(cell)}
    blank = [cell in blank_cells for cell in table.cells(column)]
    filled = _filled(table, column)
    if not filled:
        raise table.error(f"there is no result under {table.names[column]!r}.")
    last = len(blank) - blank[::-1].index(False)
    if (
        len(filled) == 1
        and "" in table.cells(column)[:last]
        and column == table.used.get("outcome")
    ):
        raise table.error(
            f"{table.names[column]!r} holds only {filled[0]!r} and blanks. A blank could be "
            "the other outcome or an unfinished test: fill it in, or remove the row.",
            table.rows[blank.index(True)][0],
        )
    table.leave_out(blank, "no result yet")


def _failures(
    table: Table, choices: _Choices, outcome: int, specimens: int | None
) -> list[float] | list[bool]:
    """Return each row's count of failures, or its outcome for all of its specimens."""
    counts, heading = _counts(table, outcome), table.headings[outcome]
    if counts is None or choices.failure_value is not None:
        return read_outcomes(table, outcome, choices.failure_value)
    if specimens is None and "run-outs" not in table.used:
        if max(counts) > 1 and heading.role == "failures":
            raise table.error(
                f"{table.names[outcome]!r} holds {max(counts):g}. If it counts failures, name the "
                "specimens with --specimens-column; if it is a code, give --failure-value.",
                table.rows[table.numbers(outcome).index(max(table.numbers(outcome)))][0],
            )
        return read_outcomes(table, outcome, None)
    named = choices.specimens_column is not None
    weights = specimens is not None and table.headings[specimens].role == "count"
    plural = fold(table.names[outcome]).endswith("s") or table.headings[specimens or 0].weak
    if (
        max(counts) <= 1
        and not named
        and ((weights and not plural) or heading.role in ("outcome", "unclear"))
    ):
        raise table.error(
            f"{table.names[outcome]!r} could count each row's failures (say so with "
            "--specimens-column) or be the outcome of all its specimens (give --failure-value)."
        )
    if heading.role == "runouts" and specimens is not None:
        return [
            n - survived for n, survived in zip(table.numbers(specimens), table.numbers(outcome))
        ]
    return table.numbers(outcome)


def _failed_by(
    table: Table, limit: float, cycles: int, outcome: int | None, value: str | None
) -> list[bool]:
    """Return which specimens failed before `limit` cycles."""
    readings = table.readings(cycles, over=True)

    def read() -> list[tuple[float, bool]]:
        broke = [not readings[cell].over for cell in table.cells(cycles)]
        if outcome is not None:
            broke = read_outcomes(table, outcome, value)
        return list(zip(table.numbers(cycles, over=True), broke))

    table.leave_out(
        [life < limit and not broke for life, broke in read()], "stopped before --runout-cycles"
    )
    lives = read()
    if not lives or max(life for life, _ in lives) < limit:
        table.warnings.append(
            f"{table.path}: no row reaches {limit:g} cycles. Is that in the column's unit?"
        )
    return [life < limit for life, _ in lives]


def _cuts(table: Table, column: int | None) -> list[float | None]:
    if column is None:
        return [None] * len(table.rows)
    for _, cells in table.rows:
        if fold(str(cells[column])) in _ORDINARY:
            cells[column] = ""
    return [None if cut == math.inf else cut for cut in table.numbers(column, blank=math.inf)]


def _free_text(table: Table, purpose: str, role: str) -> list[str]:
    column = next(
        (
            i
            for i, h in enumerate(table.headings)
            if h.role == role and i not in table.used.values()
        ),
        None,
    )
    if column is not None:
        table.used.setdefault(purpose, column)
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


def _tallies(table: Table, choices: _Choices, need_cycles: bool) -> tuple[list[float], list[float]]:
    """Return each row's specimens and failures."""
    outcome, specimens, runouts = _result_columns(table, choices)
    limit = choices.runout_cycles
    if outcome is None and limit is None:
        roles = [heading.role for heading in table.headings]
        if "cycles" in roles or choices.cycles_column:
            raise table.error(
                "it has cycles but no outcome. Give the life that counts as a run-out with "
                "--runout-cycles, or name the outcome with --outcome-column."
            )
        table.need("outcome", OUTCOME_ROLES, None, "--outcome-column")
    cycles = None
    if limit is not None or need_cycles:
        cycles = table.need("cycles", ["cycles"], choices.cycles_column, "--cycles-column")
    _leave_out_unfinished(table, table.used["cycles" if outcome is None else "outcome"])
    if specimens is not None:
        table.leave_out(
            [
                n == 0 and outcome is not None and table.rows[i][1][outcome] in ("0", 0.0)
                for i, n in enumerate(table.numbers(specimens))
            ],
            "no specimens",
        )
    failed: list[Any]
    if limit is not None and cycles is not None:
        failed = _failed_by(
            table, positive("runout_cycles", limit), cycles, outcome, choices.failure_value
        )
    else:
        failed = _failures(table, choices, table.used["outcome"], specimens)
    counts = [1.0] * len(failed) if specimens is None else table.numbers(specimens)
    failures = [n * k if isinstance(k, bool) else k for n, k in zip(counts, failed)]
    if runouts is None:
        return counts, failures
    totals = [k + survived for k, survived in zip(failures, table.numbers(runouts))]
    for (number, _), stated, total in zip(table.rows, counts, totals):
        if specimens is not None and stated != total:
            raise table.error(f"failures and run-outs add to {total:g}, not {stated:g}.", number)
    return totals, failures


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
    chosen = _Choices(**choices)
    named = [value for key, value in choices.items() if key.endswith("_column")]
    table = read_table(path, named, sheet, decimal, encoding)
    _settle_n(table)
    stress = table.need("stress", ["stress"], chosen.stress_column, "--stress-column")
    cut = table.find("weakened_to", ["weakened_to"], chosen.weakened_column, "--weakened-column")
    flaw = table.need("flaw size", ["flaw"], chosen.flaw_column, "--flaw-column") if flaws else None
    groups = _groups(table, stress, cut, *_tallies(table, chosen, lives))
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
