"""Rows that the user cannot see, or has cancelled. Whether they count is never guessed."""

from bayes_split.core.errors import one_of
from bayes_split.core.messages import S
from bayes_split.tables import cell_words
from bayes_split.tables.numbers import as_text, looks_numeric
from bayes_split.tables.table import Table, row_list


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
        table.leave_out([number in rows for number, _ in table.rows], why, results=True)
    if not table.rows:
        raise table.error("every row is hidden or cancelled.")
