"""Everything that an answer says beyond its bound: further figures, warnings, notes and remedies.

A finding is a function ``(fitted, estimate) -> estimate``. It returns the estimate with whatever it
has to add, or unchanged. To add one, write it and put it in `FINDINGS`.
"""

from collections.abc import Callable

from bayes_split.analysis.findings import (
    batches,
    conditions,
    figures,
    missing,
    model_fit,
    parts,
    priors,
    readings,
    remedies,
    sn_fit,
    specimens,
    standards,
)
from bayes_split.analysis.fitted import Fitted
from bayes_split.core.estimate import Estimate

Finding = Callable[[Fitted, Estimate], Estimate]

#: Sentences are shown in this order, so the gravest come first.
FINDINGS: tuple[Finding, ...] = (
    figures.what_was_tested,
    figures.parameters,
    figures.median_and_scatter,
    specimens.implausible,
    sn_fit.design_life,
    sn_fit.curve_misfits,
    sn_fit.lives_do_not_fall,
    sn_fit.slope,
    readings.flipped,
    model_fit.sampling,
    model_fit.contradicted_family,
    priors.stated_scatter,
    model_fit.lone_failure,
    specimens.read_with_warnings,
    specimens.pooled_lots,
    missing.results,
    batches.assumption,
    batches.cuts,
    batches.machined_flaws,
    readings.quality,
    batches.survey_size,
    conditions.in_a_programme,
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


#: Those without which a verdict would mislead. They refit only a family or a slope that is named.
QUICK_FINDINGS = (
    figures.what_was_tested,
    figures.median_and_scatter,
    specimens.implausible,
    specimens.read_with_warnings,
    sn_fit.slope,
    model_fit.contradicted_family,
)
