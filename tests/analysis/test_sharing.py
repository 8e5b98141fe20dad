"""What conditions take from one another, against exact answers."""

import numpy as np
import pandas
import pytest
from programmes import QUICK, STRESS, TEMPERATURES, codes, lives
from scipy import stats

from bayes_split import fit, fit_conditions
from bayes_split.analysis.conditions.sharing import DRAWS, gibbs, normal_scores, shared_names
from bayes_split.inference import fast


def exact(seen, noise):
    """Return the means of rho and of each score, when each score is seen with normal noise."""
    grid, count, weights, means = np.linspace(0.005, 0.695, 70), len(seen), [], []
    for rho in grid:
        prior = rho + (1 - rho) * np.eye(count)
        total = prior + noise**2 * np.eye(count)
        weights.append(stats.multivariate_normal.pdf(seen, cov=total))
        means.append(prior @ np.linalg.solve(total, seen))
    weights = np.array(weights) / sum(weights)
    return weights @ grid, weights @ means


@pytest.mark.parametrize("seen", [(-1.5, -1.2, -1.9, -0.2), (1.5, -1.4, 0.1, 0.9)])
def test_the_gibbs_steps_give_the_exact_joint_posterior(seen):
    rng, noise = np.random.default_rng(1), 0.7
    shrink = 1 / (1 + noise**2)
    alone = [rng.normal(shrink * one, noise * shrink**0.5, (1, DRAWS)) for one in seen]
    places, rho, weights = gibbs(alone, rng)
    exact_rho, exact_means = exact(np.array(seen), noise)
    # Three standard errors, from some 300 effective draws of rho and 1,500 of each score.
    assert rho.mean() == pytest.approx(exact_rho, abs=0.03)
    means = [own[0, its_places].mean() for own, its_places in zip(alone, places)]
    assert means == pytest.approx(exact_means, abs=0.04)
    assert [own[0] @ w for own, w in zip(alone, weights)] == pytest.approx(exact_means, abs=0.04)


def test_the_priors_scores_are_normal_and_the_level_is_not_shared():
    model = fit(lives({20: 300}, "T").iloc[:, 1:], **QUICK).fitted.model
    names = shared_names(model)
    assert {"spread", "theta", "slope_k"} <= set(names)
    assert "share" not in names
    for scores in normal_scores(fast.prior(model), names):
        assert stats.kstest(scores, "norm").statistic < 0.02


def programme(table, **options):
    return fit_conditions(table, "temperature", life=1e6, engine="fast", **options)


def test_like_conditions_raise_each_others_bounds_and_keep_their_levels():
    table = lives(TEMPERATURES, "temperature")
    frame = programme(table).to_frame()
    truth = np.array(list(TEMPERATURES.values()))
    assert frame["median"].to_numpy() == pytest.approx(truth, rel=0.06)
    assert (frame.design_value < truth * np.exp(0.04 * stats.norm.ppf(0.001))).all()
    assert (frame.design_value / frame.bound_alone).mean() > 1.05
    alone = fit(table[table.temperature == 100], life=1e6, engine="fast").estimate()
    assert frame.bound_alone[100] == pytest.approx(alone.bound, rel=0.01)


def test_a_condition_that_scatters_more_is_named_and_fitted_alone():
    found = programme(lives(TEMPERATURES, "temperature", each=12, scatter=[0.03, 0.03, 0.2]))
    assert "temperature = 200: It does not fit with the others: its scatter" in str(found)
    assert list(found.fitted.joint.unlike) == [2]
    frame = found.to_frame()
    assert frame.scatter[200] > 0.12


def test_a_condition_that_only_looks_wider_keeps_its_own_bound():
    found = programme(lives(TEMPERATURES, "temperature", scatter=[0.04, 0.04, 0.08]))
    assert (found.fitted.joint.sharing, found.fitted.joint.unlike) == ([0, 1], {})
    bound, alone = found.to_frame().loc[200, ["design_value", "bound_alone"]]
    assert bound == pytest.approx(alone, rel=0.01)


def test_rows_that_raise_an_alarm_narrow_no_other_bound():
    table = lives(TEMPERATURES, "temperature").assign(specimen=lambda t: "P" + t.index.astype(str))
    table = pandas.concat([table, *[table[table.temperature == 20]] * 2])
    found = programme(table)
    assert "repeated-results" in codes(found)
    assert 0 not in found.fitted.joint.sharing
    assert 0 in programme(table, accept=["repeated-results"]).fitted.joint.sharing


def test_a_condition_with_too_few_results_is_named():
    table = lives(TEMPERATURES, "temperature")
    table.loc[len(table)] = {"temperature": 300, STRESS: 200, "cycles": 4e5, "failed": 1}
    found = programme(table)
    assert "temperature = 300: With 1 specimen it has too few results" in str(found)
    assert "few-specimens" in codes(found.at(300).estimate()) & codes(found.at(250).estimate())
    assert np.isnan(found.to_frame().bound_alone[300])


def test_a_requirement_that_is_met_only_by_sharing_says_so():
    table = lives(TEMPERATURES, "temperature")
    shared, alone = programme(table).to_frame().loc[200, ["design_value", "bound_alone"]]
    for required, is_said in (((shared + alone) / 2, True), (0.99 * alone, False)):
        estimate = programme(table, required=required).at(200).estimate()
        assert estimate.decision == "met"
        assert any("only by the scatter" in text for text in estimate.warnings) == is_said


def test_they_share_less_where_too_few_draws_would_count():
    medians = dict.fromkeys(range(0, 800, 100), 300)
    found = programme(lives(medians, "temperature", each=4, scatter=0.01))
    assert found.fitted.diagnostics.ess >= 400
    assert all(rho.max() < 0.35 for rho in found.fitted.joint.correlations.values())


def test_the_draws_have_a_dimension_of_conditions():
    found = programme(lives(TEMPERATURES, "temperature"))
    draws = found.idata.posterior["allowable_stress"]
    assert draws.dims == ("chain", "draw", "condition")
    assert list(draws.condition) == ["20", "100", "200"]
    bounds = draws.quantile(0.05, ("chain", "draw")).to_numpy()
    assert bounds == pytest.approx(found.to_frame().design_value.to_numpy(), rel=0.002)
    assert found.idata.posterior["correlation_of_spread"].dims == ("chain", "draw")
