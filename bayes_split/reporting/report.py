"""One self-contained HTML file from which someone else can check the answer."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from bayes_split.analysis.analysis import Analysis
from bayes_split.campaign import Campaign
from bayes_split.core.answer import Listing
from bayes_split.core.details import checked_details
from bayes_split.core.errors import UsedUp
from bayes_split.core.files import write_whole
from bayes_split.core.records import Group, Step
from bayes_split.core.wording import amount, heading
from bayes_split.reporting import listings, plots
from bayes_split.reporting.page import RESULTS_HASH, Picture, Report, picture
from bayes_split.reporting.parts import inspection, lot_plot
from bayes_split.reporting.record import campaign_record, specimens_listing, table_record

_MOST_OUTCOMES, _MOST_RUNGS = 16, 1000


def data_hash(groups: list[Group]) -> str:
    """Return the SHA-256 of the results, in order, as a JSON list of their numbers."""
    rows = [
        [g.stress, g.weakened_to, g.specimens, g.failures]
        + [mark for mark in (g.reading, g.flaw_size) if mark is not None]
        + [{k: v} for k in ("cycles", "survived", "is_strength", "lot") if (v := getattr(g, k))]
        for g in groups
    ]
    return hashlib.sha256(json.dumps(rows).encode()).hexdigest()


def pictures(analysis: Analysis, confidence: float = 0.95, brief: bool = False) -> list[Picture]:
    """Return the plots that suit these results; if `brief`, only those for the bench."""
    if not len(analysis._trials):
        return []
    wanted: list[tuple[Any, str]] = [
        (
            partial(plots.failure_curve, confidence=confidence),
            "The fitted tail. Results are scaled to stand for all parts.",
        )
    ]
    measured = any(group.is_strength for group in analysis.groups)
    if measured:
        wanted[0] = wanted[0][0], "The strengths, and the law that is fitted to their tail."
    if analysis._trials.cycles.any():
        wanted.insert(
            0,
            (
                partial(plots.sn_curve, confidence=confidence),
                "The lives, and the curves with 90% bands.",
            ),
        )
    if analysis._history.model.batches.survey and analysis._trials.marked.any():
        wanted.insert(0, (plots.readings, "Each result by its reading, with the fitted curves."))
    if len(analysis.groups) <= _MOST_RUNGS and not (brief or measured):
        wanted.append((plots.ladder, "What was tested, and how many failed."))
    if len(analysis._stages) > 1:
        wanted.append((plots.narrowing, "The answer after each stage."))
    if not brief:
        wanted.append((plots.prior_posterior, "What the tests added to the prior."))
    if not brief and len(analysis._counts):
        wanted.append((plots.predictive_check, "Results against the fitted model's predictions."))
    return [picture(plot, analysis, caption) for plot, caption in wanted]


def _outcomes(campaign: Campaign, step: Step) -> Listing:
    """Return what would follow each outcome of the next group, or a spread of its outcomes."""
    stride = 1 if step.specimens < _MOST_OUTCOMES else -(-step.specimens // 12)
    rows, unit = [], campaign.settings.unit
    for failures in [*range(0, step.specimens, stride), step.specimens]:
        trial = campaign.preview()
        if step.parts is None:
            made: dict[str, Any] = {"weakened_to": step.weakened_to, "flaw_size": step.flaw_size}
            trial.record(failures, specimens=step.specimens, stress=step.stress, **made)
        else:
            trial.record(failed=step.parts[:failures], parts=step.parts, stress=step.stress)
        try:
            then = "The campaign is done" if trial.done else trial.recommend().describe(unit)
        except UsedUp:
            then = "The survey is used up"
        rows.append(
            [
                str(failures),
                amount(float(trial.analysis._posterior().allowable(0.5)), digits=3),
                then,
            ]
        )
    header = ["If this many fail", heading("Estimate", unit), "Then"]
    note = "A preview by the fast engine."
    note += " The weakest-looking parts are taken to fail first." * (step.parts is not None)
    return Listing("After the next group", header, rows, note)


def _assumptions(analysis: Analysis) -> list[str]:
    found = ["Specimens are independent, and stand for the parts in material, finish and loading."]
    return found + analysis.describe_priors().splitlines()


def report_of(
    subject: Campaign | Analysis, title: str = "", level: float = 0.9, confidence: float = 0.95
) -> Report:
    analysis = subject.analysis if isinstance(subject, Campaign) else subject
    estimate, unit, history = analysis.estimate(level, confidence), analysis.unit, analysis._history
    warnings, next_lines, outcomes = estimate.warnings, [], None
    if isinstance(subject, Campaign) and not subject.done:
        try:
            step = subject.recommend(note=False)
            next_lines = listings.step_lines(step, unit)
            outcomes = None if step.life or step.measured else _outcomes(subject, step)
            next_lines += [text for text in step.warnings if text not in warnings]
        except UsedUp as error:
            next_lines = [error.message]
    calibration = specimens_listing([analysis._calibration], unit, estimate.quantity)
    survey, (gains, drawn) = history.model.batches.survey, inspection(analysis, confidence)
    each = [picture(lot_plot, estimate, "Each lot, and lots to come.")] if estimate.lots else []
    return Report(
        title=title,
        answer=estimate._answer,
        record=campaign_record(subject)
        if isinstance(subject, Campaign)
        else table_record(analysis._stage_groups, unit, estimate.quantity, survey),
        pictures=[*each, *pictures(analysis, confidence), *drawn],
        results=[replace(calibration, title="Flaw calibration"), *gains],
        assumptions=_assumptions(analysis),
        checks=listings.check_listings(analysis, confidence),
        stamps={
            "Sampler": listings.sampler_line(analysis.diagnostics),
            "Engine and seed": f"{analysis.diagnostics.engine}, seed {history.seed}",
            RESULTS_HASH: data_hash(analysis._evidence),
            **({"SHA-256 of the survey": survey.digest} if survey else {}),
            "Settings": json.dumps(analysis._recipe, ensure_ascii=False),
        },
        next_lines=next_lines,
        outcomes=outcomes,
    )


def write_report(
    subject: Campaign | Analysis,
    path: str | Path,
    *,
    title: str = "",
    level: float = 0.9,
    confidence: float = 0.95,
    details: Mapping[str, str] | None = None,
) -> None:
    """Write the report of a campaign, or of what `fit` returned.

    `details` are as for `Campaign.set_details`, and go over a campaign's own.
    """
    details = checked_details(details or {})
    write_whole(path, report_of(subject, title, level, confidence).html(details))
