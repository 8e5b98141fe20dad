"""`init`: start a campaign."""

from typing import Annotated

from typer import Option

from bayes_split.app.cli import options as o
from bayes_split.app.cli.output import show, tell
from bayes_split.app.subjects.surveys import start_campaign
from bayes_split.core.errors import InputError
from bayes_split.core.wording import counted, percent

_RIG = o.Bundle(
    "The rig",
    {
        "resolution": (float, "The rig's smallest step of stress."),
        "min_stress": (float, "The rig's lowest stress."),
        "max_stress": (float, "The rig's highest stress."),
        "levels": (str, "The only stresses that the rig can apply, such as 10,12.5,16."),
    },
)
_DESIGN = o.Bundle(
    "The design",
    {
        "design": (str, "splitting, direct (ordinary specimens only), or a standard test."),
        "measured": (bool, "Each specimen is loaded until it breaks."),
        "stages": (int, "Stages.  [default: 5]"),
        "group_size": (int, "Specimens at a time, in a direct or a screened campaign."),
        "precision": (float, "Finish early; see `finish`."),
        "textbook": (bool, "No pilots; cut at the last stress."),
    },
)

_STANDARD = o.Bundle(
    "Standard tests (--design staircase, langlie, neyer or 3pod; 30 specimens in one stage)",
    {
        "step": (float, "The staircase's step. It starts at --first-stress."),
        "low": (float, "For the others: the low end of a range that holds the median."),
        "high": (float, "Its high end."),
        "sigma": (float, "For neyer and 3pod: a guess at the standard deviation."),
        "search": (int, "Specimens in 3pod's first two phases.  [default: half]"),
    },
)


def _levels(text: str) -> list[float]:
    try:
        return [float(level) for level in text.split(",")]
    except ValueError:
        raise InputError(f"--levels takes stresses such as 10,12.5,16, not {text!r}.") from None


@o.takes(
    flags=[o.QUESTION, _DESIGN, _STANDARD, _RIG, o.LAB, o.PARTS, o.MODEL, o.SURVEY_FILE, o.RUNNING]
)
def init(
    file: o.CampaignFile,
    flags: o.Flags,
    first_stress: Annotated[
        float | None, Option(help="Your guess at where a quarter fail.")
    ] = None,
    specimens: Annotated[int | None, Option(help="Specimens in each stage.  [default: 50]")] = None,
    total: Annotated[int | None, Option(help="Or the specimens in all: any number.")] = None,
    details: o.Details = None,
    as_json: o.Json = False,
) -> None:
    """Start a campaign in a new file."""
    flags |= o.given(first_stress=first_stress, specimens=specimens, total=total)
    flags |= {"levels": _levels(flags["levels"])} if "levels" in flags else {}
    campaign, summaries, warnings = start_campaign(flags)
    tell(*summaries)
    campaign.set_details(**o.details_of(details))
    campaign.save(file)
    settings, survey = campaign.settings, campaign.settings.survey
    surveyed = survey and {"name": survey.name, "parts": len(survey.ids), "readings": len(survey)}
    show(
        as_json,
        {**vars(settings), "survey": surveyed, "warnings": warnings},
        f"Started {file}: {counted(settings.budget(settings.stages), 'specimen')} in "
        f"{counted(settings.stages, 'stage')}, by the {settings.design} design, "
        f"for the stress at which {percent(settings.alpha, 6)} fail.",
        campaign.analysis.describe_priors(),
    )
