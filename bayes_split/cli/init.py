"""`init`: start a campaign."""

from typing import Annotated

from typer import Option

from bayes_split.analysis.cautions import gpd_for_metal
from bayes_split.analysis.findings import small_survey
from bayes_split.campaign import Campaign, read_model
from bayes_split.cli import options as o
from bayes_split.cli.output import show
from bayes_split.cli.subjects import Flags, survey_told
from bayes_split.errors import InputError
from bayes_split.wording import counted, percent

_RIG = o.Bundle(
    "The rig",
    {
        "resolution": (float, "The rig's smallest step of stress."),
        "min_stress": (float, "The rig's lowest stress."),
        "max_stress": (float, "The rig's highest stress."),
    },
)
_DESIGN = o.Bundle(
    "The design",
    {
        "design": (str, "splitting, or direct (ordinary specimens only)."),
        "stages": (int, "Stages.  [default: 5]"),
        "group_size": (int, "Specimens at a time, in a direct or a screened campaign."),
        "precision": (float, "Finish early; see `finish`."),
        "textbook": (bool, "No pilots; cut at the last stress."),
    },
)


@o.takes(flags=[o.QUESTION, _DESIGN, _RIG, o.LAB, o.MODEL], form=[o.SURVEY_FILE])
def init(
    file: o.CampaignFile,
    flags: Flags,
    form: Flags,
    first_stress: Annotated[
        float | None, Option(help="Your guess at where a quarter fail.")
    ] = None,
    specimens: Annotated[int | None, Option(help="Specimens in each stage.  [default: 50]")] = None,
    engine: o.Engine = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Start a campaign in a new file."""
    flags |= o.given(first_stress=first_stress, specimens=specimens, engine=engine, seed=seed)
    chosen = (read_model(flags.pop("model")) if "model" in flags else {}) | flags
    if "first_stress" not in chosen:
        raise InputError("Give --first-stress: your guess at the stress where a quarter fail.")
    table = survey_told(chosen, form)
    campaign = Campaign(**chosen, survey=table)
    campaign.save(file)
    settings, survey = campaign.settings, campaign.settings.survey
    warnings = [
        *(table.warnings if table else ()),
        *small_survey(survey, settings.alpha),
        *filter(None, [gpd_for_metal(settings.model())]),
    ]
    surveyed = survey and {"name": survey.name, "parts": len(survey.ids), "readings": len(survey)}
    show(
        as_json,
        {**vars(settings), "survey": surveyed, "warnings": warnings},
        f"Started {file}: {counted(settings.stages, 'stage')} of "
        f"{counted(settings.specimens, 'specimen')}, for the stress at which "
        f"{percent(settings.alpha)} fail.",
        campaign.analysis.describe_priors(),
    )
