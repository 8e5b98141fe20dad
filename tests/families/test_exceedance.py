"""The conditional exceedance from textbook parameters, against SciPy and against our own stage."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import pytest
from scipy import stats
from support import refused

from bayes_split import Campaign, Group, fit, log_failure_probability
from bayes_split.families.registry import BUILT_IN_FAMILIES, get_family

STRESS, CUT = np.array([0.02, 0.2, 0.5]), np.array([0.1, np.inf, 0.9])
LAWS = {
    "gpd": ({"c": 0.8, "a": 1.5}, lambda s: stats.genpareto(0.8, scale=1.5).logsf(1 / s)),
    "weibull": ({"scale": 3, "shape": 0.9}, lambda s: stats.weibull_min(0.9, 0, 3).logsf(1 / s)),
    "weibull-strength": ({"scale": 0.7, "shape": 4}, stats.weibull_min(4, 0, 0.7).logcdf),
    "lognormal": ({"median": 0.6, "sigma_log": 0.8}, stats.lognorm(0.8, 0, 0.6).logcdf),
    "normal": ({"mu": 0.7, "sigma": 0.2}, stats.norm(0.7, 0.2).logcdf),
}


@pytest.mark.parametrize("family", LAWS)
def test_it_is_scipys_in_numpy_and_in_pytensor(family):
    parameters, log_cdf = LAWS[family]
    right = log_cdf(STRESS) - log_cdf(CUT)
    assert log_failure_probability(family, STRESS, cut=CUT, **parameters) == pytest.approx(right)
    assert log_failure_probability(family, 0.2, **parameters) == pytest.approx(right[1])
    assert log_failure_probability(
        family, STRESS, cut=[0.1, None, 0.9], **parameters
    ) == pytest.approx(right)
    name, value = next(iter(parameters.items()))
    graph = log_failure_probability(
        family, STRESS, cut=CUT, **parameters | {name: (x := pt.dscalar())}
    )
    assert graph.eval({x: value}, mode="FAST_COMPILE") == pytest.approx(right)
    assert np.isfinite(pt.grad(graph.sum(), x).eval({x: value}, mode="FAST_COMPILE"))


@pytest.mark.parametrize("family", BUILT_IN_FAMILIES)
def test_a_fits_draws_give_its_own_likelihood_by_either_set_of_names(family):
    data = fit([Group(380, 20, 6), Group(350, 30, 9, 380)], family=family, engine="fast").idata
    draws, own = data.posterior, get_family(family)
    shapes = set(own.priors) - {"spread"}
    anchor = {"anchor": data.constant_data["anchor"].item()}
    for names, more in (({*own.textbook, *shapes}, {}), ({"share", *own.priors}, anchor)):
        parameters = {name: draws[name].values[0, :50] for name in names} | more
        share = np.exp(log_failure_probability(family, 350, cut=380, **parameters))
        right = data.log_likelihood["failures"].values[0, :50, 1]
        assert stats.binom.logpmf(9, 30, share) == pytest.approx(right, abs=1e-4)


def test_wrong_parameters_are_named():
    with refused("gpd takes c, a; or anchor, share, c. It was given c, scale"):
        log_failure_probability("gpd", 0.1, c=1, scale=2)
    with refused("a must be above zero"):
        log_failure_probability("gpd", 0.1, c=1, a=-2)


GROUPS = [Group(0.3, 50, 13), Group(0.07, 50, 11, 0.3)]


@pytest.mark.parametrize(
    ("family", "names", "log_cdf"),
    [
        ("gpd", ("c", "a"), lambda s, c, a: stats.genpareto.logsf(1 / s, c, scale=a)),
        ("weibull", ("shape", "scale"), lambda s, k, b: stats.weibull_min.logsf(1 / s, k, scale=b)),
    ],
)
@pytest.mark.parametrize(
    "engine", ["fast", pytest.param("pymc", marks=[pytest.mark.slow, pytest.mark.guard])]
)
def test_priors_on_the_papers_parameters_give_the_posterior_of_a_grid(
    family, names, log_cdf, engine
):
    priors = dict(zip(names, (pm.Gamma.dist(4, 4), pm.LogNormal.dist(0.5, 0.3))))
    analysis = fit(GROUPS, family=family, priors=priors, engine=engine)
    first, second = np.meshgrid(np.linspace(0.01, 4, 500), np.linspace(0.2, 6, 500))
    weights = stats.gamma.pdf(first, 4, scale=0.25) * stats.lognorm.pdf(second, 0.3, 0, np.exp(0.5))
    at_cut, below = (log_cdf(stress, first, second) for stress in (0.3, 0.07))
    for failures, share in ((13, np.exp(at_cut)), (11, np.exp(below - at_cut))):
        weights *= share**failures * (1 - share) ** (50 - failures)
    for name, grid in zip(names, (first, second)):
        draws = analysis.idata.posterior[name].values
        error = draws.std() / np.sqrt(analysis.diagnostics.ess)
        assert draws.mean() == pytest.approx(np.average(grid, weights=weights), abs=5 * error)
    assert f"{names[1]} ~ LogNormal" in str(analysis.estimate())
    assert names[1] in analysis.describe_priors() and analysis.checks().priors


def test_such_a_prior_is_kept_in_a_journal_and_refused_beside_what_would_ignore_it(tmp_path):
    priors = {"shape": {"median": 1.0, "sd": 0.2}}
    Campaign(0.3, family="weibull", priors=priors, engine="fast").save(tmp_path / "c")
    prior = Campaign.open(tmp_path / "c").idata.prior
    assert np.log(prior["shape"]).std() == pytest.approx(0.2, rel=0.05)
    assert prior["share"].median() == pytest.approx(0.25, abs=0.02)
    for other in ({"material": "metal"}, {"scatter": 0.1}, {"life": 1e6}, {"falling": True}):
        with refused("Priors on a, scale or shape take no"):
            Campaign(0.3, family="weibull", priors=priors, **other)
    with refused("on shape or on spread"):
        Campaign(0.3, family="weibull", priors=priors | {"spread": {"sd": 1}})
