"""Everything that an answer says beyond its bound: further figures, warnings, notes and remedies.

A finding is a function ``(case, estimate) -> estimate``. It returns the estimate with whatever it
has to add, or unchanged. To add one, write it and put it in `FINDINGS`.
"""

from collections.abc import Callable

from bayes_split.analysis.findings import (
    batches,
    figures,
    lives,
    missing,
    model_fit,
    parts,
    priors,
    readings,
    remedies,
    results,
)
from bayes_split.analysis.findings.case import Case
from bayes_split.analysis.summary import summarise
from bayes_split.core.estimate import Estimate

Finding = Callable[[Case, Estimate], Estimate]

#: Sentences are shown in this order, so the gravest come first.
FINDINGS: tuple[Finding, ...] = (
    figures.what_was_tested,
    figures.parameters,
    figures.median_and_scatter,
    results.implausible,
    lives.design_life,
    lives.curve_misfits,
    lives.slope,
    readings.flipped,
    model_fit.sampling,
    model_fit.contradicted_family,
    model_fit.lone_failure,
    results.read_with_warnings,
    missing.results,
    batches.assumption,
    batches.cuts,
    batches.machined_flaws,
    readings.quality,
    batches.survey_size,
    model_fit.extrapolation,
    priors.long_tails,
    priors.material,
    priors.users_changes,
    parts.size,
    parts.inspection,
    parts.lots_to_come,
    results.retests,
    results.strengths,
    figures.standard,
    remedies.unused_lives,
    remedies.more_tests,
    remedies.only_those_possible,
)


def examined(case: Case) -> Estimate:
    """Return the estimate with all its findings."""
    estimate = summarise(case.posterior, case.trials)
    for finding in FINDINGS:
        estimate = finding(case, estimate)
    return estimate
