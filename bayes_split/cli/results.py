"""Commands that read results and infer from them."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from typer import Option

from bayes_split import campaign as campaigns
from bayes_split.campaign import Campaign, read_model
from bayes_split.campaign.journal import is_journal
from bayes_split.cli import options as o
from bayes_split.cli.output import check_target, show, tell, working
from bayes_split.design.flaws import fit_flaws
from bayes_split.errors import InputError, one_of
from bayes_split.inference.analysis import Analysis
from bayes_split.records import Estimate
from bayes_split.reporting.listings import (
    Listing,
    check_listings,
    cut_caveat,
    sampler_line,
    with_unit,
)
from bayes_split.tables import TrialTable, read_trials
from bayes_split.tables.vocabulary import same_unit
from bayes_split.tables.writing import write_csv
from bayes_split.wording import amount, counted

Output = Annotated[Path, Option("--output", "-o", help="The file to write.")]
_MODEL_KEYS = ("alpha", "family", "scatter", "priors", "unit")
#: The model options that each method can honour.
_METHODS = {
    "bayes": _MODEL_KEYS,
    "mle": ("alpha", "family", "unit"),
    "dixon-mood": ("alpha", "unit"),
    "backward": ("alpha", "family", "unit"),
}


def _read(path: Path, reading: dict[str, Any], **more: Any) -> TrialTable:
    table = read_trials(path, **reading, **more)
    tell(table.summary)
    return table


def _model(model: Path | None, **flags: Any) -> dict[str, Any]:
    from_file = read_model(model) if model else {}
    return {**{key: from_file[key] for key in _MODEL_KEYS if key in from_file}, **o.given(**flags)}


def _subject(
    file: Path, reading: dict[str, Any], model: dict[str, Any], **run: Any
) -> Campaign | Analysis:
    if not is_journal(file):
        return campaigns.fit(_read(file, reading), **model, **o.given(**run))
    if reading or model:
        raise InputError(f"{file} is a campaign, with its own model: leave out the table options.")
    return Campaign.open(file, **run)


def _show_analysis(
    analysis: Analysis, level: float, confidence: float, checked: bool, as_json: bool, **more: Any
) -> None:
    with working():
        estimate = analysis.estimate(level, confidence)
        checks = analysis.checks(confidence) if checked and analysis.groups else None
    data = {**estimate.to_dict(), **more, "diagnostics": asdict(analysis.diagnostics)}
    data["checks"] = checks and asdict(checks)
    basis = (
        f"From {counted(estimate.specimens, 'specimen')}, {counted(estimate.failures, 'failure')}"
    )
    if more:
        basis += "; the campaign is done" if more["done"] else "; the campaign is still running"
    caveat = filter(None, [checks and cut_caveat(checks, analysis.unit)])
    tables = [*caveat, *(check_listings(checks, analysis.unit) if checks else [])]
    show(as_json, data, estimate, f"{basis}. {sampler_line(analysis.diagnostics)}", *tables)


def status(
    file: o.CampaignFile,
    level: o.Level = 0.9,
    confidence: o.Confidence = 0.95,
    checks: Annotated[bool, Option(help="Also check the model.")] = True,
    engine: o.Engine = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Give the allowable stress so far, with checks of the model."""
    campaign = Campaign.open(file, engine=engine, seed=seed)
    _show_analysis(campaign.analysis, level, confidence, checks, as_json, done=campaign.done)


def _frequentist(
    method: str, table: TrialTable, model: dict[str, Any], seed: int, **bounds: Any
) -> Estimate:
    from bayes_split import comparison

    unit = model.pop("unit", table.unit)
    if method == "mle":
        estimate = comparison.fit_mle(table, **model, **bounds)
    elif method == "backward":
        estimate = comparison.fit_backward(table, **model, seed=seed)
    else:
        estimate = comparison.dixon_mood(table, **model)
    return replace(estimate, unit=unit, warnings=(*table.warnings, *estimate.warnings))


