"""The classical formulas against sums done by hand and published factors."""

import math

import numpy as np
import pytest
from scipy import optimize, special, stats

from bayes_split import Campaign, Estimate, Group, InputError
from bayes_split.analysis.standards.dixon_mood import tolerance_factor
from bayes_split.campaign.design.standard.replay import own_analysis
from bayes_split.comparison import dixon_mood, fit_mle

#: Failures are the rarer outcome: 1, 3, 2, 1 at levels 0 to 3. So N = 7, A = 10 and B = 20.
COUNTS = [(90, 1, 0), (100, 5, 1), (110, 5, 3), (120, 3, 2), (130, 1, 1)]
GROUPS = [Group(*row) for row in COUNTS]
MEAN, SD = 100 + 10 * (10 / 7 - 0.5), 1.62 * 10 * ((7 * 20 - 10**2) / 7**2 + 0.029)
#: One-sided tolerance factors for 7 values at 95% confidence, from the published tables.
FACTORS = {0.1: 2.755, 0.001: 6.063}


def swapped(groups):
    return [Group(g.stress, g.specimens, g.specimens - g.failures) for g in groups]


@pytest.mark.parametrize("share", FACTORS)
def test_the_tolerance_factor_is_the_published_one(share):
    assert tolerance_factor(share, 0.95, 6) == pytest.approx(FACTORS[share], abs=1e-3)


@pytest.mark.parametrize("share", FACTORS)
@pytest.mark.parametrize(
    ("upper", "falling", "side"), [(0, False, -1), (1, False, 1), (0, True, 1), (1, True, -1)]
)
def test_dixon_mood_and_its_limit_on_the_safe_side(share, upper, falling, side):
    groups = swapped(GROUPS) if falling else GROUPS
    found = dixon_mood(groups, alpha=abs(upper - share), falling=falling)
    assert (found.classical["mean"], found.classical["sd"]) == pytest.approx((MEAN, SD))
    assert found.classical["limit"] == pytest.approx(MEAN + side * FACTORS[share] * SD, abs=0.02)
    assert found.stress == pytest.approx(stats.norm.ppf(share if side < 0 else 1 - share, MEAN, SD))
    assert (found.specimens, found.failures) == (15, 8 if falling else 7)
    assert len(found.warnings) == 1


def test_dixon_mood_counts_the_run_outs_when_they_are_rarer():
    found = dixon_mood(swapped([Group(220 - s, n, k) for s, n, k in COUNTS])).classical
    assert (found["mean"], found["sd"]) == pytest.approx((220 - MEAN, SD))


def test_dixon_mood_on_equal_ratios_works_in_logarithms():
    found = dixon_mood([Group(math.exp(s / 100), n, k) for s, n, k in COUNTS], alpha=0.1)
    assert found.classical["limit"] == pytest.approx(math.exp((MEAN - 2.755 * SD) / 100), rel=1e-3)
    assert found.family == "lognormal"


@pytest.mark.parametrize(
    ("counts", "words", "sd"),
    [
        ([(100, 4, 0), (110, 5, 4), (120, 1, 1)], "ratio is 0.16", 5.3),
        ([(100, 2, 0), (110, 2, 2), (120, 1, 0), (130, 2, 0), (140, 2, 2)], "half of sigma", 36.92),
        ([(100, 9, 1), (110, 9, 3), (120, 9, 8)], "one up-and-down", 7.1074),
    ],
)
def test_dixon_mood_says_when_it_is_out_of_its_range(counts, words, sd):
    found = dixon_mood([Group(*row) for row in counts])
    assert found.classical["sd"] == pytest.approx(sd, rel=1e-3)
    assert words in " ".join(found.warnings)


