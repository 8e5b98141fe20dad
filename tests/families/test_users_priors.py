"""PyMC distributions as priors."""

import json
import re

import numpy as np
import pymc as pm
import pytest
from scipy import stats
from support import STAIRCASE_GROUPS

from bayes_split import Campaign, Group, InputError, fit
from bayes_split.families import distributions
from bayes_split.families.priors import Normal

LAWS = {
    "Beta": {"alpha": 2, "beta": 5},
    "Cauchy": {"alpha": 0.2, "beta": 0.5},
    "Exponential": {"lam": 3},
    "Gamma": {"mu": 0.3, "sigma": 0.1},
    "HalfCauchy": {"beta": 0.4},
    "HalfNormal": {"sigma": 0.3},
    "InverseGamma": {"alpha": 3, "beta": 0.7},
    "Laplace": {"mu": 0.2, "b": 0.6},
    "Logistic": {"mu": 0.2, "s": 0.6},
    "LogNormal": {"mu": -1, "sigma": 0.4},
    "Normal": {"mu": 0.1, "tau": 9},
    "StudentT": {"nu": 5, "mu": 0.1, "sigma": 0.3},
    "Triangular": {"lower": 0.1, "c": 0.2, "upper": 0.9},
    "TruncatedNormal": {"mu": 0.2, "sigma": 0.3, "lower": 0.1},
    "Uniform": {"lower": 0.1, "upper": 0.7},
    "Weibull": {"alpha": 2, "beta": 0.4},
}


def test_every_law_is_tried_below():
    assert LAWS.keys() == distributions._KINDS.keys()


@pytest.mark.parametrize("kind", LAWS)
def test_a_stored_law_has_pymcs_density(kind):
    given, values = getattr(pm, kind).dist(**LAWS[kind]), np.array([0.15, 0.3, 0.65])
    table = json.loads(json.dumps(distributions.as_tables({"knee": given})["knee"]))
    prior = distributions.from_table("knee", table, Normal(0, 1), of_logit=False)
    coordinates = prior.support.coordinate(values)
    ours = prior.log_density(coordinates, None, None) - prior.support.log_jacobian(coordinates)
    again = getattr(pm, kind).dist(**prior.in_pymc[1])
    for law in (given, again):
        np.testing.assert_allclose(ours, pm.logp(law, values).eval(mode="FAST_COMPILE"), atol=1e-5)


@pytest.mark.parametrize(
    "engine", ["fast", pytest.param("pymc", marks=[pytest.mark.slow, pytest.mark.guard])]
)
def test_both_engines_give_the_posterior_under_a_users_priors(engine):
    priors = {"spread": pm.Gamma.dist(20, 200), "share": pm.Uniform.dist(0.2, 0.7)}
    analysis = fit(STAIRCASE_GROUPS, family="lognormal", priors=priors, engine=engine)
    anchor = analysis.fitted.posterior.model.anchor
    share, spread = np.meshgrid(np.linspace(0.2, 0.7, 300), np.linspace(0.02, 0.3, 300))
    sigma = spread / (stats.norm.ppf(0.25) - stats.norm.ppf(0.001))
    weights = stats.gamma(20, scale=1 / 200).pdf(spread)
    for group in STAIRCASE_GROUPS:
        fails = stats.norm.cdf(stats.norm.ppf(share) + np.log(group.stress / anchor) / sigma)
        weights *= stats.binom(group.specimens, fails).pmf(group.failures)
    points = anchor * np.exp(sigma * (stats.norm.ppf(0.001) - stats.norm.ppf(share)))
    estimate = analysis.estimate()
    for level, found in ((0.05, estimate.lower_bound), (0.5, estimate.stress)):
        error = np.sqrt(level * (1 - level) / min(analysis.diagnostics.ess, 4000))
        assert weights[points <= found].sum() / weights.sum() == pytest.approx(level, abs=4 * error)
    assert "spread ~ Gamma(alpha=20, beta=200)" in " ".join(estimate.notes)


def test_a_prior_that_raises_the_bound_says_so():
    priors = {"spread": pm.Gamma.dist(50, 1000), "bend": pm.Uniform.dist(0.9, 1.1)}
    warnings = fit(STAIRCASE_GROUPS, priors=priors, engine="fast").estimate().warnings
    shown = re.search(r"bound is ([\d.]+): yours is less cautious", " ".join(warnings))[1]
    usual = fit(STAIRCASE_GROUPS, engine="fast").estimate().lower_bound
    assert float(shown) == pytest.approx(usual, rel=0.01)


def test_a_journal_keeps_the_prior_as_a_name_and_numbers(tmp_path):
    campaign = Campaign(380, engine="fast", priors={"theta": pm.Beta.dist(2, 4)})
    campaign.save(tmp_path / "c.jsonl")
    campaign.record(5)
    campaign.recommend()
    campaign.record(4)
    header = (tmp_path / "c.jsonl").read_text().splitlines()[0]
    assert '"theta": {"distribution": "Beta", "alpha": 2.0, "beta": 4.0}' in header
    again = Campaign.open(tmp_path / "c.jsonl")
    assert again.estimate().lower_bound == campaign.estimate().lower_bound
    assert again.idata.posterior["theta"].max() < 1


def named():
    with pm.Model():
        return pm.Gamma.dist(2, pm.HalfNormal("rate"))


@pytest.mark.parametrize(
    ("name", "prior", "words"),
    [
        ("spread", lambda: pm.Normal.dist(0.3, 0.1), "spread: Normal.* lies between 0 and inf"),
        ("share", lambda: pm.Gamma.dist(2, 5), "share lies between 0 and 1"),
        ("spread", lambda: pm.Poisson.dist(2), "spread is a Poisson, which cannot serve"),
        ("spread", lambda: 2 * pm.Beta.dist(2, 2), "spread is a formula"),
        ("spread", lambda: pm.Gamma.dist([2, 3], 5), "must be a scalar Gamma"),
        ("spread", named, "with plain numbers"),
        ("spread", lambda: {"distribution": "Gamma", "alpha": -2, "beta": 1}, "no distribution"),
        ("spread", lambda: {"distribution": "Gamma", "alpha": 2}, "takes alpha, beta"),
        ("sprad", lambda: pm.Gamma.dist(2, 5), "sprad"),
    ],
)
def test_a_prior_that_cannot_serve_is_refused_by_name(name, prior, words):
    with pytest.raises(InputError, match=words):
        fit([Group(380, 10, 3)], priors={name: prior()}, engine="fast")
