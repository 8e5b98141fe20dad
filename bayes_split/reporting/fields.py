"""The options that have a field on the page, by whose labels the reports call them too."""

from pathlib import Path

from bayes_split.campaign.settings import Settings
from bayes_split.core.design_settings import Rig
from bayes_split.core.messages import Setting, message
from bayes_split.core.options import Option, options_of
from bayes_split.core.question import Question
from bayes_split.core.settings import Assumptions, Target
from bayes_split.tables.options import RESULTS

#: Fields that are no setting of an analysis or a campaign.
_OTHERS = {
    "cycles": Option("table cycles", label="Design life", hint="In the table's unit of cycles."),
    "by": Option("text", label="Side by side, by", hint="Each batch gets its own answer."),
    "outcomes_only": Option("tick", label="Ignore the lives"),
    "retest": Option("tick", label="This is a retest of a run-out"),
    "lot": Option("text", label="Lot"),
    "changed": Option("text", label="Changed rows"),
    "only_new": Option("tick", label="Record the new rows"),
    "again": Option("tick", label="Record it again anyway"),
    "survey_size": Option(label="Parts that you could screen"),
    "reading_quality": Option(
        label="Quality of the reading", hint="Its correlation with strength, 0 to 1."
    ),
}
_EVERY = options_of(Settings, Question) | RESULTS | _OTHERS
FIELDS = {name: option for name, option in _EVERY.items() if option.label}

#: Which column is which, and how else a table is read.
COLUMNS = [name for name in RESULTS if name in FIELDS and name.endswith("_column")]
READING = [name for name in RESULTS if name in FIELDS and name not in (*COLUMNS, "where")]
READING.append("cut_error")
RIG = list(options_of(Rig))
#: The forms give these a place of their own, and list every other setting with a label as further.
_PLACED = ("alpha", "life", "falling", "material", "family")
FURTHER = [
    name for name in options_of(Assumptions, Target) if name in FIELDS and name not in _PLACED
]


def _as_field(setting: Setting) -> str:
    if setting.name == "file":
        return Path(setting.value).name
    if setting.name == "undo":
        return "press Undo"
    field = FIELDS.get(setting.name, Option(label=setting.name.replace("_", " ").capitalize()))
    if setting.value and field.kind == "percent":
        return f"“{field.label}” as {100 * float(setting.value):g}%"
    return f"“{field.label}” {setting.value}".rstrip()


def in_fields(text: str) -> str:
    """Word a message with each setting as its field."""
    return message(text).worded(_as_field)
