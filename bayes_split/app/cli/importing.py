"""`record --from`: show what a sheet would do to a campaign, ask what is open, and record it."""

from dataclasses import replace

import typer

from bayes_split.app.cli.output import confirmed, is_attended, show, tell
from bayes_split.app.subjects.sheets import Preview, preview
from bayes_split.campaign import Campaign
from bayes_split.campaign.imports import Import
from bayes_split.campaign.ledger import groups_in
from bayes_split.campaign.sheet_rows import Row
from bayes_split.core.alarms import Alarm
from bayes_split.core.errors import InputError
from bayes_split.reporting.entries import Labels, entry_text, result_text
from bayes_split.reporting.sheet import choice_text, in_the_record, rows_as_shown
from bayes_split.tables import TrialTable

#: Of a longer sheet, the terminal lists changed rows first and then as many others as fit.
_MOST_LISTED = 60


def _list_rows(seen: Preview) -> None:
    listing = seen.listing
    if len(listing.rows) > _MOST_LISTED:
        order = ["changed", "new", "known"]
        rows = sorted(listing.rows, key=lambda row: order.index(row[2]))[:_MOST_LISTED]
        listing = replace(
            listing,
            rows=rows,
            note=f"and {len(listing.rows) - len(rows):,} more. {listing.note}".strip(),
        )
    tell(listing.text(), "")


def _asked(row: Row, labels: Labels) -> str:
    tell(f"Row {row.label}: {result_text(row.group, labels)}; {in_the_record(row, labels)}.")
    offers = ", ".join(f"{choice_text(row, one).lower()} ({one})" for one in row.choices)
    while (answer := typer.prompt(offers.capitalize()).strip().lower()) not in row.choices:
        tell(f"Type {' or '.join(row.choices)}.")
    return answer


def _settled(sheet: Import, seen: Preview, labels: Labels) -> Import:
    """Ask a person what the flags left open."""
    undecided = [row for row in rows_as_shown(seen.found) if row.mendings and not sheet.choice(row)]
    if undecided:
        answers = {row.label: _asked(row, labels) for row in undecided}
        return replace(sheet, changed=sheet.choices | answers)
    if seen.found.known_by_values and seen.found.with_status("new"):
        if not typer.confirm("Record just the new rows?"):
            raise InputError("Nothing was recorded. If every row is a further test, give --again.")
        return replace(sheet, only_new=True)
    return sheet


def record_sheet(
    campaign: Campaign,
    table: TrialTable,
    sheet: Import,
    cut_error: float | None,
    dry_run: bool,
    as_json: bool,
) -> None:
    warnings, seen = [*campaign.file_warnings], preview(campaign, sheet, cut_error)
    tell(table.summary)
    _list_rows(seen)
    rows = [
        {
            "row": int(row.label.partition(".")[0]),
            "status": row.status,
            "entries": [result.label for result in row.results],
            **({"restores": True} if row.restores else {}),
            **({"voids": True} if row.cancelled else {}),
        }
        for row in seen.found.rows
    ]
    if seen.question and is_attended(as_json) and not dry_run:
        sheet = _settled(sheet, seen, campaign.settings)
        seen = preview(campaign, sheet, cut_error)
    alarms = [*(text for text in table.warnings if isinstance(text, Alarm)), *seen.doubts]
    others = [text for text in table.warnings if text not in alarms]
    entries = []
    if dry_run:
        warnings += [*alarms, *([seen.question.message] if seen.question else [])]
    else:
        warnings += confirmed(alarms, as_json)
        entries = campaign.logbook.record_sheet(sheet, cut_error)
    lines = [f"Recorded: {entry_text(entry, campaign.settings)}" for entry in entries]
    data = {
        "groups": list(map(vars, groups_in(entries))),
        "rows": rows,
        "correction": next((entry for entry in entries if entry["type"] == "correction"), None),
        "warnings": [*warnings, *others],
    }
    show(as_json, data, *(lines or ["Nothing was recorded."]))
