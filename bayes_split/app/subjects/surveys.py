"""The survey that plain values name, and a campaign started from them."""

from bayes_split.analysis.findings.batches import small_survey
from bayes_split.analysis.findings.model_fit import gpd_for_metal
from bayes_split.analysis.findings.priors import for_static_strengths
from bayes_split.app.subjects.base import Values
from bayes_split.campaign import Campaign, read_model
from bayes_split.core.errors import InputError
from bayes_split.core.messages import S, Setting
from bayes_split.tables.layout import FORM
from bayes_split.tables.surveys import SurveyTable, read_survey

#: The options for reading a survey.
SURVEY_FORM = (*(name for name in FORM if name != "lot_columns"), "id_column")


def take_survey(values: Values, prefix: str = "") -> SurveyTable | None:
    """Read the survey, and put it in `values` in place of the options for reading it."""
    form = {name: values.pop(prefix + name) for name in SURVEY_FORM if prefix + name in values}
    if "survey" not in values:
        if form:
            raise InputError(f"{Setting(prefix + next(iter(form)))} needs a {S.survey} to read.")
        return None
    form |= {"reading_column": values.pop("reading_column", None)}
    try:
        survey = read_survey(values["survey"], need_ids=not values.get("machined"), **form)
    except InputError as error:
        names = {name: prefix + name for name in SURVEY_FORM}
        error.args = (error.message.renamed(names),)
        raise
    values["survey"] = survey
    return survey


def start_campaign(values: Values) -> tuple[Campaign, list[str], list[str]]:
    """Return a new campaign, how any survey was read, and warnings."""
    filed = read_model(values["model"]) if "model" in values else {}
    values = {k: v for k, v in filed.items() if k != "specimens" or "total" not in values} | values
    values.pop("model", None)
    table = take_survey(values)
    settings = (campaign := Campaign(**values)).settings
    found = [
        small_survey(settings.survey, settings.question.specimen_share),
        gpd_for_metal(settings.model()),
    ]
    if settings.measured and settings.material:
        found.append(for_static_strengths(settings.material))
    read = ([table.summary], table.warnings) if table else ([], ())
    return campaign, read[0], [*read[1], *filter(None, found)]
