"""The question that offers every way in which a table of loads can be read."""

import numpy as np

from bayes_split.core.errors import Ambiguity
from bayes_split.core.measures import AMPLITUDE, RANGE
from bayes_split.core.messages import S, Setting
from bayes_split.core.wording import quoted
from bayes_split.tables.loads.columns import Columns, are_row_numbers
from bayes_split.tables.loads.headings import PARTS_OF_A_CYCLE, SIZES, Role
from bayes_split.tables.loads.record import HISTORY, Chosen

Readings = dict[str, dict[str, str]]
_MOST_SPELLED_OUT = 8


def _best(columns: Columns, among: list[int], *roles: Role) -> list[int]:
    """Return those with the first of these roles that any has, or else all."""
    for role in roles:
        if found := [i for i in among if columns.headings[i].role == role]:
            return found
    return among


def _as_blocks(columns: Columns, numeric: list[int], chosen: Chosen) -> Readings:
    table, readings = columns.table, {}
    sizes = [i for i in numeric if not np.any(columns.first_values(i) < 0)]
    ends = [i for i in numeric if columns.headings[i].role in (Role.FROM, Role.PEAK)]
    counts = [i for i in sizes if i not in columns.of_classes]
    counts = [i for i in counts if not are_row_numbers(columns.first_values(i))] or counts
    counts = [i for i in counts if columns.headings[i].role not in PARTS_OF_A_CYCLE]
    counts = _best(columns, counts, Role.COUNT)
    others = [i for i in sizes if columns.headings[i].role != Role.COUNT]
    named = [i for i in others if columns.headings[i].role in SIZES]
    if ends and not named:
        each = {f"Blocks, with counts in {columns.name(i)}": table.handle(i) for i in counts}
        each["One cycle in each row"] = "none"
        return {label: {"count_column": handle} for label, handle in each.items()}
    for size in named or _best(columns, others, Role.LOAD):
        role = columns.headings[size].role
        for kind in [role.value] if role in SIZES else [RANGE, AMPLITUDE]:
            if chosen.loads_are not in (None, kind):
                continue
            start = {"loads_are": kind, "loads_column": table.handle(size)}
            what = f"{kind.title()}s in {columns.name(size)}"
            for count in (i for i in counts if i != size):
                label = f"{what}, and their counts in {columns.name(count)}"
                readings[label] = start | {"count_column": table.handle(count)}
            if role in SIZES or chosen.loads_are:
                readings[f"{what}, one cycle each"] = start | {"count_column": "none"}
    return readings


def _as_history(columns: Columns, numeric: list[int]) -> Readings:
    beside = (Role.TIME, Role.INDEX, Role.COUNT)
    signals = [i for i in numeric if i not in columns.of_classes]
    signals = [i for i in signals if columns.headings[i].role not in beside]
    return {
        f"A history in {columns.name(i)}": {
            "loads_are": HISTORY,
            "loads_column": columns.table.handle(i),
        }
        for i in signals
    }


def which_reading(columns: Columns, chosen: Chosen, why: str) -> Ambiguity:
    """`why` starts the message, and says what is unclear."""
    gone = {*columns.set_aside, *columns.table.selected_by, *columns.clocks}
    numeric = [i for i in columns.numeric if i not in gone]
    readings = {} if chosen.loads_are == HISTORY else _as_blocks(columns, numeric, chosen)
    if chosen.loads_are in (None, HISTORY) and not columns.of_classes:
        readings |= _as_history(columns, numeric)
    lines = [
        f"\n  {label}: " + " ".join(str(Setting(k, quoted(v))) for k, v in options.items())
        for label, options in readings.items()
    ]
    text = f"{why} Say how to read it:{''.join(lines)}"
    if not 0 < len(lines) <= _MOST_SPELLED_OUT:
        text = (
            f"{why} For a history, name its {S.loads_column}. For blocks, give {S.count_column} "
            f"and {S.loads_are} range or amplitude too."
        )
    return columns.table.ask(text, "How are these loads to be read?", readings)
