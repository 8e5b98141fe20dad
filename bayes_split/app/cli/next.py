"""`next`: say what to test."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

from bayes_split.app.cli import options as o
from bayes_split.app.cli.output import show, working
from bayes_split.campaign import Campaign
from bayes_split.reporting.listings import step_lines


def next_step(
    file: o.CampaignFile,
    aim_again: Annotated[
        bool, Option("--aim-again", help="Drop the rest of the group, if it is not on the rig yet.")
    ] = False,
    engine: o.Engine = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Say what to test next."""
    campaign = Campaign.open(file, engine=engine, seed=seed)
    with working():
        is_over = (aim_again or campaign.logbook.kept_advice() is None) and campaign.done
        step = None if is_over else campaign.recommend(aim_again=aim_again)
    if step is None:
        nothing = dict.fromkeys(("stage", "stress", "weakened_to", "specimens", "parts"))
        data = {"done": True, **nothing, "warnings": campaign.file_warnings}
        text = "The campaign is done. See `status` and `report`, or `extend` it."
        if campaign.logbook.is_decided(campaign.logbook.state()):
            text = "The campaign is done: its requirement is decided. See `status` and `report`."
        show(as_json, data, text)
    else:
        show(as_json, {"done": False, **asdict(step)}, *step_lines(step, campaign.settings))
