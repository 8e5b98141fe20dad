"""From a command's file and flags to the results and the model that they name."""

from pathlib import Path
from typing import Any

from bayes_split import campaign as campaigns
from bayes_split.analysis.analysis import Analysis
from bayes_split.campaign import Campaign, read_model
from bayes_split.campaign.journal import is_journal
from bayes_split.cli import options as o
from bayes_split.cli.output import tell
from bayes_split.errors import InputError
from bayes_split.tables import TrialTable, read_trials

MODEL_KEYS = ("alpha", "family", "scatter", "priors", "unit")


def read_told(path: Path, reading: dict[str, Any], **more: Any) -> TrialTable:
    table = read_trials(path, **reading, **more)
    tell(table.summary)
    return table


def model_settings(model: Path | None, **flags: Any) -> dict[str, Any]:
    from_file = read_model(model) if model else {}
    return {**{key: from_file[key] for key in MODEL_KEYS if key in from_file}, **o.given(**flags)}


def subject_of(
    file: Path, reading: dict[str, Any], model: dict[str, Any], **run: Any
) -> Campaign | Analysis:
    if not is_journal(file):
        return campaigns.fit(read_told(file, reading), **model, **o.given(**run))
    if reading or model:
        raise InputError(f"{file} is a campaign, with its own model: leave out the table options.")
    return Campaign.open(file, **run)
