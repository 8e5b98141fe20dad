"""The lot that each row of a table came from."""

from dataclasses import replace

from bayes_split.messages import S
from bayes_split.records import Group
from bayes_split.tables.cell_words import is_blank
from bayes_split.tables.numbers import label
from bayes_split.tables.table import Table
from bayes_split.tables.vocabulary import names_lots
from bayes_split.tables.writing import as_typed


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


def with_lots(table: Table, groups: list[Group]) -> list[Group]:
    """Return each row's result with its lot. 1 and 1.0, or a and A, are one lot."""
    if (column := table.used.get("lot")) is None:
        return groups
    names = {label(text): as_typed(text) for text in table.distinct(column)}
    for number, cells in table.rows if "settings" not in table.used else ():
        if is_blank(cells[column]):
            raise table.error(f"there is no lot under {table.names[column]!r}.", number)
    return [replace(g, lot=names[label(text)]) for g, text in zip(groups, table.texts(column))]