@pytest.mark.parametrize(
    "counts",
    [
        [(100, 4, 2)],
        [(100, 4, 0), (110, 4, 0)],
        [(100, 2, 0), (110, 2, 1), (119, 2, 2)],
        [(100, 2, 0), (110, 2, 1), (125, 2, 1), (145, 2, 2)],
        [(100, 2, 0), (110, 2, 1, 130), (120, 2, 2)],
    ],
)
def test_dixon_mood_refuses_what_is_no_staircase(counts):
    with pytest.raises(InputError, match="Dixon-Mood needs"):
        dixon_mood([Group(*row) for row in counts])


@pytest.mark.parametrize(
    "start",
    [
        {"design": "staircase", "first_stress": 100, "step": 5},
        {"design": "langlie", "low": 50, "high": 150},
        {"design": "neyer", "low": 80, "high": 120, "sigma": 5},
        {"design": "3pod", "low": 80, "high": 120, "sigma": 5, "search": 9},
    ],
)
def test_a_standard_test_of_a_falling_response_follows_the_run_outs(start):
    def tested(falling):
        alpha, rng = 0.1 if falling else 0.9, np.random.default_rng(0)
        campaign = Campaign(**start, specimens=16, alpha=alpha, falling=falling, engine="fast")
        while not campaign.done:
            campaign.record(int((rng.normal(104, 6) < campaign.recommend().stress) != falling))
        ours = Estimate(1, alpha, 0, 0, "", falling=falling)
        own = own_analysis(campaign.settings, campaign.groups)(ours)
        return [group.stress for group in campaign.groups], own.classical["limit"]

    (rising, limit), (falling, other) = tested(False), tested(True)
    assert (falling, other) == (pytest.approx(rising), pytest.approx(limit, rel=1e-3))
    assert abs(np.median(rising) - 104) < 12


def test_the_profile_bounds_are_where_the_likelihood_ratio_reaches_its_limit():
    stress, n, k = np.array(COUNTS).T * [[1], [4], [4]]
    found = fit_mle(
        [Group(*row) for row in zip(stress, n, k)], family="normal", alpha=0.1, level=0.8
    )

    def profile(point):
        def cost(sd):
            share = stats.norm.cdf(stress, point - sd * special.ndtri(0.1), sd)
            return -stats.binom.logpmf(k, n, share).sum()

        return optimize.minimize_scalar(cost, bounds=(4, 80)).fun

    peak = optimize.minimize_scalar(profile, bounds=(60, 110))
    ends = found.lower_bound, *found.interval, found.upper_bound
    roots = [np.sign(end - peak.x) * math.sqrt(2 * (profile(end) - peak.fun)) for end in ends]
    assert found.stress == pytest.approx(peak.x, rel=1e-4)
    assert roots == pytest.approx(special.ndtri([0.05, 0.1, 0.9, 0.95]), abs=2e-3)


@pytest.mark.parametrize("upper", [False, True])
@pytest.mark.parametrize(("share", "far"), [(0.001, True), (0.03, False)])
def test_a_fit_by_likelihood_says_when_its_point_is_beyond_the_tests(upper, share, far):
    groups = [Group(s, 100, round(100 * stats.norm.cdf(s, 100, 10))) for s in (87, 100, 113)]
    found = fit_mle(groups, family="normal", alpha=abs(upper - share), bounds=False)
    assert ["extrapolation" in text for text in found.warnings] == [True] * far


def test_a_fit_by_likelihood_gives_no_bound_that_the_profile_does_not():
    weak = [Group(s, 4, k) for s, k in ((50, 1), (100, 2), (150, 3))]
    found = fit_mle(weak, family="normal")
    assert (found.stress, found.lower_bound, len(found.warnings)) == (0, 0, 3)
    assert fit_mle(weak, family="normal", alpha=0.999).upper_bound > 500


def test_weakened_specimens_need_no_overlap_for_a_fit_by_likelihood():
    groups = [Group(385, 50, 12), Group(360, 50, 0, 385), Group(385, 5, 2)]
    assert fit_mle(groups, family="lognormal", bounds=False).stress > 300
