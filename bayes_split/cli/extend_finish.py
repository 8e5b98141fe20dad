"""`extend` and `finish`: change when a campaign ends."""

from typing import Annotated

from typer import Option

from bayes_split.campaign import Campaign
from bayes_split.cli import options as o
from bayes_split.cli.output import show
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
    precision: Annotated[float, Option(help="Such as 0.03 for 3%; 0 runs every stage.")],
    as_json: o.Json = False,
) -> None:
    """Finish after any stage that brings the lower bound this close to the estimate."""
    campaign = Campaign.open(file)
    warnings = campaign.file_warnings
    campaign.finish_at(precision or None)
    text = entry_text({"type": "precision", "precision": precision}, "")
    show(
        as_json,
        {"precision": precision or None, "warnings": warnings},
        f"The campaign will {text}.",
    )
