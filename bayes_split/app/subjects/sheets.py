"""What an import would do, for the terminal and the page to show before it is saved."""

import contextlib
from dataclasses import dataclass, replace

from bayes_split.campaign import Campaign
from bayes_split.campaign.imports import Import
from bayes_split.campaign.reconcile import Reconciliation
from bayes_split.campaign.slips import implausible
from bayes_split.core.alarms import Alarm, Code
from bayes_split.core.answer import Listing
from bayes_split.core.errors import InputError
from bayes_split.reporting.record import sheet_listing
from bayes_split.tables import TrialTable


@dataclass(frozen=True)
class Preview:
    """What an import would do, before anything is saved."""

    found: Reconciliation
    listing: Listing
    #: What must be settled first, if anything.
    question: InputError | None
    #: What a person should confirm.
    doubts: list[str]


def preview(campaign: Campaign, sheet: Import, cut_error: float | None = None) -> Preview:
    state = campaign.logbook.state().after(campaign.logbook.adopting(cut_error))
    found = sheet.reconciled(state)
    doubts: list[str] = []
    if found.lookalikes:
        doubts.append(
            Alarm(
                Code.UNLIKE_SHEET,
                f"Every row is taken as a further test, though {found.lookalikes:,} of them have "
                "the same values as recorded results. Ids would tell them apart.",
            )
        )
    # A changed row is weighed as the correction that it is offered as.
    likely = sheet if sheet.again else replace(sheet, changed=sheet.changed or "correct")
    with contextlib.suppress(InputError):  # recording it will say why not
        doubts += implausible(state, likely.entries(state))
    places = sheet.sheet.places if isinstance(sheet.sheet, TrialTable) else []
    listing = sheet_listing(found, places[-len(found.rows) :], campaign.settings)
    return Preview(found, listing, sheet.question(found, campaign.settings.screens), doubts)
