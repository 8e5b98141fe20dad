"""`status` and `fit`: the answer."""

from dataclasses import asdict, replace
from typing import Annotated, Any

from typer import Option

from bayes_split.analysis.analysis import Analysis
from bayes_split.analysis.findings import AS_IF_CUT
from bayes_split.batches.cuts import UnsurveyedFlaws
from bayes_split.campaign import Campaign
from bayes_split.campaign.journal import is_journal
from bayes_split.campaign.table_fit import fit_batches
from bayes_split.cli import options as o
from bayes_split.cli.output import show, working
from bayes_split.cli.subjects import (
    ANALYSES,
    MODEL_KEYS,
    Flags,
    results_of,
    table_of,
    with_model_file,
)
from bayes_split.errors import InputError, one_of
from bayes_split.records import Estimate
from bayes_split.reporting.listings import (
    check_listings,
    sampler_line,
)
from bayes_split.tables import TrialTable
from bayes_split.wording import amount, counted

#: The model options that each method can honour.
_METHODS = {
    "bayes": (*MODEL_KEYS, *o.LAB.options, *o.SECOND_FILE.options),
    "mle": ("alpha", "family", "unit"),
    "dixon-mood": ("alpha", "unit"),
    "backward": ("alpha", "family", "unit"),
}


def _show_analysis(
    analysis: Analysis, level: float, confidence: float, checked: bool, as_json: bool, **more: Any
) -> None:
    with working():
        estimate = analysis.estimate(level, confidence)
        checks = analysis.checks(confidence) if checked and len(analysis._trials) else None
    data = {**estimate.to_dict(), **more, "diagnostics": asdict(analysis.diagnostics)}
    data["checks"] = checks and asdict(checks)
    basis = (
        f"From {counted(estimate.specimens, 'specimen')}, {counted(estimate.failures, 'failure')}"
    )
    if more:
        basis += "; the campaign is done" if more["done"] else "; the campaign is still running"
    tables = check_listings(checks, analysis.unit) if checks else []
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


@ANALYSES
def fit(
    file: o.AnyFile,
    reading: Flags,
    model: Flags,
    lab: Flags,
    method: Annotated[str, Option(help=", ".join(_METHODS) + ".")] = "bayes",
    level: o.Level = 0.9,
    confidence: o.Confidence = 0.95,
    checks: Annotated[bool, Option(help="Also check the Bayesian model.")] = False,
    engine: o.Engine = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Give the allowable stress from any pass/fail results, such as a staircase."""
    usable = _METHODS[one_of("method", method, _METHODS)]
    chosen, lab = with_model_file(model, lab)
    if method == "dixon-mood" and chosen.get("family") == "normal":
        del chosen["family"]
    if unusable := [key for key in (*chosen, *filter(lab.get, lab)) if key not in usable]:
        raise InputError(f"--method {method} cannot use {' or '.join(unusable)}.")
    if is_journal(file):
        campaign = Campaign.open(file)
        table, batches = results_of(campaign, reading, lab)
        own = {key: getattr(campaign.settings, key) for key in usable if key in MODEL_KEYS}
        if method == "backward" and own["family"] != "weibull":
            own["family"] = "gpd"
        chosen = {
            **own,
            **({"priors": {}} if "family" in chosen and "priors" in own else {}),
            **chosen,
        }
    else:
        table, batches = table_of(file, reading, lab)
    if method == "bayes":
        analysis = fit_batches(table, batches, **chosen, **o.given(engine=engine, seed=seed))
        _show_analysis(analysis, level, confidence, checks, as_json)
        return
    estimate = _frequentist(method, table, chosen, seed or 0, level=level, confidence=confidence)
    if isinstance(batches, UnsurveyedFlaws):
        estimate = replace(estimate, warnings=(AS_IF_CUT, *estimate.warnings))
    parameters = ", ".join(f"{k} {amount(v, digits=5)}" for k, v in estimate.parameters.items())
    show(as_json, estimate.to_dict(), estimate, f"{estimate.family}: {parameters}")
