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
    voided: Annotated[
        bool, Option("--replace-voided", help="Or add one specimen, for one that was voided.")
    ] = False,
    as_json: o.Json = False,
) -> None:
    """Add stages to a campaign."""
    campaign = Campaign.open(file)
    warnings = campaign.file_warnings
    if voided and stages != 1:
        raise InputError("Give --stages or --replace-voided, not both.")
    if voided:
        campaign.replace_voided()
    else:
        campaign.extend(stages)
    total = campaign.logbook.state().total_stages
    now_has = _last_entry(campaign) if voided else f"{total} stages"
    show(as_json, {"stages": total, "warnings": warnings}, f"The campaign now has {now_has}.")


def _last_entry(campaign: Campaign) -> str:
    return entry_text(campaign.logbook.state().standing[-1], campaign.settings)


def finish(
    file: o.CampaignFile,
    precision: Annotated[
        float | None, Option(help="Such as 0.03 for 3%; 0 runs every stage.")
    ] = None,
    required: Annotated[
        str | None, Option(help="Or once it is decided whether parts bear this stress; or none.")
    ] = None,
    now: Annotated[bool, Option("--now", help="Or end it with the results that it has.")] = False,
    as_json: o.Json = False,
) -> None:
    """Finish after any stage that brings the bound this close to the estimate, or otherwise."""
    if [now, precision is not None, required is not None].count(True) != 1:
        raise InputError("Give either --precision, --required or --now.")
    campaign = Campaign.open(file)
    warnings = campaign.file_warnings
    if now:
        campaign.finish()
        text = "The campaign is finished."
    elif required is not None:
        campaign.require(o.number_or_none("required", required))
        text = f"The campaign now has {_last_entry(campaign)}."
    else:
        campaign.finish_at(precision or None)
        text = f"The campaign will {_last_entry(campaign)}."
    state = campaign.logbook.state()
    data = {"precision": state.precision, "required": state.required, "warnings": warnings}
    show(as_json, data, text)
