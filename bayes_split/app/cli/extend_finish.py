"""`extend` and `finish`: change when a campaign ends."""

from typing import Annotated

from typer import Option

from bayes_split.app.cli import options as o
from bayes_split.app.cli.output import show
from bayes_split.campaign import Campaign
from bayes_split.core.errors import InputError
from bayes_split.reporting.entries import entry_text


def extend(
    file: o.CampaignFile,
    stages: Annotated[int, Option(help="Stages to add.")] = 1,
    as_json: o.Json = False,
) -> None:
    """Add stages to a campaign."""
    campaign = Campaign.open(file)
    warnings = campaign.file_warnings
    campaign.extend(stages)
    total = campaign._state().total_stages
    show(as_json, {"stages": total, "warnings": warnings}, f"The campaign now has {total} stages.")


def finish(
    file: o.CampaignFile,
    precision: Annotated[
        float | None, Option(help="Such as 0.03 for 3%; 0 runs every stage.")
    ] = None,
    now: Annotated[bool, Option("--now", help="Or end it with the results that it has.")] = False,
    as_json: o.Json = False,
) -> None:
    """Finish after any stage that brings the lower bound this close to the estimate, or now."""
    if now == (precision is not None):
        raise InputError("Give either --precision or --now.")
    campaign = Campaign.open(file)
    warnings = campaign.file_warnings
    if now:
        campaign.finish()
    else:
        campaign.finish_at(precision or None)
    state = campaign._state()
    text = f"The campaign will {entry_text(state.of_type('precision')[-1], '')}."
    data = {"precision": state.precision, "warnings": warnings}
    show(as_json, data, "The campaign is finished." if now else text)
