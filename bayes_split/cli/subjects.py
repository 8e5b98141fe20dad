"""From a command's file and flags to the results and the model that they name."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from bayes_split.analysis.analysis import Analysis
from bayes_split.batches.base import Batches
from bayes_split.campaign import Campaign, read_model
from bayes_split.campaign.journal import is_journal
from bayes_split.campaign.recipe import campaign_recipe
from bayes_split.campaign.table_fit import campaign_table, fit_table, read_for
from bayes_split.cli import options as o
from bayes_split.cli.output import tell
from bayes_split.errors import InputError
from bayes_split.tables import TrialTable
from bayes_split.tables.surveys import SurveyTable, read_survey
from bayes_split.tables.trials import read_results

MODEL_KEYS = ("alpha", "family", "scatter", "priors", "unit", "falling")
_LAB_KEYS = ("cut_error", "flaw_bias", "flaw_error")
#: The flags of every command that analyses results.
ANALYSES = o.takes(model=[o.QUESTION, o.MODEL], reading=[o.TRIALS], lab=[o.LAB, o.SECOND_FILE])

Flags = dict[str, Any]


def read_told(path: Path, reading: Flags, batches: Batches, **more: Any) -> TrialTable:
    table = read_results(path, batches, **reading, **more)
    tell(table.summary)
    return table


def survey_told(lab: Flags, form: Flags) -> SurveyTable | None:
    """Read the survey that the flags name, and take the flags that did so out of `lab`."""
    if "survey" not in lab:
        if form:
            raise InputError(f"--{next(iter(form)).replace('_', '-')} needs a --survey to read.")
        return None
    named = {"reading_column": lab.pop("reading_column", None), "need_ids": not lab.get("machined")}
    survey = read_survey(lab.pop("survey"), **named, **form)
    tell(survey.summary)
    return survey


def with_model_file(model: Flags, lab: Flags) -> tuple[Flags, Flags]:
    """Return the model's and the lab's settings, from the flags over any model file."""
    stored = read_model(model.pop("model")) if "model" in model else {}
    first, second = (
        {k: stored[k] for k in keys if k in stored} for keys in (MODEL_KEYS, _LAB_KEYS)
    )
    return first | model, second | lab


def table_of(file: Path, reading: Flags, lab: Flags) -> tuple[TrialTable, Flags]:
    """Return the results in a table or a campaign, and the lab's settings with its survey read."""
    if is_journal(file):
        if reading or lab.keys() - set(_LAB_KEYS):
            raise InputError(
                "A campaign holds its own results and survey: leave out the table options."
            )
        state = (campaign := Campaign.open(file))._state()
        table = campaign_table(state, campaign_recipe(state), campaign.file_warnings)
        return table, {**lab, "survey": state.settings.survey}
    lab = dict(lab)
    form = {k.removeprefix("survey_"): lab.pop(k) for k in o.SECOND_FILE.options if k in lab}
    try:
        lab["survey"] = survey = survey_told(lab, form)
    except InputError as error:
        own = "|".join(name.replace("_", "-") for name in o.SURVEY_FILE.options)
        raise InputError(re.sub(f"--(?={own})", "--survey-", str(error))) from None
    table = read_for(file, lab, **reading)
    tell(table.summary)
    return replace(table, warnings=(*(survey.warnings if survey else ()), *table.warnings)), lab


def subject_of(
    file: Path, reading: Flags, model: Flags, lab: Flags, **run: Any
) -> Campaign | Analysis:
    model, lab = with_model_file(model, lab)
    if not is_journal(file):
        table, lab = table_of(file, reading, lab)
        return fit_table(table, model | lab | run)
    if reading or model or lab:
        raise InputError(f"{file} is a campaign, with its own model: leave out the table options.")
    return Campaign.open(file, **run)
