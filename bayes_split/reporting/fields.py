"""The options that have a field on the page, by whose labels the reports call them too."""

from pathlib import Path

from bayes_split.campaign.settings import Settings
from bayes_split.core.design_settings import Rig
from bayes_split.core.messages import ITSELF, VALUE_ALONE, Setting, message
from bayes_split.core.options import Option, options_of
from bayes_split.core.question import Question
from bayes_split.core.service_settings import WANTED, Service
from bayes_split.core.settings import Assumptions, Target
from bayes_split.tables.options import LOADS, RESULTS

#: Fields that are no setting of an analysis or a campaign.
_OTHERS = {
    "by": Option("text", label="Column that names the batch"),
    "over": Option("text", label="Column of the condition", hint="Such as R or temperature."),
    "for_": Option("text", label="For the condition", hint="Tested, or between those tested."),
    "scale": Option("text", label="Scale of the condition", hint="ratio, log or linear"),
    "baseline": Option("text", label="The old batch", hint="The others are compared with it."),
    "margin": Option(
        "percent", label="Margin", hint="To decide whether a median is worse by more than this."
    ),
    "margin_on": Option("text", label="The margin is on"),
    "strength": Option(label="Median strength that you expect"),
    "reliability": Option(
        "percent", label="Reliability", hint="The share that must fire, or must not."
    ),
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
_EVERY = options_of(Settings, Question, Service) | RESULTS | WANTED | LOADS | _OTHERS
FIELDS = {name: option for name, option in _EVERY.items() if option.label}
#: What a firing test calls those fields whose labels speak of fatigue.
FIRING_LABELS = {
    "alpha": "Share that fires",
    "falling": "Fewer fire as the level rises",
    "first_stress": "First level",
    "max_stress": "Highest level",
    "min_stress": "Lowest level",
    "required": "Required level",
    "resolution": "Smallest step of level",
    "total": "Shots in all",
}

#: Which column is which, and how else a table is read.
COLUMNS = [name for name in RESULTS if name in FIELDS and name.endswith("_column")]
READING = [name for name in RESULTS if name in FIELDS and name not in (*COLUMNS, "where")]
READING.append("cut_error")
#: How the damage of service loads is summed, and how their file is read.
OF_LOADS = ["damage_sum", "walker", "miner", *LOADS]
#: The fields that hold a stress, which may be typed with its unit.
STRESSES = (
    *("first_stress", "min_stress", "max_stress", "resolution", "step", "low", "high", "sigma"),
    *("required", "at", "strength"),
)
RIG = list(options_of(Rig))
#: The forms give these a place of their own, and list every other setting with a label as further.
_PLACED = ("alpha", "life", "falling", "material", "family", "required", "slope")
FURTHER = [
    name for name in options_of(Assumptions, Target) if name in FIELDS and name not in _PLACED
]


def _as_field(setting: Setting) -> str:
    if setting.name == "file":
        return Path(setting.value).name
    if setting.name == "undo":
        return "press Undo"
    is_percent = setting.name in FIELDS and FIELDS[setting.name].kind == "percent"
    if setting.value.startswith(VALUE_ALONE):
        return f"{100 * float(setting.flag):g}%" if is_percent else setting.flag
    field = FIELDS.get(setting.name, Option(label=setting.name.replace("_", " ").capitalize()))
    if setting.value == ITSELF:
        return f"“{field.label}”"
    if setting.value and is_percent:
        return f"“{field.label}” as {100 * float(setting.value):g}%"
    return f"“{field.label}” {setting.value}".rstrip()


def in_fields(text: str) -> str:
    """Word a message with each setting as its field."""
    return message(text).worded(_as_field)