@o.reads_table(o.TRIAL_OPTIONS)
def fit(
    file: o.AnyFile,
    reading: dict[str, Any],
    method: Annotated[str, Option(help=", ".join(_METHODS) + ".")] = "bayes",
    alpha: o.Alpha = None,
    family: o.Family = None,
    scatter: o.Scatter = None,
    unit: o.Unit = None,
    model: o.Model = None,
    level: o.Level = 0.9,
    confidence: o.Confidence = 0.95,
    checks: Annotated[bool, Option(help="Also check the Bayesian model.")] = False,
    engine: o.Engine = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Give the allowable stress from any pass/fail results, such as a staircase."""
    usable = _METHODS[one_of("method", method, _METHODS)]
    chosen = _model(model, alpha=alpha, family=family, scatter=scatter, unit=unit)
    if method == "dixon-mood" and chosen.get("family") == "normal":
        del chosen["family"]
    if unusable := [key for key in chosen if key not in usable]:
        raise InputError(f"--method {method} cannot use {' or '.join(unusable)}.")
    if is_journal(file):
        campaign = Campaign.open(file)
        table = TrialTable(
            campaign.groups, campaign.settings.unit, "", tuple(campaign.file_warnings)
        )
        own = {key: getattr(campaign.settings, key) for key in usable}
        if method == "backward" and own["family"] != "weibull":
            own["family"] = "gpd"
        chosen = {**own, **({"priors": {}} if family and "priors" in own else {}), **chosen}
    else:
        table = _read(file, reading)
    if method == "bayes":
        analysis = campaigns.fit(table, **chosen, **o.given(engine=engine, seed=seed))
        _show_analysis(analysis, level, confidence, checks, as_json)
        return
    estimate = _frequentist(method, table, chosen, seed or 0, level=level, confidence=confidence)
    parameters = ", ".join(f"{k} {amount(v, digits=5)}" for k, v in estimate.parameters.items())
    show(as_json, estimate.to_dict(), estimate, f"{estimate.family}: {parameters}")


@o.reads_table(o.TRIAL_OPTIONS)
def report(
    file: o.AnyFile,
    output: Output,
    reading: dict[str, Any],
    title: Annotated[str | None, Option(help="The heading.  [default: the file's name]")] = None,
    alpha: o.Alpha = None,
    family: o.Family = None,
    scatter: o.Scatter = None,
    unit: o.Unit = None,
    model: o.Model = None,
    level: o.Level = 0.9,
    confidence: o.Confidence = 0.95,
    engine: o.Engine = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Write one self-contained HTML report."""
    from bayes_split.reporting.report import write_report

    check_target(output, (".html", ".htm"), file)
    chosen = _model(model, alpha=alpha, family=family, scatter=scatter, unit=unit)
    subject = _subject(file, reading, chosen, engine=engine, seed=seed)
    with working():
        write_report(subject, output, title=title or file.name, level=level, confidence=confidence)
        estimate = subject.estimate(level, confidence)
    show(as_json, {**estimate.to_dict(), "output": str(output)}, estimate, f"Wrote {output}")


@o.reads_table(o.TRIAL_OPTIONS)
def export(
    file: o.AnyFile,
    output: Output,
    reading: dict[str, Any],
    alpha: o.Alpha = None,
    family: o.Family = None,
    scatter: o.Scatter = None,
    unit: o.Unit = None,
    model: o.Model = None,
    engine: o.Engine = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Write the results as .csv, or the posterior as .nc for ArviZ."""
    check_target(output, (".nc", ".csv"), file)
    chosen = _model(model, alpha=alpha, family=family, scatter=scatter, unit=unit)
    subject = _subject(file, reading, chosen, engine=engine, seed=seed)
    analysis = subject.analysis if isinstance(subject, Campaign) else subject
    warnings = analysis._warnings
    if output.suffix.lower() == ".csv":
        header = [
            "stage",
            with_unit("stress", analysis.unit),
            "specimens",
            "failures",
            "weakened_to",
        ]
        stages = enumerate(analysis._stage_groups, 1)
        rows = ([n, *vars(group).values()] for n, stage in stages for group in stage)
        write_csv(output, [*header, "specimen_id", "note"], rows)
    else:
        from bayes_split.inference.compat import write_netcdf

        with working():
            write_netcdf(analysis.idata, output)
            warnings = analysis.estimate().warnings
    show(as_json, {"output": str(output), "warnings": warnings}, f"Wrote {output}")


@o.reads_table({"flaw_column": (str, "Heading or position of the flaw size."), **o.TRIAL_OPTIONS})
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
    trials, target = _read(table, reading, flaws=True), campaign and Campaign.open(campaign)
    if target and not same_unit(trials.unit, target.settings.unit):
        raise InputError(
            f"{table} is in {trials.unit} but the campaign is in {target.settings.unit}."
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
    data = {
        "curve": [{"flaw_size": d, "strength": s, "interval": ends} for d, s, *ends in points],
        "parameters": {name: float(np.median(draws)) for name, draws in curve.draws.items()},
        "warnings": [*trials.warnings, *curve.warnings],
    }
    rows = [
        [amount(d, digits=3), amount(s), f"{amount(a)} to {amount(b)}"] for d, s, a, b in points
    ]
    header = ["Flaw size", with_unit("Median strength", trials.unit), "90% interval"]
    note = f"`next` on {campaign} now also gives the flaw to machine." if campaign else ""
    show(as_json, data, Listing("Strength against flaw size", header, rows, note))
