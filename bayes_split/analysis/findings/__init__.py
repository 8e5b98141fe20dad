"""Everything that an answer says beyond its bound: further figures, warnings, notes and remedies.

A finding is a function ``(case, estimate) -> estimate``. It returns the estimate with whatever it
has to add, or unchanged. To add one, write it and put it in `FINDINGS`.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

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
    requirement,
    results,
    standards,
)
from bayes_split.analysis.findings.case import Case
from bayes_split.analysis.summary import summarise
from bayes_split.core.estimate import Estimate
from bayes_split.core.messages import Alarm

Finding = Callable[[Case, Estimate], Estimate]

#: Sentences are shown in this order, so the gravest come first.
FINDINGS: tuple[Finding, ...] = (
    figures.what_was_tested,
    figures.parameters,
    figures.median_and_scatter,
    requirement.decision,
    requirement.in_another_unit,
    results.implausible,
    lives.design_life,
    lives.curve_misfits,
    lives.lives_do_not_fall,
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
    priors.other_weibull,
    priors.material,
    priors.users_changes,
    parts.size,
    parts.inspection,
    parts.lots_to_come,
    results.retests,
    results.strengths,
    standards.of_strengths_and_outcomes,
    standards.of_lives,
    remedies.unused_lives,
    remedies.more_tests,
    remedies.only_those_possible,
)


#: Those that a verdict needs, and that refit nothing.
QUICK_FINDINGS = (figures.what_was_tested, figures.median_and_scatter, results.implausible)


def examined(case: Case, findings: Sequence[Finding] = FINDINGS) -> Estimate:
    """Return the estimate with its findings."""
    estimate = summarise(case.posterior, case.trials)
    for finding in findings:
        estimate = finding(case, estimate)
    alarms_first = sorted(estimate.warnings, key=lambda text: not isinstance(text, Alarm))
    return replace(estimate, warnings=tuple(alarms_first))
