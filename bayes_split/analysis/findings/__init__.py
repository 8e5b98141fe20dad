"""Everything that an answer says beyond its bound: further figures, warnings, notes and remedies.

A finding is a function ``(fitted, estimate) -> estimate``. It returns the estimate with whatever it
has to add, or unchanged. To add one, write it and put it in `FINDINGS`.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from bayes_split.analysis.findings import (
    batches,
    figures,
    missing,
    model_fit,
    parts,
    priors,
    readings,
    remedies,
    requirement,
    sn_fit,
    specimens,
    standards,
)
from bayes_split.analysis.fitted import Fitted
from bayes_split.analysis.summary import summarise
from bayes_split.core.estimate import Estimate
from bayes_split.core.messages import Alarm

Finding = Callable[[Fitted, Estimate], Estimate]

#: Sentences are shown in this order, so the gravest come first.
FINDINGS: tuple[Finding, ...] = (
    figures.what_was_tested,
    figures.parameters,
    figures.median_and_scatter,
    requirement.decision,
    requirement.in_another_unit,
    specimens.implausible,
    sn_fit.design_life,
    sn_fit.curve_misfits,
    sn_fit.lives_do_not_fall,
    sn_fit.slope,
    readings.flipped,
    model_fit.sampling,
    model_fit.contradicted_family,
    model_fit.lone_failure,
    specimens.read_with_warnings,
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
    specimens.retests,
    specimens.strengths,
    standards.of_strengths_and_outcomes,
    standards.of_lives,
    remedies.unused_lives,
    remedies.more_tests,
    remedies.only_those_possible,
)


#: Those that a verdict needs, and that refit nothing.
QUICK_FINDINGS = (figures.what_was_tested, figures.median_and_scatter, specimens.implausible)


def examined(fitted: Fitted, findings: Sequence[Finding] = FINDINGS) -> Estimate:
    """Return the estimate with its findings."""
    estimate = summarise(fitted.posterior, fitted.trials)
    for finding in findings:
        estimate = finding(fitted, estimate)
    alarms_first = sorted(estimate.warnings, key=lambda text: not isinstance(text, Alarm))
    return replace(estimate, warnings=tuple(alarms_first))
