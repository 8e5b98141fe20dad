"""Which columns hold the load, and say what each row's specimens were."""

import itertools
from dataclasses import replace

from bayes_split.core.messages import S, Setting
from bayes_split.model.batches.base import Batches
from bayes_split.tables.table import Table
from bayes_split.tables.tallies import Choices
from bayes_split.tables.vocabulary import (
    Heading,
    is_side_stress,
    may_be_index,
    quantity,
    read_heading,
    same_unit,
    sets_apart,
)

#: A rig may log these beside its load.
_LOGGED = ("velocity", "voltage", "concentration")


def _labels(table: Table, column: int, other: int) -> bool:
    """Whether one column numbers the levels of another."""
    pairs = set(zip(table.numbers_or_nan(column), table.numbers_or_nan(other)))
    levels, values = zip(*sorted(pair for pair in pairs if pair[0] == pair[0]) or [(0.5, 0)])
    steps = {(b > a) - (b < a) for a, b in itertools.pairwise(values)}
    whole = all(level.is_integer() and abs(level) <= 100 for level in levels)
    return whole and len(set(levels)) == len(levels) and steps in ({1}, {-1}) and levels != values


def _numbers(table: Table, column: int) -> list[float]:
    return [value for value in table.numbers_or_nan(column) if value == value]


def _varied(table: Table, column: int) -> bool:
    """Whether a column holds numbers that were set, unlike a constant or a running number."""
    values = _numbers(table, column)
    counts_up = all(b - a == 1 for a, b in itertools.pairwise(values))
    return len(set(values)) > 1 and (not counts_up or bool(table.headings[column].unit))


def _only_stimulus(table: Table) -> int | None:
    """Return the one column that can be the load, where no heading names a usual one."""
    free = [i for i in table.free if not sets_apart(table.names[i])]
    unknown = [i for i in free if table.headings[i].role is None]
    named = [i for i in free if table.headings[i].role in ("stimulus", "flaw")]
    varied = [i for i in (*named, *unknown) if _varied(table, i)]
    found = varied if len(varied) == 1 else named if not varied else []
    found = found if named else unknown
    # Any stimulus will do, if its heading or its unit shows that it is one.
    return (
        found[0]
        if len(found) == 1 and (found[0] in named or table.headings[found[0]].unit)
        else None
    )


def _set_aside_logged(table: Table) -> None:
    """Beside another load, a constant voltage or an exit velocity is not what was varied."""
    loads = table.with_role(["stress"])
    for i in loads:
        logged = quantity(table.headings[i]) in _LOGGED and len(table.with_role(["stress"])) > 1
        if logged and (is_side_stress(table.names[i]) or len(table.distinct(i)) < 2):
            table.headings[i] = replace(table.headings[i], role="other")


def find_stress(table: Table, name: str | None) -> int:
    """Return the stress column, unless another could as well be the load that was varied."""
    if name is None:
        _set_aside_logged(table)
    if (
        name is None
        and not table.with_role(["stress"])
        and (only := _only_stimulus(table)) is not None
    ):
        name = table.handle(only)
    column = table.need("stress", ["stress"], name, S.stress_column)
    heading, rivals = table.names[column], []
    for i in table.free if name is None else ():
        role, unit = table.headings[i].role, table.headings[i].unit
        if role not in (None, "stress", "stimulus") or len(table.distinct(i)) < 2:
            continue
        symbol = role == "stress" and not table.names[i].startswith(("(", "[", unit or "("))
        numeric = bool(_numbers(table, i))
        side = is_side_stress(heading) and numeric and not sets_apart(table.names[i])
        fixed = role == "stimulus" and len(table.distinct(column)) < 2 and numeric
        if (
            (symbol and numeric)
            or side
            or fixed
            or (may_be_index(heading) and _labels(table, column, i))
        ):
            rivals.append(i)
    if rivals:
        raise table.either("stress", sorted([column, *rivals]), S.stress_column)
    return column


def _find_mark(
    table: Table, purpose: str, role: str, name: str | None, flag: Setting, ask: str
) -> None:
    """Find a column that can raise the bound. A heading that only suggests it is not enough."""
    column = table.find(purpose, [role], name, flag)
    if name is None and column is not None and table.headings[column].guessed:
        if _numbers(table, column):
            raise table.confirm(column, ask, flag)
        del table.used[purpose]


def find_marks(table: Table, chosen: Choices, batches: Batches) -> None:
    """Find the columns of cuts, ids, readings and machined flaws."""
    ask = "hold the stress that the specimens were weakened to"
    _find_mark(table, "weakened_to", "weakened_to", chosen.weakened_column, S.weakened_column, ask)
    if (
        chosen.id_column is not None
        and table.find("specimen id", [], chosen.id_column, S.id_column) is None
    ):
        table.headings = [Heading(None) if h.role == "id" else h for h in table.headings]
    if batches.survey is None:
        return
    own, flaws = batches.survey.name, chosen.flaw_column
    if batches.mark_name == "flaw_size" and (flaws or "").lower() != "none":
        named, ask = (
            flaws or (own if table.has(own) else None),
            "hold the size of the machined flaw",
        )
        _find_mark(table, "machined flaw", "flaw", named, S.flaw_column, ask)
        if "machined flaw" not in table.used:
            table.need("machined flaw", [], None, S.flaw_column)
    if batches.mark_name == "reading":
        known = (name for name in (own, "reading") if table.has(name))
        named = chosen.reading_column or next(known, None)
        if table.find("reading", [], named, S.reading_column) is None and not chosen.id_column:
            table.need("specimen id", ["id"], None, S.id_column)


def check_units(table: Table, batches: Batches) -> None:
    """Refuse cuts in another unit than the stress, and sizes or readings unlike the survey's."""
    surveyed = read_heading(batches.survey.name).unit if batches.survey else ""
    stress = table.used["stress"]
    for purpose, unit, other in (
        ("weakened_to", table.headings[stress].unit, repr(table.names[stress])),
        ("reading", surveyed, "the survey"),
        ("machined flaw", surveyed, "the survey"),
    ):
        if purpose in table.used and not same_unit(
            own := table.headings[table.used[purpose]].unit, unit
        ):
            raise table.error(
                f"{table.names[table.used[purpose]]!r} and {other} are in different units, "
                f"{own} and {unit}. Convert one of them."
            )
