"""The figures that a lab expects beside the bound."""

from dataclasses import replace

from bayes_split.analysis.centre import law_figures
from bayes_split.analysis.fitted import Fitted
from bayes_split.core.estimate import Estimate
from bayes_split.core.names import STANDARD
from bayes_split.core.specimens import counts
from bayes_split.model.trials import Trials


def what_was_tested(fitted: Fitted, estimate: Estimate) -> Estimate:
    if fitted.question.rises:
        specimens, failures = counts(fitted.groups)
    else:
        specimens, failures = Trials.of(fitted.groups).totals
    if fitted.question.life:  # a retest's failure is not used
        failures = int(fitted.trials.failures.sum())
    return replace(
        estimate,
        specimens=specimens,
        failures=failures,
        bracketed=fitted.trials.mixed,
        unit=fitted.evidence.unit,
        life_unit=fitted.evidence.life_unit,
        quantity=fitted.evidence.quantity,
        stress_is=fitted.evidence.cycle.stress_is,
        ratio=fitted.evidence.cycle.ratio,
        cycles_in_a_unit=fitted.model.life_factor,
        condition=fitted.evidence.condition,
        follows_standard=fitted.evidence.settings.get("design") in STANDARD,
        firing=fitted.evidence.firing,
    )


def parameters(fitted: Fitted, estimate: Estimate) -> Estimate:
    """Add the median of each variable, and the posterior-predictive point."""
    posterior = fitted.posterior
    medians = {
        name: float(posterior.quantile(draws, 0.5))
        for name, draws in fitted.model.unknowns(posterior.law).items()
    }
    return replace(estimate, parameters=medians, predictive_stress=posterior.predictive_point())


def median_and_scatter(fitted: Fitted, estimate: Estimate) -> Estimate:
    if not len(fitted.trials):
        return estimate
    median, scatter = map(fitted.posterior.with_interval, law_figures(fitted.posterior))
    return replace(estimate, median=median, scatter=scatter)
