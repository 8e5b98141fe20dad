"""`status`: the answer of a campaign so far."""

from dataclasses import asdict
from typing import Annotated, Any

from typer import Option

from bayes_split.analysis.analysis import Analysis
from bayes_split.campaign import Campaign
from bayes_split.cli import options as o
from bayes_split.cli.output import show, working
from bayes_split.reporting.listings import (
    check_listings,
    sampler_line,
)
from bayes_split.wording import counted


def show_analysis(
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
    tables = check_listings(checks, analysis.unit, analysis._quantity) if checks else []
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
    show_analysis(campaign.analysis, level, confidence, checks, as_json, done=campaign.done)
