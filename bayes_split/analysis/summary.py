"""The figures of a posterior, before any finding."""

import numpy as np

from bayes_split.core.estimate import Estimate
from bayes_split.inference import fast
from bayes_split.inference.posterior import Posterior
from bayes_split.model.trials import Trials


def summarise(posterior: Posterior, trials: Trials) -> Estimate:
    """Return a posterior's median, interval and bounds."""
    question = posterior.model.question
    points = [*question.points, 1 - question.confidence, question.confidence]
    stress, low, high, lower_bound, upper_bound = posterior.allowable(points).tolist()
    specimens, failures = trials.totals
    return Estimate(
        stress=stress,
        specimens=specimens,
        failures=failures,
        method="bayes",
        interval=(low, high),
        lower_bound=lower_bound,
        upper_bound=upper_bound,
        family=posterior.model.family.name,
        **vars(question),
    )


def cautious_bound(posterior: Posterior, trials: Trials) -> float:
    """Return the bound if what the batches assume is not so, or the plain one if that is safer."""
    bounds = [posterior.bound()]
    for model in posterior.model.cautious_forms():
        bounds.append(fast.fit(model, trials.usable(model.batches)).bound())
    return posterior.model.question.safest(*bounds)


def mostly_prior(posterior: Posterior, trials: Trials) -> bool:
    """Whether the level or the spread keeps over half of its prior variance."""
    before = fast.prior(posterior.model).coordinates[:2].var(axis=1)
    after = np.cov(posterior.coordinates[:2], aweights=posterior.weights, bias=True).diagonal()
    return not (trials.mixed and (after < before / 2).all())
