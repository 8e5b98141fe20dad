"""`init`: start a campaign."""

from bayes_split.app.cli import options as o
from bayes_split.app.cli.output import show, tell
from bayes_split.app.subjects.surveys import start_campaign
from bayes_split.campaign.settings import Settings
from bayes_split.core.design_settings import Design
from bayes_split.core.errors import InputError
from bayes_split.core.options import options_of
from bayes_split.core.wording import amount, counted, percent

_OPTIONS = options_of(Design, Settings) | o.MODEL_FILE | o.survey_reading()


def _levels(text: str) -> list[float]:
    try:
        return [float(level) for level in text.split(",")]
    except ValueError:
        raise InputError(f"--levels takes stresses such as 10,12.5,16, not {text!r}.") from None


@o.takes(flags=o.bundled(_OPTIONS))
def init(
    file: o.CampaignFile, flags: o.Flags, details: o.Details = None, as_json: o.Json = False
) -> None:
    """Start a campaign in a new file."""
    if "levels" in flags:
        flags["levels"] = _levels(flags["levels"])
    campaign, summaries, warnings = start_campaign(flags)
    tell(*summaries)
    campaign.set_details(**o.details_of(details))
    campaign.save(file)
    settings, survey = campaign.settings, campaign.settings.survey
    surveyed = survey and {"name": survey.name, "parts": len(survey.ids), "readings": len(survey)}
    lines = [campaign.analysis.describe_priors()]
    if settings.required is not None:
        required = amount(settings.required, settings.unit, 6)
        lines.insert(0, f"It ends early once it is decided whether parts bear {required}.")
    show(
        as_json,
        {**vars(settings), "survey": surveyed, "warnings": warnings},
        f"Started {file}: {counted(settings.budget(settings.stages), 'specimen')} in "
        f"{counted(settings.stages, 'stage')}, by the {settings.design} design, "
        f"for the stress at which {percent(settings.alpha, 6)} fail.",
        *lines,
    )
