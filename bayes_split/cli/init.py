"""`init`: start a campaign."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

from bayes_split.analysis.cautions import gpd_for_metal
from bayes_split.campaign import Campaign, read_model
from bayes_split.cli import options as o
from bayes_split.cli.output import show
from bayes_split.errors import InputError
from bayes_split.wording import counted, percent


def init(
    file: o.CampaignFile,
    first_stress: Annotated[
        float | None, Option(help="Your guess at where a quarter fail.")
    ] = None,
    alpha: o.Alpha = None,
    specimens: Annotated[int | None, Option(help="Specimens in each stage.  [default: 50]")] = None,
    stages: Annotated[int | None, Option(help="Stages.  [default: 5]")] = None,
    family: o.Family = None,
    scatter: o.Scatter = None,
    unit: o.Unit = None,
    resolution: Annotated[float | None, Option(help="The rig's smallest step of stress.")] = None,
    min_stress: Annotated[float | None, Option(help="The rig's lowest stress.")] = None,
    max_stress: Annotated[float | None, Option(help="The rig's highest stress.")] = None,
    design: Annotated[
        str | None, Option(help="splitting, or direct (no weakened specimens).")
    ] = None,
    textbook: Annotated[
        bool | None, Option("--textbook", help="No pilots; cut at the last stress.")
    ] = None,
    group_size: Annotated[
        int | None, Option(help="Specimens at a time in the direct design.")
    ] = None,
    precision: Annotated[float | None, Option(help="Finish early; see `finish`.")] = None,
    model: o.Model = None,
    engine: o.Engine = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Start a campaign in a new file."""
    flags = {k: v for k, v in o.given(**locals()).items() if k not in ("file", "model", "as_json")}
    chosen = {**(read_model(model) if model else {}), **flags}
    if "first_stress" not in chosen:
        raise InputError("Give --first-stress: your guess at the stress where a quarter fail.")
    campaign = Campaign(**chosen)
    campaign.save(file)
    settings = campaign.settings
    show(
        as_json,
        {**asdict(settings), "warnings": list(filter(None, [gpd_for_metal(settings.model())]))},
        f"Started {file}: {counted(settings.stages, 'stage')} of "
        f"{counted(settings.specimens, 'specimen')}, for the stress at which "
        f"{percent(settings.alpha)} fail.",
        campaign.analysis.describe_priors(),
    )
