"""A campaign's settings and survey as the first line of its journal."""

from bayes_split.campaign.journal import Entry
from bayes_split.campaign.settings import Settings
from bayes_split.core.files import JOURNAL_KIND
from bayes_split.core.options import options_of
from bayes_split.model.batches.survey import Survey
from bayes_split.model.prior_changes import is_distribution

_FORMAT_OF_USERS_PRIORS = 3


def header_of(settings: Settings) -> Entry:
    """Return the first entry of a new journal, in the oldest format that can hold it.

    Format 1 has all its settings written out. Later ones are left out while at their defaults, so
    that earlier releases open the journal.
    """
    stored, formats = {}, []
    for name, option in options_of(Settings).items():
        value = getattr(settings, name)
        if option.journal_format == 1 or value != option.default:
            stored[name] = value
            formats.append(option.journal_format or 1)
    if any(map(is_distribution, settings.priors.values())):
        formats.append(_FORMAT_OF_USERS_PRIORS)
    survey = stored.pop("survey", None)
    header = {"type": JOURNAL_KIND, "format": max(formats), "settings": stored}
    return header if survey is None else {**header, "survey": survey.stored()}


def settings_of(header: Entry) -> Settings:
    """Return the settings that a journal starts with."""
    stored = header["settings"]
    survey = Survey(**header["survey"], weak=stored["weak"]) if "survey" in header else None
    return Settings(**stored, survey=survey)
