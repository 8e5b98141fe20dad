"""How long each row's specimens were tested."""

import contextlib
import math
import re
from dataclasses import replace

from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.errors import InputError
from bayes_split.core.messages import S
from bayes_split.core.records import Group
from bayes_split.tables.cell_words import plain
from bayes_split.tables.life_units import MOST_CYCLES, life_factor
from bayes_split.tables.table import Table, row_list
from bayes_split.tables.tallies import Choices

_ENDLESS = {"inf", "+inf", "infinite", "infinity", "infini", "unendlich", "∞"}
_USUAL_LIMITS = (1e6, 2e6, 5e6, 1e7, 1e8, 1e9)


def _lives(table: Table, limit: float | None) -> list[float]:
    """Return each row's cycles. A test that passed `limit` is known only to have reached it."""
    column = table.used["cycles"]
    cycles = table.numbers(column, over=True, blank=0.0)
    small = min(cycles) > 1 and max(cycles) < 10 and any(life % 1 for life in cycles)
    heading = table.headings[column]
    if small and not (heading.base or heading.unit or life_factor(table.names[column]) > 1):
        table.warn(
            Alarm(
                Code.LIFE_UNIT,
                f"every life under {heading.name!r} lies between 1 and 10. If they "
                "are logarithms, write log10 in that heading.",
            )
        )
    return [min(life, limit or math.inf) for life in cycles]


def _warn_of_no_life(table: Table, groups: list[Group]) -> None:
    """A failure at no cycles would otherwise count only as one before the design life."""
    lives = table.numbers(table.used["cycles"], over=True, blank=math.nan)
    rows = [n for (n, _), g, life in zip(table.rows, groups, lives) if g.failures and life <= 0]
    if rows:
        text = (
            f"a failure has a life of no cycles, in {row_list(rows)}. It counts only as one before "
            "the design life. If it broke on loading, write 1."
        )
        table.warn(Alarm(Code.STRAY_LIFE, text))


def _column(table: Table, chosen: Choices) -> int | None:
    """Return the column of lives that a pass/fail table has, if it surely has one."""
    if taken := table.used.keys() & {"cycles", "life"}:
        return table.used[taken.pop()]
    if table.purposes:
        return None
    if (name := chosen.cycles_column) is not None:
        return None if name.lower() == "none" else table.column_called(name, S.cycles_column)
    found = table.with_role(["cycles"])
    sure = len(found) == 1 and not math.isnan(table.headings[found[0]].base or 0)
    return found[0] if sure else None


def _unit(table: Table, column: int, longest: float) -> str:
    """Return the heading, if it can stand for the unit of the lives. Any multiple is stated."""
    name, heading = table.names[column], table.headings[column]
    factor = life_factor(name)
    if factor > 1 and longest * factor > MOST_CYCLES and not heading.base:
        table.warn(f"the lives under {name!r} are too long for that unit, so they count as cycles.")
        return "cycles"
    if factor > 1 and not heading.base:
        table.remarks[column] = f"in units of {factor:,.0f} cycles"
        return f"cycles x{factor:.0e}".replace("+0", "") if heading.reversals else name
    return "cycles" if heading.base or heading.reversals or re.search(r"\d", name) else name


def give_endless_lives_a_length(table: Table, chosen: Choices, needed: bool) -> None:
    """Write the run-outs' length in place of "inf". Where it is `needed` and not given, ask."""
    columns = table.with_role(["cycles", "n"])
    if chosen.cycles_column and chosen.cycles_column.lower() != "none":
        columns = [table.column_called(chosen.cycles_column, S.cycles_column)]
    for column in columns:
        words = {cell for cell in set(table.cells(column)) if plain(cell) in _ENDLESS}
        rows = [(number, cells) for number, cells in table.rows if cells[column] in words]
        if rows and chosen.runout_cycles is not None and not table.headings[column].base:
            for _, cells in rows:
                cells[column] = chosen.runout_cycles * (1.0 + table.headings[column].reversals)
        elif rows and needed:
            longest = max((life for life in table.numbers_or_nan(column) if life > 0), default=0)
            factor = life_factor(table.names[column])
            usual = [life / factor for life in _USUAL_LIMITS if life / factor > longest]
            raise table.ask(
                f"{rows[0][1][column]!r} is a run-out, but no test is endless. Say when the "
                f"run-outs were stopped, with {S.runout_cycles}.",
                "When were the run-outs stopped?",
                {f"At {life:,.10g}": {"runout_cycles": life} for life in usual},
                rows[0][0],
            )


def with_cycles(
    table: Table, groups: list[Group], chosen: Choices, needed: bool
) -> tuple[list[Group], list[float] | None, str]:
    """Return the results with any cycles; the cycles alone, if `needed`; and their heading."""
    cycles = lasted = _lives(table, chosen.runout_cycles) if needed else None
    if (column := _column(table, chosen)) is None:
        return groups, None, ""
    if needed:
        _warn_of_no_life(table, groups)
    with contextlib.suppress(InputError):  # lives that nobody asked for stop nothing
        lasted = cycles or table.numbers(column, over=True, blank=0.0)
    limit = chosen.runout_cycles or math.inf
    timed = [
        replace(group, cycles=min(life, limit)) if 0 < life < 1e100 else group
        for group, life in zip(groups, lasted or [0.0] * len(groups))
    ]
    if needed or any(group.cycles for group in timed):
        return timed, cycles, _unit(table, column, max(lasted or [0.0]))
    return timed, cycles, "cycles"
