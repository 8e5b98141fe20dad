"""One self-contained HTML file from which someone else can check the answer."""

import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from bayes_split.analysis.analysis import Analysis
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.programme import Programme
from bayes_split.analysis.questions import point
from bayes_split.analysis.questions.each_condition import each_condition
from bayes_split.analysis.recipe import recipe_of
from bayes_split.campaign import Campaign
from bayes_split.campaign.outlook import outcomes_of
from bayes_split.core.answer import Listing
from bayes_split.core.details import checked_details
from bayes_split.core.errors import UsedUp
from bayes_split.core.files import write_whole
from bayes_split.core.records import Step
from bayes_split.core.wording import amount, heading
from bayes_split.reporting import listings, plots
from bayes_split.reporting.conditions import programme_pictures, programme_report
from bayes_split.reporting.page import RESULTS_HASH, Picture, Report, picture
from bayes_split.reporting.parts import inspection, lot_plot
from bayes_split.reporting.record import (
    campaign_record,
    data_hash,
    independent,
    specimens_listing,
    table_record,
)
from bayes_split.reporting.settings import settings_of
from bayes_split.reporting.weibull import has_weibull_fit, weibull_plot

_MOST_RUNGS = 1000


def pictures(analysis: Analysis, confidence: float = 0.95, brief: bool = False) -> list[Picture]:
    """Return the plots that suit these results, the main one first.

    If `brief`, they are only those for the bench.
    """
    trials, drawn = analysis.fitted.trials, list[Picture]()
    if not len(trials):
        return []

    def draw(plot: Callable[..., Any], caption: str, **options: Any) -> None:
        drawn.append(picture(plot, analysis, caption, is_main=not (drawn or brief), **options))

    if analysis.fitted.model.batches.survey and trials.marked.any():
        draw(plots.readings, "Each result by its reading, with the fitted curves.")
    if trials.cycles.any():
        draw(plots.sn_curve, "The lives, and the curves with 90% bands.", confidence=confidence)
    measured = any(group.is_strength for group in analysis.groups)
    caption = "The fitted tail. Results are scaled to stand for all parts."
    if measured:
        caption = "The strengths, and the law that is fitted to their tail."
    draw(plots.failure_curve, caption, confidence=confidence)
    if len(analysis.groups) <= _MOST_RUNGS and not (brief or measured):
        draw(plots.ladder, f"What was tested, and how many {analysis.fitted.words.failed}.")
    if len(analysis.fitted.stages) > 1:
        draw(plots.narrowing, "The answer after each stage.")
    if not brief:
        draw(plots.prior_posterior, "What the tests added to the prior.")
    if not brief and len(analysis.fitted.counts):
        draw(plots.predictive_check, "Results against the fitted model's predictions.")
    return drawn


def _outcomes_listing(campaign: Campaign, step: Step) -> Listing:
    rows = [
        [str(outcome.failures), amount(outcome.estimate, digits=3), outcome.then]
        for outcome in outcomes_of(campaign, step)
    ]
    settings = campaign.settings
    header = [f"If this many {settings.words.fail}", heading("Estimate", settings.unit), "Then"]
    note = "A preview by the fast engine."
    if step.parts is not None:
        note += " The weakest-looking parts are taken to fail first."
    return Listing("After the next group", header, rows, note)


def _with_next_step(report: Report, campaign: Campaign) -> Report:
    try:
        step = campaign.recommend(note=False)
    except UsedUp as error:
        return replace(report, next_lines=[error.message])
    lines = listings.step_lines(step, campaign.settings)
    lines += [text for text in step.warnings if text not in report.answer.warnings]
    outcomes = None if step.life or step.measured else _outcomes_listing(campaign, step)
    return replace(report, next_lines=lines, outcomes=outcomes)


