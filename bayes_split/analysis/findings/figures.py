"""The figures that a lab expects beside the bound."""

from dataclasses import replace

from bayes_split.analysis.centre import law_figures
from bayes_split.analysis.findings.case import Case
from bayes_split.core.estimate import Estimate, with_more
from bayes_split.core.messages import Alarm
from bayes_split.core.specimens import counts
from bayes_split.model.trials import Trials

_WHY = (
    "The standard's figure takes strength as exactly {family} far into the tail. Ours allows for a "
    "heavier tail and a larger scatter."
)
_WHY_ANOVA = (
    "The ANOVA basis takes strength as normal and assumes nothing of the spread between lots, so "
    "from few lots it is very low. Ours takes that spread as probably under three times that "
    "within."
)


def what_was_tested(case: Case, estimate: Estimate) -> Estimate:
    if case.question.rises:
        specimens, failures = counts(case.groups)
    else:
        specimens, failures = Trials.of(case.groups).totals
    if case.question.life:  # a retest's failure is not used
        failures = int(case.trials.failures.sum())
    return replace(
        estimate,
        specimens=specimens,
        failures=failures,
        bracketed=case.trials.mixed,
        unit=case.evidence.unit,
        life_unit=case.evidence.life_unit,
        quantity=case.evidence.quantity,
    )


def parameters(case: Case, estimate: Estimate) -> Estimate:
    """Add the median of each variable, and the posterior-predictive point."""
    posterior = case.posterior
    medians = {
        name: float(posterior.quantile(draws, 0.5))
        for name, draws in case.model.unknowns(posterior.law).items()
    }
    return replace(estimate, parameters=medians, predictive_stress=posterior.predictive_point())


def median_and_scatter(case: Case, estimate: Estimate) -> Estimate:
    if not len(case.trials):
        return estimate
    median, scatter = map(case.posterior.with_interval, law_figures(case.posterior))
    return replace(estimate, median=median, scatter=scatter)


def _why_they_differ(standard: Estimate, alpha: float) -> list[str]:
    if not standard.classical:
        return []
    if any(isinstance(text, Alarm) for text in standard.warnings):
        return [f"The {standard.family} law does not fit these results: do not use that figure."]
    if standard.classical["method"] == "anova":
        return [_WHY_ANOVA]
    return [] if alpha == 0.5 else [_WHY.format(family=standard.family)]


def standard(case: Case, estimate: Estimate) -> Estimate:
    """Add the figures of the standard's own analysis, and why ours differ."""
    theirs = case.standard(estimate)
    if theirs is None:
        return estimate
    their_doubts = (theirs.classical or {}).get("doubts", ())
    notes = [*theirs.notes, *their_doubts, *_why_they_differ(theirs, estimate.alpha)]
    return with_more(replace(estimate, classical=theirs.classical), notes=notes)
