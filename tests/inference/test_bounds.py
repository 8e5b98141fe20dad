"""What is read from a posterior, against draws whose answer is known in closed form."""

import math

import numpy as np
import pytest
from scipy import special, stats
from support import STEEL, run_campaign

from bayes_split import Group, fit
from bayes_split.analysis.summary import summarise
from bayes_split.core.question import Question
from bayes_split.inference.posterior import Posterior
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials

SIGMA, UNSURE = 0.1, 0.04
SCORES = special.ndtri(np.arange(0.5, 4000) / 4000)


def known(alpha, falling):
    """Lognormal strengths of known scatter, whose log median is Normal(log 400, UNSURE)."""
    model = StrengthModel.build(
        "lognormal", 400, Question(alpha=alpha, falling=falling, confidence=0.9)
    )
    spread = SIGMA * (special.ndtri(0.25) - special.ndtri(1e-3))
    # The points are twice as wide as the posterior, and weighted back to it.
    share = special.ndtr(2 * SCORES * UNSURE / SIGMA)
    points = np.array([special.logit(share), np.full(len(share), math.log(spread))])
    return Posterior(model, points, -1.5 * SCORES**2, None)


@pytest.mark.parametrize(
    ("alpha", "falling", "safe_side"),
    [(0.01, False, -1), (0.01, True, 1), (0.99, False, 1), (0.99, True, -1)],
)
def test_the_bound_is_on_the_safe_side_and_the_prediction_is_wider(alpha, falling, safe_side):
    posterior, z = known(alpha, falling), special.ndtri(0.99)
    point = stats.lognorm(UNSURE, scale=400 * math.exp(safe_side * z * SIGMA))
    assert posterior.bound() == pytest.approx(point.ppf(0.5 + 0.4 * safe_side), rel=2e-4)
    found = summarise(posterior.asked(level=0.8, confidence=0.99), Trials.of([Group(400, 5, 2)]))
    assert (found.stress, *found.interval, found.lower_bound, found.upper_bound) == pytest.approx(
        point.ppf([0.5, 0.1, 0.9, 0.01, 0.99]), rel=2e-4
    )
    assert (found.specimens, found.failures) == (5, 2)
    assert found.bound == (found.upper_bound if safe_side > 0 else found.lower_bound)
    stress = 400 * math.exp(safe_side * z * math.hypot(SIGMA, UNSURE))
    assert posterior.predictive_stress(alpha) == pytest.approx(stress, rel=2e-4)
    assert posterior.predictive_share(stress) == pytest.approx(alpha, rel=1e-3)
    assert posterior.thin(500).bound() == pytest.approx(posterior.bound(), rel=1e-3)


def test_a_prediction_for_weakened_specimens_averages_over_their_cuts():
    posterior, medians = known(0.01, False), 400 * np.exp(UNSURE * SCORES)
    law = stats.lognorm(SIGMA, scale=medians)
    share = np.mean([law.cdf(330) / law.cdf(cut) for cut in (350, 380)])
    assert posterior.predictive_share(330, np.array([350, 380])) == pytest.approx(share, rel=1e-3)
    assert posterior.predictive_stress(share, np.array([350, 380])) == pytest.approx(330, rel=2e-4)


def test_the_cautious_bound_of_exact_cuts_is_the_bound_of_cuts_two_percent_higher():
    def answer(factor):
        steps = [(385, None), (368, 385), (354, 368)]
        groups = [
            Group(s, 60, round(60 * STEEL.cdf(s) / STEEL.cdf(cut or 1e9)), cut and cut * factor)
            for s, cut in steps
        ]
        return fit(groups, engine="fast").estimate()

    assert answer(1).cautious_bound == pytest.approx(answer(1.02).lower_bound, rel=0.01)
    assert answer(1).cautious_bound < 0.95 * answer(1).lower_bound


def test_a_stated_scatter_centres_the_prior_of_the_spread():
    prior = dict(StrengthModel.build("lognormal", 1, scatter=0.3).priors)["spread"]
    law = stats.lognorm(prior.median / (special.ndtri(0.25) - special.ndtri(1e-3)))
    assert (law.std() / law.mean(), prior.sd) == pytest.approx((0.3, 0.5), rel=3e-3)


@pytest.mark.parametrize("share", [1e-6, 0.25, 1 - 1e-6])
def test_the_predictive_stress_is_found_however_far_from_the_draws_own(share):
    posterior = fit([Group(400, 6, 3)], family="lognormal", engine="fast").fitted.posterior
    found = posterior.predictive_share(posterior.predictive_stress(share))
    assert special.logit(found) == pytest.approx(special.logit(share), abs=0.02)


def test_a_share_that_no_stress_gives_ends_the_search():
    posterior = known(0.01, False)
    assert posterior.predictive_stress(1 - 1e-15) > 700
    assert posterior.predictive_stress(1e-305) < 1e-80


def test_a_bound_is_rounded_to_its_safe_side():
    assert [Question(alpha=alpha).bound_text(338.55, digits=3) for alpha in (0.01, 0.99)] == [
        "338",
        "339",
    ]


@pytest.mark.slow
@pytest.mark.guard
def test_exact_cuts_follow_a_tail_that_goes_on_curving():
    law = stats.t(6, 700, 30)
    runs = (run_campaign(law, float(law.ppf(0.25)), seed, specimens=30) for seed in range(120))
    ends = np.array([run.analysis.fitted.posterior.allowable([0.05, 0.95]) for run in runs])
    safe = ends[:, 0] < law.ppf(1e-3)
    assert safe.mean() > 0.88
    assert (safe & (ends[:, 1] > law.ppf(1e-3))).mean() > 0.82
