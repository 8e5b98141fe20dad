"""The options for reading a table, declared once for the flags and the page."""

from dataclasses import replace
from functools import partial

from bayes_split.core.options import Heading, Option

_reading = partial(Option, heading=Heading.TABLE)

#: How any file is read.
FILE = {
    "where": _reading(
        "texts",
        "Keep only the rows with COLUMN=VALUE. Repeat it for more.",
        label="Keep only rows with",
        hint="Such as batch=1",
    ),
    "sheet": _reading("text", "The workbook's sheet.", label="Sheet"),
    "decimal": _reading(
        "text", "The decimal mark: point or comma.", label="Decimal", hint="point or comma"
    ),
    "encoding": _reading(
        "text", "The text's encoding, such as cp1252.", label="Encoding", hint="Such as cp1252"
    ),
    "voided": _reading(
        "text",
        "skip or keep rows that are hidden, struck through or marked as void.",
        label="Hidden or cancelled rows",
        hint="skip or keep",
    ),
    "header_row": _reading(
        "whole",
        "The number of the row of headings, or 0 if there are none.",
        label="Row of the headings",
        hint="0 if there are none.",
    ),
}
#: A table of pass/fail results or lives.
TRIALS = {
    "stress_column": _reading("text", "Heading or position of the stress.", label="Stress"),
    "outcome_column": _reading(
        "text",
        "Heading or position of the outcome, or of the count of failures.",
        label="Outcome, or count of failures",
    ),
    "failure_value": _reading(
        "text",
        "The outcome that means a failure; several with commas.",
        label="Value that marks a failure",
    ),
    "specimens_column": _reading(
        "text",
        "Heading or position of the count of specimens, or none.",
        label="Count of specimens",
    ),
    "weakened_column": _reading(
        "text", "Heading or position of weakened_to, or none.", label="Weakened to"
    ),
    "flaw_column": _reading("text", "Heading or position of the flaw size."),
    "id_column": _reading("text", "Heading or position of the specimen's id.", label="Specimen id"),
    "cycles_column": _reading("text", "Heading or position of the cycles.", label="Cycles"),
    "runout_cycles": _reading(
        "table cycles",
        "A life of this many cycles or more is a run-out.",
        label="Life that counts as a run-out",
        hint="As the table writes it.",
    ),
    **FILE,
}
#: A table of any results, which may be strengths.
RESULTS = {
    "strength_column": _reading(
        "text",
        "Heading or position of the stress at which each specimen broke.",
        label="Breaking strength",
    ),
    "step": _reading(
        "number",
        "Each specimen broke within this much above the last step that it survived.",
        label="Size of a step",
        hint="If each specimen went up in steps until it broke.",
    ),
    "lot_columns": _reading(
        "text",
        "Columns that each hold one lot's strengths, such as 1,2,3.",
        label="Columns that are lots",
        hint="Of strengths, such as 1,2,3",
    ),
    **TRIALS,
}
SURVEY = {"id_column": Option("text", "Heading or position of the part's id."), **FILE}
READING_COLUMN = Option("text", "Heading or position of the survey's reading.", Heading.LAB)
_of_loads = partial(Option, heading=Heading.LOADS)
#: A table of service loads. The options of `FILE` apply too, with "loads_" before them.
LOADS = {
    "loads_are": _of_loads(
        "text", "range, amplitude, ends or history, unless the headings say.", label="The loads are"
    ),
    "loads_column": _of_loads("text", "Heading or position of the load.", label="Column of loads"),
    "count_column": _of_loads(
        "text", "Heading or position of each block's cycles, or none.", label="Column of counts"
    ),
    "mean_column": _of_loads(
        "text", "Heading or position of each block's mean, or none.", label="Column of means"
    ),
    "loads_ignore": _of_loads(
        "text",
        "Columns that do not bear on the damage, with commas between them.",
        label="Columns to set aside",
        hint="With commas between them.",
    ),
    "loads_scale": _of_loads(
        "number",
        "Multiply the loads by this, to give the tests' stress.",
        label="Multiply the loads by",
        hint="To give the tests' stress, in its unit.",
    ),
    **{
        f"loads_{name}": replace(option, heading=Heading.LOADS, label=f"{option.label} (loads)")
        for name, option in FILE.items()
    },
}
