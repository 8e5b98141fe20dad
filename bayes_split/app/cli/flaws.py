"""`flaws`: strength against flaw size."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
from typer import Option

from bayes_split.analysis.findings.batches import NO_SURVEY
from bayes_split.app.cli import options as o
from bayes_split.app.cli.output import show, tell, working
from bayes_split.campaign import Campaign
from bayes_split.campaign.design.flaws import fit_flaws
from bayes_split.core.answer import Listing
from bayes_split.core.errors import InputError
from bayes_split.core.wording import amount, heading
from bayes_split.tables import read_trials
from bayes_split.tables.vocabulary import read_heading, same_unit


@o.takes(reading=o.TRIALS)
def flaws(
    table: o.TableFile,
    reading: dict[str, Any],
    campaign: Annotated[
        Path | None, Option(metavar="FILE", help="Give the curve to this campaign.")
    ] = None,
    engine: o.Engine = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Fit strength against flaw size, from pass/fail trials on flawed specimens."""
    trials, target = read_trials(table, flaws=True, **reading), campaign and Campaign.open(campaign)
    tell(trials.summary)
    if target and not same_unit(trials.unit, target.settings.unit):
        raise InputError(
            f"{table} is in {trials.unit} but the campaign is in {target.settings.unit}."
        )
    survey = target.settings.survey if target else None
    if survey and not same_unit(trials.flaw_unit or "", surveyed := read_heading(survey.name).unit):
        raise InputError(
            f"The flaws in {table} are in {trials.flaw_unit}, but the survey's in {surveyed}."
        )
    sizes = trials.flaw_sizes or []
    with working():
        curve = fit_flaws(sizes, trials.groups, engine or "pymc", seed or 0)
    if target:
        target.calibrate_flaws(sizes, trials.groups)
    points = [
        (size, *curve.strength(size))
        for size in np.linspace(curve.smallest, curve.largest, 7).tolist()
    ]
    data: dict[str, Any] = {
        "curve": [{"flaw_size": d, "strength": s, "interval": ends} for d, s, *ends in points],
        "parameters": {name: float(np.median(draws)) for name, draws in curve.draws.items()},
        "warnings": [*trials.warnings, *curve.warnings],
    }
    if target and not target.settings.machined:
        data["warnings"] = [NO_SURVEY, *data["warnings"]]
    rows = [
        [amount(d, digits=3), amount(s), f"{amount(a)} to {amount(b)}"] for d, s, a, b in points
    ]
    header = ["Flaw size", heading("Median strength", trials.unit), "90% interval"]
    note = f"`next` on {campaign} now also gives the flaw to machine." if campaign else ""
    if target and target.settings.machined:
        note = f"These trials now count as evidence in {campaign}."
    show(as_json, data, Listing("Strength against flaw size", header, rows, note))
