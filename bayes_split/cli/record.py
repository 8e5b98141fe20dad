"""`record`: add results to a campaign."""

import csv
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
from typer import Option

from bayes_split.analysis.cautions import flipped
from bayes_split.batches.choice import choose_batches
from bayes_split.campaign import Campaign
from bayes_split.campaign.results import Reported, slip_warnings
from bayes_split.cli import options as o
from bayes_split.cli.options import Flags
from bayes_split.cli.output import show, tell
from bayes_split.errors import InputError
from bayes_split.messages import Alarm
from bayes_split.model.likelihood import Trials
from bayes_split.records import Group
from bayes_split.reporting.entries import entry_text, results_text
from bayes_split.reporting.listings import cut_text
from bayes_split.sequential import Cut
from bayes_split.tables import TrialTable
from bayes_split.tables.trials import read_results
from bayes_split.tables.vocabulary import same_unit
from bayes_split.wording import amount

_RESULT = o.Bundle(
    "Options",
    {
        "failures": (int, "How many failed."),
        "specimens": (int, "How many were tested, if not as `next` said."),
        "stress": (float, "The stress applied, if not as `next` said."),
        "cycles": (list[str], "When it failed or was stopped. For several parts, ID=CYCLES each."),
        "strength": (list[str], "Where it broke. Repeat it for more; for parts, ID=STRENGTH."),
        "retest": (bool, "The specimen with this --id ran out earlier, at a lower stress."),
        "note": (str, "Free text to keep with the result."),
    },
)
_BATCH = o.Bundle(
    "Screened parts, machined flaws and cuts",
    {
        "failed": (list[str], "The ids of the parts that failed, with commas; or none."),
        "parts": (list[str], "All the parts tested, if not as `next` said."),
        "lost": (list[str], "Parts that can never be tested."),
        "flaw_size": (str, "The flaw really machined, or none, if not as `next` said."),
        "weakened_to": (str, "The cut, or none, if not as `next` said."),
        "cut_error": (float, "From now on, take all cuts as uncertain by this share."),
    },
)


def _mark(name: str, text: str) -> Cut:
    try:
        return None if text.lower() in ("none", "ordinary") else float(text)
    except ValueError:
        flag = name.replace("_", "-")
        raise InputError(f"--{flag} takes a number or none, not {text!r}.") from None


def _ids(campaign: Campaign, texts: list[str]) -> list[str]:
    """Split lists at their commas. An id that holds a comma, or is "none", is still that id."""
    survey, ids = campaign.settings.survey or (), []
    for text in texts:
        if text in survey:
            ids.append(text)
        elif text.strip().lower() != "none":
            ids += filter(str.strip, next(csv.reader([text.replace("\n", ",")]), []))
    return ids


def _numbers(flag: str, texts: list[str]) -> list[float] | dict[str, float]:
    """Return values that are all plain, or all given as ID=VALUE."""
    pairs = [text.rpartition("=")[::2] for text in texts]
    try:
        values = [float(value) for _, value in pairs]
    except ValueError:
        raise InputError(f"--{flag} takes one number each time, not {' '.join(texts)}.") from None
    names = [name.strip() for name, _ in pairs]
    if any(names) and (not all(names) or len(set(names)) < len(names)):
        raise InputError(f"Give each --{flag} its own ID=, or none of them.")
    return dict(zip(names, values)) if any(names) else values


