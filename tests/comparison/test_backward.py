import numpy as np
import pytest
from scipy import stats
from support import STAIRCASE_GROUPS, run_campaign, run_to_end, true_share

from bayes_split import InputError
from bayes_split.comparison import FrequentistSplitting, fit_backward
from bayes_split.comparison.backward import CRITERIA, BackwardProblem, stagewise
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials
from bayes_split.studies import Reciprocal

LAWS = {
    "gpd": Reciprocal(stats.genpareto(1.5, scale=1.5)),
    "weibull": Reciprocal(stats.weibull_min(0.9, scale=3)),
}


@pytest.mark.parametrize("solver", ["scipy", "safip"])
@pytest.mark.parametrize("family", LAWS)
@pytest.mark.slow
@pytest.mark.guard
def test_noise_free_proportions_give_the_true_quantile(family, solver):
    law, many = LAWS[family], 10**8 if solver == "scipy" else 10**4
    method = FrequentistSplitting(law.ppf(0.3), family=family, solver=solver, specimens=many)
    while not method.done:
        method.record(round(many * true_share(law, method.recommend())))
    tolerance = 1e-4 if solver == "scipy" else 0.01  # SAFIP cannot find a band of no width
    assert method.estimate().stress == pytest.approx(law.ppf(1e-3), rel=tolerance)


@pytest.mark.parametrize("family", LAWS)
@pytest.mark.parametrize("seed", range(4))
def test_both_solvers_reach_the_same_criterion(family, seed):
    law, rng = LAWS[family], np.random.default_rng(seed)
    method = run_to_end(FrequentistSplitting(law.ppf(0.25), family=family), law, rng)
    problem = BackwardProblem(StrengthModel.build(family, law.ppf(0.25)), Trials.of(method.groups))
    ours, published = problem.criterion(
        np.array([problem.solve_scipy(), problem.solve_safip(rng)]).T
    )
    print(family, seed, ours, published)
    assert ours == pytest.approx(published, abs=2e-3)


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize(("failures", "share"), [(7, 7 / 20), (0, 0.5 / 21), (20, 20.5 / 21)])
def test_every_stagewise_criterion_matches_the_proportion(criterion, failures, share):
    model = StrengthModel.build("gpd", 1.0)
    stage = Trials(*(np.array([value]) for value in (0.3 + failures / 40, 1.0, 20, failures)))
    point = stagewise(model, stage, np.array([-1.0, -0.3]), criterion)
    assert np.exp(Likelihood(model, stage).log_shares(model.law(point))).item() == pytest.approx(
        share, abs=1e-4
    )


def test_a_textbook_campaign_can_be_replayed_and_nothing_else():
    law = LAWS["weibull"]
    campaign = run_campaign(law, law.ppf(0.25), family="weibull", textbook=True, specimens=2000)
    # The Cramér-Rao error at this size is 1.4%.
    assert fit_backward(campaign.groups, family="weibull").stress == pytest.approx(
        law.ppf(1e-3), rel=0.06
    )
    with pytest.raises(InputError, match="textbook"):
        fit_backward(STAIRCASE_GROUPS)
