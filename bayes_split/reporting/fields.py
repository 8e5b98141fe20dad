"""What each setting is called on the page and in a report, and how the page asks for it."""

from dataclasses import dataclass
from pathlib import Path

from bayes_split.core.messages import Setting, message


@dataclass(frozen=True)
class Field:
    """`kind` is "number", "whole", "cycles", "percent", "text" or "tick"."""

    label: str
    kind: str = "number"
    hint: str = ""


#: How a table is read, beyond which column is which.
READING = {
    "failure_value": Field("Value that marks a failure", "text"),
    "runout_cycles": Field("Life that counts as a run-out", "cycles"),
    "step": Field("Size of a step", hint="If each specimen went up in steps until it broke."),
    "cut_error": Field("How far the cuts may be off", "percent", "0 takes them as exact."),
    "sheet": Field("Sheet", "text"),
    "decimal": Field("Decimal", "text", "point or comma"),
    "voided": Field("Hidden or cancelled rows", "text", "skip or keep"),
    "encoding": Field("Encoding", "text", "Such as cp1252"),
    "header_row": Field("Row of the headings", "whole", "0 if there are none."),
    "lot_columns": Field("Columns that are lots", "text", "Of strengths, such as 1,2,3"),
}
COLUMNS = {
    "stress_column": Field("Stress", "text"),
    "outcome_column": Field("Outcome, or count of failures", "text"),
    "specimens_column": Field("Count of specimens", "text"),
    "strength_column": Field("Breaking strength", "text"),
    "cycles_column": Field("Cycles", "text"),
    "weakened_column": Field("Weakened to", "text"),
    "id_column": Field("Specimen id", "text"),
}
RIG = {
    "min_stress": Field("Lowest stress"),
    "max_stress": Field("Highest stress"),
    "resolution": Field("Smallest step of stress"),
    "levels": Field("Or its only levels", "text", "With spaces between: 10 12.5 16"),
}
#: These serve ordinary specimens only.
ORDINARY = {"falling": Field("Fewer fail as the stress rises", "tick")}
FIELDS = {
    **(READING | COLUMNS | RIG | ORDINARY),
    "alpha": Field("Share that may fail", "percent", "50 gives the median."),
    "scatter": Field("Known scatter", "percent", "Standard deviation over mean, from other tests."),
    "size_ratio": Field("Size of the parts", hint="Their stressed volume over the specimens'."),
    "reject": Field("Share rejected", "percent", "The worst-looking, by the same reading."),
    "lots": Field("Lots", "text", "For an answer about lots still to come."),
    "material": Field("Material", "text"),
    "unit": Field("Unit", "text", "Only a label."),
    "cycles": Field("Design life", "cycles", "In the table's unit of cycles."),
    "where": Field("Keep only rows with", "text", "Such as batch=1"),
    "by": Field("Side by side, by", "text", "Each batch gets its own answer."),
    "first_stress": Field("First stress", hint="Where a quarter may fail; for a staircase, half."),
    "life": Field("Design life", "cycles", "The cycles that parts must last."),
    "outcomes_only": Field("Ignore the lives", "tick"),
    "measured": Field("Each specimen is loaded until it breaks", "tick"),
    "retest": Field("This is a retest of a run-out", "tick"),
    "low": Field("Low", hint="A stress well below the median."),
    "high": Field("High", hint="A stress well above it."),
    "sigma": Field("Guess at the standard deviation"),
    "weak": Field("Which readings look weak", "text"),
    "lot": Field("Lot", "text"),
    "changed": Field("Changed rows", "text"),
    "only_new": Field("Record the new rows", "tick"),
    "again": Field("Record it again anyway", "tick"),
    "family": Field("Family", "text", "The shape assumed for the law of strength."),
    "confidence": Field("Confidence", "percent", "How sure the bound is."),
    "precision": Field("Precision", "percent", "How far the bound may lie below the estimate."),
    "total": Field("Specimens in all", hint="How many can you test?"),
    "survey_size": Field("Parts that you could screen"),
    "reading_quality": Field(
        "Quality of the reading", hint="Its correlation with strength, 0 to 1."
    ),
}


def _as_field(setting: Setting) -> str:
    if own := {"file": Path(setting.value).name, "undo": "press Undo"}.get(setting.name):
        return own
    field = FIELDS.get(setting.name, Field(setting.name.replace("_", " ").capitalize()))
    if setting.value and field.kind == "percent":
        return f"“{field.label}” as {100 * float(setting.value):g}%"
    return f"“{field.label}” {setting.value}".rstrip()


def in_fields(text: str) -> str:
    """Word a message with each setting as its field."""
    return message(text).worded(_as_field)
