"""A campaign's settings and survey as the first line of its journal."""

from dataclasses import fields

from bayes_split.campaign.journal import FORMAT, KIND, Entry
from bayes_split.campaign.settings import Settings
from bayes_split.families.distributions import KEY
from bayes_split.model.batches.survey import Survey

_NAMES = [item.name for item in fields(Settings)]
#: A campaign that needs no more than these stays in format 1, which every release opens.
_FORMAT_1 = _NAMES[: _NAMES.index("seed") + 1]
_FORMAT_2 = set(_NAMES[: _NAMES.index("search") + 1])


def header_of(settings: Settings) -> Entry:
    """Return the first entry of a new journal."""
    kept = {
        item.name: value
        for item in fields(Settings)
        if (value := getattr(settings, item.name)) != item.default or item.name in _FORMAT_1
    }
    survey = kept.pop("survey", None)
    version = 1 if len(kept) == len(_FORMAT_1) else 2 if kept.keys() <= _FORMAT_2 else FORMAT
    version = FORMAT if any(KEY in prior for prior in settings.priors.values()) else version
    header = {"type": KIND, "format": version, "settings": kept}
    return header if survey is None else {**header, "survey": survey.stored()}


def settings_of(header: Entry) -> Settings:
    """Return the settings that a journal starts with."""
    stored = header["settings"]
    survey = Survey(**header["survey"], weak=stored["weak"]) if "survey" in header else None
    return Settings(**stored, survey=survey)
