"""What an import would do, for the terminal and the page to show before it is saved."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

from bayes_split.campaign import Campaign
from bayes_split.campaign.imports import THE_REST, Import
from bayes_split.campaign.sheet_rows import CORRECT, Reconciliation
from bayes_split.campaign.slips import implausible
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.answer import Listing
from bayes_split.core.errors import InputError
from bayes_split.reporting.sheet import sheet_listing


@dataclass(frozen=True)
class Preview:
    """What an import would do, before anything is saved."""

    found: Reconciliation
    listing: Listing
    #: What must be settled first, if anything.
    question: InputError | None
    #: What a person should confirm.
    doubts: list[str]


def _restorations(found: Reconciliation, sheet: Import) -> Iterator[str]:
    """Who has chosen to restore a row by its number has seen that already."""
    for row in found.rows:
        if row.restores and row.label not in sheet.choices and sheet.choice(row) == CORRECT:
            result = row.results[0]
            reason = (result.correction or {}).get("reason")
            yield f"Row {row.label} restores entry {result.label}, which was voided: {reason}."


def preview(campaign: Campaign, sheet: Import, cut_error: float | None = None) -> Preview:
    state = campaign.logbook.state().after(campaign.logbook.adopting(cut_error))
    found, settings = sheet.reconciled(state), campaign.settings
    texts = [*_restorations(found, sheet), *found.doubts]
    doubts: list[str] = [Alarm(Code.UNLIKE_SHEET, text) for text in texts]
    # A changed row is weighed as the correction that it is offered as.
    likely = sheet if sheet.again else replace(sheet, changed={THE_REST: CORRECT} | sheet.choices)
    with contextlib.suppress(InputError):  # recording it will say why not
        doubts += implausible(state, likely.entries(state))
    question = sheet.question(found, settings.screens)
    return Preview(found, sheet_listing(found, settings), question, doubts)
