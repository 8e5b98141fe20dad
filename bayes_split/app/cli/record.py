"""`record`: add results to a campaign."""

import csv
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from bayes_split.app.cli import options as o
from bayes_split.app.cli.importing import record_sheet
from bayes_split.app.cli.options import Flags
from bayes_split.app.cli.output import confirmed, show
from bayes_split.campaign import Campaign
from bayes_split.campaign.imports import Import
from bayes_split.campaign.reported import Reported
from bayes_split.campaign.sheets import read_sheet
from bayes_split.campaign.slips import slips
from bayes_split.core.errors import InputError
from bayes_split.core.messages import Setting
from bayes_split.core.records import Group
from bayes_split.core.wording import one_line
from bayes_split.reporting.entries import entry_text, results_text

_RESULT = o.Bundle(
    "Options",
    {
        "failures": (int, "How many failed."),
        "specimens": (int, "How many were tested, if not as `next` said."),
        "stress": (float, "The stress applied, if not as `next` said."),
        "cycles": (list[str], "When it failed or was stopped. For several parts, ID=CYCLES each."),
        "strength": (list[str], "Where it broke. Repeat it for more; for parts, ID=STRENGTH."),
        "retest": (bool, "The specimen with this --id ran out earlier, at a lower stress."),
        "lot": (str, "The lot that it came from, if lots number their specimens anew."),
        "note": (str, "Free text to keep with the result, or why a part was lost."),
    },
)
_SHEET = o.Bundle(
    "Recording a table (--from)",
    {
        "only_new": (bool, "Leave out rows that repeat recorded results, though they have no id."),
        "changed": (
            str,
            "For changed rows: correct, skip or new. Or for each: 3=correct,7=new.",
        ),
        "dry_run": (bool, "Show which rows are new, known and changed, and record nothing."),
    },
)
_BATCH = o.Bundle(
    "Screened parts, machined flaws and cuts",
    {
        "failed": (list[str], "The ids of the parts that failed, with commas; or none."),
        "parts": (list[str], "All the parts tested, if not as `next` said."),
        "lost": (list[str], "Parts that cannot be tested."),
        "flaw_size": (str, "The flaw really machined, or none, if not as `next` said."),
        "weakened_to": (str, "The cut, or none, if not as `next` said."),
        "cut_error": (float, "From now on, take all cuts as uncertain by this share."),
    },
)


def _ids(campaign: Campaign, texts: list[str]) -> list[str]:
    """Split lists at their commas. An id that holds a comma, or is "none", is still that id."""
    survey, ids = campaign.settings.survey or (), []
    for text in texts:
        if text in survey:
            ids.append(text)
        elif text.strip().lower() != "none":
            ids += filter(str.strip, next(csv.reader([text.replace("\n", ",")]), []))
    return ids


def _numbers(
    flag: str, texts: list[str], read: Callable[[str], float] = float
) -> list[float] | dict[str, float]:
    """Return values that are all plain, or all given as ID=VALUE."""
    pairs = [text.rpartition("=")[::2] for text in texts]
    try:
        values = [read(value) for _, value in pairs]
    except ValueError:
        raise InputError(f"--{flag} takes one number each time, not {' '.join(texts)}.") from None
    names = [name.strip() for name, _ in pairs]
    if any(names) and (not all(names) or len(set(names)) < len(names)):
        raise InputError(f"Give each --{flag} its own ID=, or none of them.")
    return dict(zip(names, values)) if any(names) else values


@o.takes(told=[_RESULT, _BATCH], repeats=[_SHEET], reading=o.RESULTS)
def record(
    file: o.CampaignFile,
    told: Flags,
    repeats: Flags,
    reading: Flags,
    specimen_id: Annotated[str, Option("--specimen-id", "--id", help="The specimen's name.")] = "",
    close_stage: Annotated[
        bool, Option("--close-stage", help="End a stage that is short.")
    ] = False,
    source: Annotated[
        Path | None, Option("--from", metavar="TABLE", help="Record a table.")
    ] = None,
    again: Annotated[bool, Option("--again", help="Accept a repeated table or id.")] = False,
    as_json: o.Json = False,
) -> None:
    """Record a result, or a table of them."""
    campaign, cut_error = Campaign.open(file), told.pop("cut_error", None)
    warnings, settings = campaign.file_warnings, campaign.settings
    marks: Flags = {
        name: o.number_or_none(name, told.pop(name))
        for name in told.keys() & {"weakened_to", "flaw_size"}
    }
    told |= {name: _ids(campaign, told[name]) for name in told.keys() & {"failed", "parts", "lost"}}
    if "strength" in told:
        told["strengths"] = _numbers("strength", told.pop("strength"))
    if "cycles" in told:
        lives = _numbers("cycles", told["cycles"], partial(o.cycles, life=campaign.settings.life))
        if isinstance(lives, list) and len(lives) > 1:
            raise InputError("A life belongs to one specimen: record them one at a time.")
        told["cycles"] = lives[0] if isinstance(lives, list) else lives
    state = campaign.logbook.state()
    groups: list[Group] = []
    if source is not None:
        marks |= {"lot": told.pop("lot")} if "lot" in told else {}
        if any(value != "" for value in told.values()) or specimen_id or close_stage:
            raise InputError(
                "--from takes the results from the table: give no other result with it."
            )
        table = read_sheet(
            state, campaign.logbook.pending(state), source, marks, reading, cut_error
        )
        dry_run = repeats.pop("dry_run", False)
        sheet = Import(table, source.name, again, **repeats)
        record_sheet(campaign, table, sheet, cut_error, dry_run, as_json)
        return
    if reading or repeats:
        raise InputError(f"{Setting(next(iter(reading | repeats)))} is for a table: give --from.")
    if told.keys() & {"failures", "failed", "strengths"}:
        result = Reported(specimen_id=specimen_id, **(told | marks))
        warnings += confirmed(slips(state, campaign.logbook.pending(state), result), as_json)
        groups = campaign.logbook.record(result, again, close_stage, cut_error)
    elif told.keys() - {"note"} == {"lost"} and cut_error is None and not marks:
        campaign.lose(told["lost"], note=told.get("note", ""))
    elif cut_error is not None and not (told or marks):
        campaign.allow_cut_error(cut_error)
    else:
        asked = "--failed" if campaign.settings.screens else "--failures"
        asked = "--strength" if campaign.settings.measured else asked
        raise InputError(f"Give either {asked}, or --from TABLE with any options for reading it.")
    text = (
        results_text(groups, settings)
        if groups
        else entry_text(campaign.logbook.state().standing[-1], settings)
    )
    show(
        as_json,
        {"groups": list(map(vars, groups)), "warnings": warnings},
        f"Recorded: {one_line(text)}",
    )
