"""Sampling along curved ridges, and beside walls."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from bayes_split import Group, fit
from bayes_split.inference import fast
from bayes_split.inference.retries import agree
from bayes_split.inference.sampling.diagnostics import Diagnostics, Effort, sampler_warning
from bayes_split.inference.sampling.frame import fit_frame, place
from bayes_split.inference.sampling.nuts import Sampler
from bayes_split.model.carried import Carried, straightened, unstraightened
from bayes_split.model.likelihood import Likelihood

SIZES = np.random.default_rng(0).lognormal(-2.3, 0.5, 2000)
#: The last two groups wall the posterior in from both sides.
WALLED = [Group(385, 10, 3), Group(330, 10, 0)]
WALLED += [Group(377, 10, 10, flaw_size=0.36), Group(220, 10, 0, flaw_size=0.28)]


def banana(count=4000):
    a, b, c = np.random.default_rng(0).standard_normal((3, count))
    return np.array([np.hypot(1, b) + 0.1 * a * np.exp(0.3 * np.tanh(b)), 2 * b, c + b])


def test_the_frame_whitens_a_curved_ridge_and_knows_its_jacobian():
    frame, white = fit_frame(points := banana())
    np.testing.assert_allclose(place(frame, white, 3)[0], points.T, atol=1e-9)
    assert np.abs(stats.skew(white)).max() < 0.2 < stats.skew(points[0]) / 5
    steps = 1e-6 * np.eye(3)
    slopes = [
        (place(frame, w + steps, 3)[0] - place(frame, w - steps, 3)[0]) / 2e-6 for w in white[:9]
    ]
    stated = place(frame, white[:9], 3)[1]
    assert np.ptp(np.linalg.slogdet(slopes)[1] - stated) < 1e-6 < 0.1 < np.ptp(stated)


def test_nuts_in_a_bent_frame_gives_a_funnels_exact_law():
    import pymc as pm

    with pm.Model() as model:
        pm.Normal("x", 0, pm.math.exp(pm.Normal("log_sd", 0, 0.7)))
    rng = np.random.default_rng(0)
    log_sd = rng.normal(0, 0.7, 2000)
    draws = (
        Sampler(model, [1, 1])
        .sample({}, np.array([log_sd, rng.normal(0, np.exp(log_sd))]), rng, Effort())
        .draws
    )
    for standard in (draws[0] / 0.7, draws[1] / np.exp(draws[0])):
        # Four standard errors, if a quarter of the draws count.
        assert (abs(standard.mean()) < 0.13, abs(standard.std() - 1) < 0.09) == (True, True)


def test_the_carried_prior_is_a_density_that_follows_the_ridge():
    carried = Carried.fit(points := banana(), np.full(4000, 1 / 4000))
    back = unstraightened(straightened(points.T, carried.shear), carried.shear)
    np.testing.assert_allclose(back, points.T, atol=1e-9)
    a, b, c = points[0] - np.hypot(1, points[1] / 2), points[1] / 2, points[2] - points[1] / 2
    exact = stats.norm.logpdf(a, 0, 0.1 * np.exp(0.3 * np.tanh(b))) + stats.norm.logpdf([b, c]).sum(
        0
    )
    weights = np.exp(carried.log_density(points) - exact + np.log(2))
    # Some of its Student tails lie where the sample has no point.
    assert 0.9 < weights.mean() < 1.03
    assert np.log(weights).std() < 0.35


def test_divergences_are_forgiven_only_if_the_fast_engine_agrees():
    analysis = fit(WALLED, survey=SIZES, machined=True, engine="fast")
    model, trials = analysis.fitted.model, analysis.fitted.trials
    one, other = (fast.fit(model, trials, seed) for seed in (1, 2))
    assert agree(one, other)
    # A sampler that could not enter the neck, where the spread is small.
    neck = one.coordinates[1] < one.quantile(one.coordinates[1], 0.04)
    assert not agree(replace(one, log_weights=np.where(neck, -np.inf, one.log_weights)), other)
    assert not agree(one, replace(other, diagnostics=Diagnostics("fast", 50)))
    diverged = Diagnostics("pymc", 2000, 1.0, 90)
    assert "90 divergences" in sampler_warning(diverged)
    assert sampler_warning(replace(diverged, confirmed=True)) is None


@pytest.mark.slow
def test_nuts_beside_walls_matches_the_prior_weighted_by_brute_force():
    analysis = fit(WALLED, survey=SIZES, machined=True)
    model, found = analysis.fitted.model, analysis.fitted.posterior
    law = model.law(
        model.prior_coordinates(np.random.default_rng(0).random((len(model.priors), 10**6)))
    )
    weights = np.nan_to_num(np.exp(Likelihood(model, analysis.fitted.trials).total(law)))
    assert sampler_warning(found.diagnostics) is None
    for share in (0.05, 0.5, 0.95):
        below = weights @ (model.log_point(law) <= found.quantile(found.log_point, share))
        error = np.sqrt(share * (1 - share) / found.diagnostics.ess)
        assert below / weights.sum() == pytest.approx(share, abs=4 * error)
