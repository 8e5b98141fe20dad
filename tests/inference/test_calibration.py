"""Simulation-based calibration (Talts et al. 2018), with the adaptive design in the loop."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from support import STEEL, near_rate, run_campaign

from bayes_split import Campaign
from bayes_split.core.question import Question
from bayes_split.inference import fast
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials


def campaign_on(truth, seed, engine, family):
    """Run a campaign, in logarithms: under a narrow law the chance of a cut underflows."""
    campaign = Campaign(
        100, engine=engine, seed=seed, family=family, specimens=16, stages=3, alpha=0.01
    )
    rng = np.random.default_rng(seed)
    while not campaign.done:
        step = campaign.recommend()
        log_share = truth.log_cdf(np.log(step.stress / 100))
        if step.weakened_to is not None:
            log_share -= truth.log_cdf(np.log(step.weakened_to / 100))
        campaign.record(rng.binomial(step.specimens, np.exp(log_share)))
    return campaign


def ranks(campaigns, engine, family):
    """Return the truth's posterior ranks, and the same with the cuts forgotten."""
    model, right, wrong = (
        StrengthModel.build(family, 100, Question(alpha=0.01), with_cuts=True),
        [],
        [],
    )
    for seed in range(campaigns):
        truth = model.law(
            model.prior_coordinates(np.random.default_rng([1, seed]).random(len(model.priors)))
        )
        campaign = campaign_on(truth, seed, engine, family)
        forgetful = fast.fit(
            model, Trials.of(replace(g, weakened_to=None) for g in campaign.groups)
        )
        for found, posterior in ((right, campaign.analysis.fitted.posterior), (wrong, forgetful)):
            found.append(
                posterior.weights @ (posterior.log_point < truth.log_quantile(np.log(0.01)))
            )
    return right, wrong


@pytest.mark.parametrize(
    ("campaigns", "engine", "family"),
    [
        (150, "fast", "pareto-weibull"),
        pytest.param(1000, "fast", "pareto-weibull", marks=pytest.mark.slow),
        pytest.param(500, "fast", "gpd", marks=pytest.mark.slow),
        pytest.param(500, "fast", "weibull", marks=pytest.mark.slow),
        pytest.param(100, "pymc", "gpd", marks=pytest.mark.slow),
        pytest.param(100, "pymc", "weibull", marks=pytest.mark.slow),
        pytest.param(50, "pymc", "pareto-weibull", marks=pytest.mark.slow),
    ],
)
def test_ranks_are_uniform_and_stop_being_so_without_weakened_to(campaigns, engine, family):
    right, wrong = (
        stats.kstest(found, "uniform").pvalue for found in ranks(campaigns, engine, family)
    )
    print(campaigns, engine, family, right, wrong)
    assert right > 0.001
    assert wrong < 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("share", [0.01, 0.95])
def test_a_poor_first_stress_still_covers(share):
    intervals = [
        run_campaign(STEEL, STEEL.ppf(share), seed).estimate().interval for seed in range(200)
    ]
    assert near_rate([low < STEEL.ppf(1e-3) < high for low, high in intervals], 0.9)
