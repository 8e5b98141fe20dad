"""Rows that the user cannot see, or has cancelled. Whether they count is never guessed."""

from dataclasses import dataclass

from bayes_split.core.errors import one_of
from bayes_split.core.messages import S
from bayes_split.tables import cell_words
from bayes_split.tables.lots import POOLED_LOT
from bayes_split.tables.numbers import as_text, looks_numeric
from bayes_split.tables.table import Table, row_list
from bayes_split.tables.writing import as_typed


@dataclass(frozen=True, kw_only=True)
class Cancelled:
    """As much as can be read of a row that was left out as invalid. A campaign may hold it."""

    row: int
    specimen_id: str
    lot: str
    stress: float | None
    cycles: float | None


def _cancelled(table: Table, column: int) -> set[int]:
    """Return the rows that one column cancels, by a flag or by a remark."""
    answer = cell_words.cancelling_answer(table.names[column])
    if answer is None and table.headings[column].role in ("id", "outcome", "failures", "runouts"):
        known = {cell for cell in set(table.cells(column)) if cell_words.is_blank(cell)}
    else:
        known = set()

    def cancels(text: str) -> bool:
        flag = cell_words.yes_or_no(text)
        flag = True if flag is None and answer and text.lower() in cell_words.TICKS else flag
        return cell_words.cancels(text) if answer is None or flag is None else flag == answer

    cells = set(table.cells(column)) - known
    texts = {cell for cell in cells if answer is not None or not looks_numeric(cell)}
    found = {cell for cell in texts if cancels(as_text(cell))}
    if answer is False and any(as_text(cell).lower() in cell_words.TICKS for cell in cells):
        found.add("")
    return {number for number, row in table.rows if row[column] in found} if found else set()


def _reasons(table: Table) -> dict[str, set[int]]:
    looks, numbers = table.looks, {number for number, _ in table.rows}
    last = table.rows[-1][0]
    found = {
        "hidden": {
            n for run in looks.hidden_rows for n in range(run.start, min(run.stop, last + 1))
        },
        "struck through": looks.struck,
        "cancelled in a comment": {n for n, text in looks.comments if _any_line_cancels(text)},
    }
    for column, name in enumerate(table.names):
        if column not in table.selected_by:
            found[f"cancelled under {name!r}"] = _cancelled(table, column)
    return {why: own & numbers for why, own in found.items() if own & numbers}


def _any_line_cancels(comment: str) -> bool:
    return any(map(cell_words.cancels, comment.splitlines()))


def settle_voided(table: Table, voided: str | None) -> None:
    """Leave out such rows if `voided` is "skip", count them if it is "keep", or else ask."""
    if voided is not None:
        one_of(S.voided, voided, ("skip", "keep"))
    if not (reasons := _reasons(table)):
        return
    said = "; ".join(f"{row_list(sorted(rows))} ({why})" for why, rows in reasons.items())
    if voided is None:
        raise table.ask(
            f"some rows may not be meant to count: {said}. Leave them out with "
            f"{S.voided('skip')}, or count them with {S.voided('keep')}.",
            f"Do these count: {said}?",
            {"No, leave them out": {"voided": "skip"}, "Yes, count them": {"voided": "keep"}},
        )
    if voided == "keep":
        table.warn(f"counted {said}.")
        return
    for why, rows in reasons.items():
        if why != "hidden":  # a filter hides rows that are perfectly good
            table.cancelled += [row for row in table.rows if row[0] in rows]
        table.leave_out([number in rows for number, _ in table.rows], why, results=True)
    if not table.rows:
        raise table.error("every row is hidden or cancelled.")


def cancelled_rows(table: Table) -> tuple[Cancelled, ...]:
    """Read the cancelled rows by the columns that the others were read by."""
    rows, used = table.cancelled, table.used

    def texts(column: int | None) -> list[str]:
        return ["" if column is None else as_typed(as_text(cells[column])) for _, cells in rows]

    def sizes(column: int | None) -> list[float | None]:
        values = [0.0] * len(rows) if column is None else table.numbers_or_nan(column, rows)
        return [abs(value) if abs(value) > 0 else None for value in values]

    columns = zip(
        rows,
        texts(used.get("specimen id")),
        texts(used.get("lot", used.get(POOLED_LOT))),
        sizes(used.get("stress")),
        sizes(used.get("cycles")),
    )
    return tuple(
        Cancelled(row=row[0], specimen_id=name, lot=lot, stress=stress, cycles=cycles)
        for row, name, lot, stress, cycles in columns
    )
