"""The lot that each row of a table came from, and the day on which it was tested."""

from collections import Counter
from dataclasses import replace

from bayes_split.core.messages import S
from bayes_split.core.records import Group
from bayes_split.tables.cell_words import is_blank
from bayes_split.tables.numbers import label
from bayes_split.tables.sheets import date_text
from bayes_split.tables.table import Table
from bayes_split.tables.vocabulary import Heading, names_dates, names_lots, same_unit, sets_apart
from bayes_split.tables.writing import as_typed

#: The purpose of a column that tells specimens apart, where no answer about lots is asked for.
POOLED_LOT = "specimen's lot"


def find_lots(table: Table, wanted: bool | str | None) -> None:
    """Take the column of that name, or with True the one that is headed as lots."""
    if isinstance(wanted, str):
        table.use("lot", table.column_called(wanted, S.lots))
    elif wanted:
        found = [i for i in table.free if names_lots(table.names[i])]
        if len(found) != 1:
            text = f"name the column of lots with {S.lots}."
            raise table.which(text, "lot", found or table.free, S.lots)
        table.use("lot", found[0])


def _pooled_lots(table: Table) -> list[int]:
    """Return the column that is headed as lots, and any other in which the ids start anew."""
    conditions = [i for i in table.free if sets_apart(table.names[i])]
    if "lot" in table.used:
        return [table.used["lot"]]
    columns = [i for i in conditions if names_lots(table.names[i])][:1]
    ids = table.texts(table.used.get("specimen id"))

    def repeats(columns: list[int]) -> int:
        names = Counter(name for name in zip(ids, *map(table.texts, columns)) if name[0])
        return names.total() - len(names)

    while (before := repeats(columns)) and conditions:
        best = min(conditions, key=lambda i: repeats([*columns, i]))
        if 2 * repeats([*columns, best]) > before:
            break
        columns.append(best)
    return columns


def _labels(table: Table, column: int) -> list[str]:
    """Return each row's label. 1 and 1.0, or a and A, are one."""
    names = {label(text): as_typed(text) for text in table.distinct(column)}
    spelt = {
        text: "" if is_blank(text) else names[label(text)] for text in set(table.texts(column))
    }
    return [spelt[text] for text in table.texts(column)]


def with_lots(table: Table, groups: list[Group]) -> list[Group]:
    """Return each row's result with its lot."""
    if not (columns := _pooled_lots(table)):
        return groups
    if "lot" not in table.used:
        table.used[POOLED_LOT] = columns[0]
    elif "settings" not in table.used and "" in (names := _labels(table, columns[0])):
        number = table.rows[names.index("")][0]
        raise table.error(f"there is no lot under {table.names[columns[0]]!r}.", number)
    lots = (", ".join(filter(None, own)) for own in zip(*(_labels(table, i) for i in columns)))
    return [replace(group, lot=lot) for group, lot in zip(groups, lots)]


def with_dates(table: Table, groups: list[Group]) -> list[Group]:
    """Return each row's result with the date that the table gives it."""
    columns = [i for i in table.free if names_dates(table.names[i])]
    if not columns:
        return groups
    table.used["date"] = columns[0]
    dates = (as_typed(date_text(text)) for text in table.texts(columns[0]))
    return [replace(group, date=date) for group, date in zip(groups, dates)]


def stack_lots(table: Table, names: str) -> None:
    """Rewrite a table that has a column of strengths for each lot as one with a row for each."""
    columns = [table.column_called(name, S.lot_columns) for name in str(names).split(",")]
    if len(set(columns)) < max(len(columns), 2):
        raise table.error(f"{S.lot_columns} takes two columns or more, such as 1,2,3.")
    for column in columns:
        table.learn_unit(column)
    units = sorted({table.headings[column].unit for column in columns} - {""})
    if other := [unit for unit in units if not same_unit(unit, units[0])]:
        raise table.error(f"{S.lot_columns} mixes the units {units[0]} and {other[0]}.")
    repeats, lots = table.looks.repeats, {i: table.names[i] or f"column {i + 1}" for i in columns}
    table.rows = [
        (number, [cells[column], lot])
        for column, lot in lots.items()
        for number, cells in table.rows
        if not is_blank(cells[column]) and (number, column) not in repeats
    ]
    table.form += f", {len(columns)} lots side by side"
    table.names = ["strength", "lot"]
    table.headings = [Heading("strength", "".join(units[:1]), name="strength"), Heading(None)]
    table.looks = replace(table.looks, repeats=set(), hidden_columns=[])