def _table(
    campaign: Campaign, path: Path, marks: Flags, reading: Flags, cut_error: float | None
) -> tuple[TrialTable, list[str]]:
    state, unit = campaign._state(), campaign.settings.unit
    batches = state.batches if cut_error is None else choose_batches(cut_error=cut_error)
    if "flaw_size" in marks:
        reading = {"flaw_column": "none", **reading}
    table = read_results(
        path, batches, measured=state.settings.measured, lives=bool(state.settings.life), **reading
    )
    tell(table.summary)
    if not same_unit(table.unit, unit):
        raise InputError(
            f"{path} is in {table.unit} but the campaign is in {unit}. Convert it first."
        )
    asked = campaign._pending(state).weakened_to
    if "weakened_to" in marks and table.states_cuts:
        raise InputError(f"{path} has its own weakened_to column, so leave out --weakened-to.")
    if "weakened_to" not in marks and asked is not None and not table.states_cuts:
        raise InputError(
            f"{path} does not say whether its specimens were weakened. "
            f"Give --weakened-to {cut_text(asked)} or --weakened-to none."
        )
    groups = [replace(group, **marks) for group in table] if marks else table.groups
    warnings = list(table.warnings)
    if not (state.settings.life or any(g.is_strength or g.survived for g in groups)):
        warnings += filter(None, [flipped(Trials.of(groups), state.settings.question, fixed=True)])
    far = np.median([group.stress for group in groups]) / campaign._pending(state).stress
    if not 1 / 3 < far < 3:
        text = f"The stresses in {path} are {amount(far, digits=2)} times the campaign's."
        warnings.append(Alarm(f"{text} If they are in another unit, run `undo`."))
    if (error := table.settings.get("cut_error", 0)) > (cut_error or state.cut_error):
        text = f"The cuts in {path} were less sure than this campaign takes them to be."
        warnings.append(Alarm(f"{text} Record --cut-error {error:g} too."))
    return replace(table, groups=groups), warnings


@o.takes(told=[_RESULT, _BATCH], reading=[o.RESULTS])
def record(
    file: o.CampaignFile,
    told: Flags,
    reading: Flags,
    specimen_id: Annotated[str, Option("--specimen-id", "--id", help="The specimen's name.")] = "",
    close_stage: Annotated[
        bool, Option("--close-stage", help="End a stage that is short.")
    ] = False,
    source: Annotated[
        Path | None, Option("--from", metavar="TABLE", help="Record a table.")
    ] = None,
    only_new: Annotated[bool, Option("--only-new", help="Skip rows already imported.")] = False,
    again: Annotated[bool, Option("--again", help="Accept a repeated table or id.")] = False,
    as_json: o.Json = False,
) -> None:
    """Record a result, or a table of them."""
    campaign, cut_error = Campaign.open(file), told.pop("cut_error", None)
    warnings, unit = campaign.file_warnings, campaign.settings.unit
    marks: Flags = {
        name: _mark(name, told.pop(name)) for name in told.keys() & {"weakened_to", "flaw_size"}
    }
    told |= {name: _ids(campaign, told[name]) for name in told.keys() & {"failed", "parts", "lost"}}
    if "strength" in told:
        told["strengths"] = _numbers("strength", told.pop("strength"))
    if "cycles" in told:
        lives = _numbers("cycles", told["cycles"])
        if isinstance(lives, list) and len(lives) > 1:
            raise InputError("A life belongs to one specimen: record them one at a time.")
        told["cycles"] = lives[0] if isinstance(lives, list) else lives
    groups: list[Group] = []
    if source is not None:
        if any(value != "" for value in told.values()) or specimen_id or close_stage:
            raise InputError(
                "--from takes the results from the table: give no other result with it."
            )
        table, more = _table(campaign, source, marks, reading, cut_error)
        repeats = {"again": again, "only_new": only_new}
        groups = campaign.record_table(table, source.name, cut_error=cut_error, **repeats)
        warnings += more
    elif told.keys() & {"failures", "failed", "strengths"} and not (reading or only_new):
        result = Reported(specimen_id=specimen_id, **(told | marks))
        warnings += slip_warnings(
            campaign._state(), campaign._pending(campaign._state()), result.stress
        )
        groups = campaign._record(result, again, close_stage, cut_error)
    elif list(told) == ["lost"] and cut_error is None and not (marks or reading):
        campaign.lose(told["lost"])
    elif cut_error is not None and not (told or marks or reading):
        campaign.allow_cut_error(cut_error)
    else:
        asked = "--failed" if campaign.settings.screens else "--failures"
        asked = "--strength" if campaign.settings.measured else asked
        raise InputError(f"Give either {asked}, or --from TABLE with any options for reading it.")
    text = (
        results_text(groups, unit) if groups else entry_text(campaign._state().standing[-1], unit)
    )
    show(as_json, {"groups": list(map(vars, groups)), "warnings": warnings}, f"Recorded {text}")
