"""The figures that a lab expects beside the bound."""

from dataclasses import replace

from bayes_split.analysis.centre import law_figures
from bayes_split.analysis.findings.case import Case
from bayes_split.core.estimate import Estimate
from bayes_split.core.specimens import counts
from bayes_split.model.trials import Trials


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
        stress_is=case.evidence.stress_is,
        cycles_in_a_unit=case.model.life_factor,
        firing=case.evidence.firing,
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
