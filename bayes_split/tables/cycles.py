"""How long each row's specimens were tested."""

import contextlib
import math
from dataclasses import replace

from bayes_split.errors import InputError
from bayes_split.messages import Alarm, S
from bayes_split.records import Group
from bayes_split.tables.table import Table
from bayes_split.tables.tallies import Choices
from bayes_split.tables.vocabulary import life_factor


def _lives(table: Table, limit: float | None) -> list[float]:
    """Return each row's cycles. A test that passed `limit` is known only to have reached it."""
    column = table.used["cycles"]
    cycles = table.numbers(column, over=True, blank=0.0)
    small = min(cycles) > 1 and max(cycles) < 10 and any(life % 1 for life in cycles)
    heading = table.headings[column]
    if small and not (heading.base or heading.unit or life_factor(table.names[column]) > 1):
        table.warn(
            Alarm(
                f"every life under {heading.name!r} lies between 1 and 10. If they "
                "are logarithms, write log10 in that heading."
            )
        )
    return [min(life, limit or math.inf) for life in cycles]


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


def with_cycles(
    table: Table, groups: list[Group], chosen: Choices, needed: bool
) -> tuple[list[Group], list[float] | None, str]:
    """Return the results with any cycles; the cycles alone, if `needed`; and their heading."""
    cycles = lasted = _lives(table, chosen.runout_cycles) if needed else None
    if (column := _column(table, chosen)) is None:
        return groups, None, ""
    with contextlib.suppress(InputError):  # lives that nobody asked for stop nothing
        lasted = cycles or table.numbers(column, over=True, blank=0.0)
    limit = chosen.runout_cycles or math.inf
    timed = [
        replace(group, cycles=min(life, limit)) if 0 < life < 1e100 else group
        for group, life in zip(groups, lasted or [0.0] * len(groups))
    ]
    return timed, cycles, "cycles" if table.headings[column].base else table.names[column]
