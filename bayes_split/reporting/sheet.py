"""What an import would do with each row of a sheet, in words."""

from collections import Counter

from bayes_split.campaign.sheet_rows import CORRECT, NEW, SKIP, Reconciliation, Row
from bayes_split.core.answer import Listing
from bayes_split.core.wording import listed
from bayes_split.reporting.entries import Labels, result_text


def rows_as_shown(found: Reconciliation) -> list[Row]:
    """Return the rows that would restore a result, then void one, then the other changed ones."""
    return sorted(
        found.rows, key=lambda row: (not row.restores, not row.cancelled, not row.mendings)
    )


def choice_text(row: Row, choice: str) -> str:
    if row.restores:
        return {CORRECT: "Restore it", SKIP: "Leave it void", NEW: "Add a further test"}[choice]
    if row.cancelled:
        return {CORRECT: "Void it", SKIP: "Keep it"}[choice]
    skip = "Keep the record" if row.mendings else "It is recorded"
    return {CORRECT: "Correct the record", SKIP: skip, NEW: "Add a further test"}[choice]


def in_the_record(row: Row, labels: Labels) -> str:
    entries = listed(list(dict.fromkeys(result.label for result in row.results)), 4)
    if not entries:
        return ""
    if row.cancelled:
        return f"entry {entries} counts, but the sheet marks it invalid"
    if row.status == "changed":
        has = listed([result_text(result.group, labels) for result in row.results], 3)
        if row.restores:
            return f"entry {entries} is void, and correcting it restores it. It had: {has}"
        return f"entry {entries} has: {has}"
    if row.status == "new":
        return f"{row.left:,} new; the rest are entry {entries}"
    if any(result.void for result in row.results):
        return f"entry {entries}, which stays void"
    if any(result.earlier for result in row.results):
        return f"entry {entries}, which stays as corrected"
    return f"entry {entries}"


def sheet_listing(found: Reconciliation, labels: Labels) -> Listing:
    rows = [
        [row.label, result_text(row.group, labels), row.status, in_the_record(row, labels)]
        for row in rows_as_shown(found)
    ]
    tally = Counter(row.status for row in found.rows)
    title = "Rows: " + ", ".join(f"{tally[name]:,} {name}" for name in ("new", "known", "changed"))
    absent = listed([result.label for result in found.absent], 8)
    note = f"Not in this sheet, and kept: entry {absent}." if absent else ""
    return Listing(title, ["Row", "Result", "Status", "In the record"], rows, note)
