"""Large tables and lots take another path through the fast engine, to the same posterior."""

import numpy as np
import pytest
from scipy import special

from bayes_split import Group, InputError, fit
from bayes_split.core.weights import log_mean_exp
from bayes_split.inference.sampling.importance import Cloud, approach, gather
from bayes_split.model import lots
from bayes_split.model.likelihood import Likelihood
from bayes_split.studies.fatigue_labs import LIVES


def test_gathered_clouds_give_a_distant_narrow_targets_quantiles_and_integral():
    rng, centre = np.random.default_rng(0), np.array([[2.0], [-1.0], [0.5]])

    def log_normal(points, mean, sd):
        return (-0.5 * ((points - mean) / sd) ** 2 - np.log(sd * np.sqrt(2 * np.pi))).sum(axis=0)

    def log_target(points):
        return log_normal(points, centre, 0.02) + 3.0

    start = rng.standard_normal((3, 1024))
    found = approach(Cloud.of(start, log_target(start) - log_normal(start, 0, 1)), log_target, rng)
    cloud = gather(found, log_target, rng)
    weights, error = special.softmax(cloud.log_weights), 4 / np.sqrt(cloud.ess)
    assert cloud.ess >= 1500
    assert log_mean_exp(cloud.log_weights) == pytest.approx(3.0, abs=error)
    below = (cloud.points < centre + 0.02 * special.ndtri(0.05)) @ weights
    assert below == pytest.approx([0.05] * 3, abs=error * np.sqrt(0.05 * 0.95))


def test_many_lives_in_one_table_give_what_they_do_in_small_stages():
    rng = np.random.default_rng(0)
    groups = [LIVES["knee"].test(s, rng) for s in np.resize([290.0, 310, 340, 400], 100)]
    analysis = fit(groups, life=1e7, engine="fast")
    whole, trials = analysis.fitted.posterior, analysis.fitted.trials
    assert len(trials) > 60
    staged = analysis.fitted.history.posterior([trials[::2], trials[1::2]])
    points = np.array([0.05, 0.5, 0.95])
    below = whole.weights @ (whole.log_point[:, None] < staged.quantile(staged.log_point, points))
    variance = points * (1 - points) * (1 / whole.diagnostics.ess + 1 / staged.diagnostics.ess)
    assert (np.abs(below - points) < 4 * np.sqrt(variance)).all()


@pytest.mark.parametrize("stresses", [(290.0, 310, 340, 400), (280.0, 290, 300, 400)])
def test_few_nodes_integrate_a_lots_lives_across_a_knee(stresses):
    rng = np.random.default_rng(1)
    tests = [LIVES["knee"].test(stress, rng) for stress in np.repeat(stresses, 6)]
    groups = [
        Group(test.stress, 1, test.failures, cycles=test.cycles, lot="AB"[i % 2])
        for i, test in enumerate(tests)
    ]
    analysis = fit(groups, life=1e7, lots=True, engine="fast")
    model, law = analysis.fitted.model, analysis.fitted.posterior.thin(30).law
    scores, expected = np.linspace(-7, 7, 701), 0
    for trials in analysis.fitted.trials.by_lot.values():
        lot = Likelihood(model, trials)
        each = [lot.total(lots.at_level(law, law.level + lots.between(law) * z)) for z in scores]
        expected += special.logsumexp(each + special.log_softmax(-(scores**2) / 2)[:, None], axis=0)
    assert Likelihood(model, analysis.fitted.trials).total(law) == pytest.approx(expected, abs=0.08)


def test_a_table_past_the_limit_is_refused_before_it_is_fitted():
    groups = [Group(300.0 + i % 5, 1, 1, cycles=1e5 + i) for i in range(5001)]
    with pytest.raises(InputError, match="5,001 different results, and the limit is 5,000"):
        fit(groups, life=1e6)
    fit(groups, engine="fast")  # as outcomes they are five results