def _stamps(analysis: Analysis) -> dict[str, str]:
    stamps = {
        "Sampler": listings.sampler_line(analysis.diagnostics),
        "Engine and seed": f"{analysis.diagnostics.engine}, seed {analysis.fitted.history.seed}",
        RESULTS_HASH: data_hash(analysis.fitted.evidence.groups),
    }
    if survey := analysis.fitted.model.batches.survey:
        stamps["SHA-256 of the survey"] = survey.digest
    return stamps | {
        "Settings": json.dumps(recipe_of(analysis.fitted.evidence), ensure_ascii=False)
    }


def report_on(
    fitted: Fitted, title: str = "", *, campaign: Campaign | None = None, is_refitted: bool = False
) -> Report:
    """A `campaign` gives its record, and its next step unless it `is_refitted` by another model."""
    analysis, confidence = Analysis(fitted), fitted.confidence
    estimate, evidence = point.estimate(fitted), fitted.evidence
    if campaign is not None:
        record = campaign_record(campaign, evidence.labels)
    else:
        record = table_record(evidence, fitted.model.batches.survey)
    calibration = specimens_listing([evidence.calibration], evidence.labels, evidence.quantity)
    gain_tables, gain_plots = inspection(analysis, confidence)
    lot_plots = []
    if estimate.lots:
        lot_plots.append(picture(lot_plot, estimate, "Each lot, and lots to come."))
    weibull_plots = []
    if has_weibull_fit(estimate):
        caption = "All the strengths on Weibull paper."
        weibull_plots.append(picture(weibull_plot, estimate, caption, groups=analysis.groups))
    report = Report(
        title=title,
        answer=estimate.answer,
        record=record,
        pictures=[*pictures(analysis, confidence), *lot_plots, *weibull_plots, *gain_plots],
        settings=settings_of(fitted),
        results=[replace(calibration, title="Flaw calibration"), *gain_tables],
        assumptions=[independent(evidence.words), *analysis.describe_priors().splitlines()],
        checks=listings.check_listings(analysis, confidence),
        stamps=_stamps(analysis),
        cycle=evidence.cycle,
    )
    if campaign is not None and not is_refitted and not campaign.done:
        report = _with_next_step(report, campaign)
    return report


def report_of(
    subject: Campaign | Analysis | Programme,
    title: str = "",
    level: float = 0.9,
    confidence: float = 0.95,
) -> Report:
    if isinstance(subject, Programme):
        each = each_condition(subject.fitted, level=level, confidence=confidence)
        return programme_report(
            subject.fitted, each, title, programme_pictures(subject.fitted, each)
        )
    campaign = subject if isinstance(subject, Campaign) else None
    analysis = subject.analysis if isinstance(subject, Campaign) else subject
    return report_on(
        analysis.fitted.asked(level=level, confidence=confidence), title, campaign=campaign
    )


def write_report(
    subject: Campaign | Analysis | Programme,
    path: str | Path,
    *,
    title: str = "",
    level: float = 0.9,
    confidence: float = 0.95,
    details: Mapping[str, str] | None = None,
    appendix: bool = True,
) -> None:
    """Write the report of a campaign, or of what `fit` or `fit_conditions` returned.

    Parameters
    ----------
    subject : Campaign, Analysis or Programme
        What to report.
    path : str or Path
        The HTML file to write.
    title : str
        The report's title.
    level : float
        The probability within the central interval.
    confidence : float
        The confidence of the one-sided bound.
    details : dict, optional
        As for `Campaign.set_details`. They go over a campaign's own.
    appendix : bool
        End it with the statistics: the priors, the checks and their plots.

    Examples
    --------
    >>> from bayes_split.reporting.report import write_report
    >>> from bayes_split import Group, fit
    >>> groups = [Group(340, 20, 1), Group(370, 20, 6), Group(400, 20, 15)]
    >>> analysis = fit(groups, alpha=0.01, engine="fast")
    >>> write_report(analysis, "report.html", title="Lot 12", details={"material": "42CrMo4"})
    """
    details = checked_details(details or {})
    write_whole(path, report_of(subject, title, level, confidence).html(details, appendix=appendix))
