"""Published values, and independent calculations."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats
from support import STAIRCASE_GROUPS

from bayes_split import Group, InputError, read_trials
from bayes_split.analysis.standards.dixon_mood import tolerance_factor
from bayes_split.comparison import (
    Crm,
    ExponentialCrm,
    FrequentistSplitting,
    Langlie,
    Neyer,
    Staircase,
    ThreePod,
    de_valk,
    dixon_mood,
    fit_mle,
)


@pytest.mark.parametrize(
    ("name", "runs", "mu", "sigma", "printed"),
    [
        ("neyer1994_table1", 20, 5.39, 1.04, 0.005),
        ("wu_tian2014_3pod_table1", 9, 9.9726, 2.0705, 5e-5),
        ("gorla2017_steel751", 13, 40.8111, 0.8872, 5e-5),
    ],
)
def test_normal_fits(shared, name, runs, mu, sigma, printed):
    found = fit_mle(read_trials(shared / "data" / f"{name}.csv").groups[:runs], family="normal")
    assert found.parameters == pytest.approx({"mu": mu, "sigma": sigma}, abs=printed)


def test_the_pylife_fit(shared):
    found = fit_mle(
        read_trials(shared / "data" / "pylife_test_data.csv"), family="lognormal"
    ).parameters
    assert found["median"] == pytest.approx(333.57, abs=0.005)
    assert math.exp(2 * stats.norm.ppf(0.9) * found["sigma_log"]) == pytest.approx(1.1713, abs=5e-5)


def test_no_overlap_is_said(shared):
    with pytest.raises(InputError, match="no overlap"):
        fit_mle(read_trials(shared / "data" / "gonogo_no_overlap_n17.csv"))


def test_neyers_twenty_levels(shared):
    test, errors = Neyer(0.6, 1.4, 0.1, specimens=20), []
    for group in read_trials(shared / "data" / "neyer1994_table1.csv"):
        errors.append(abs(test.recommend().stress - group.stress))
        test.record(group.failures, stress=group.stress)
    print(errors)
    assert max(errors) < 0.005
    assert test.done


def test_dixon_mood(shared):
    gears = dixon_mood(read_trials(shared / "data" / "gorla2017_steel751.csv"))
    assert gears.parameters["mu"] == pytest.approx(40.8333, abs=5e-5)
    steel = dixon_mood(read_trials(shared / "data" / "ekaputra2020_s34mnv_reconstructed.csv"))
    assert steel.parameters == pytest.approx({"mu": 282, "sigma": 10.6, "step": 20, "ratio": 0.24})
    assert any("validity ratio is 0.24" in warning for warning in steel.warnings)
    with pytest.raises(InputError, match="equal steps"):
        dixon_mood(read_trials(shared / "data" / "neyer1994_table1.csv"))


def test_cheungs_posterior_means(shared):
    crm = Crm(
        [1, 2, 3, 4, 5], [0.05, 0.12, 0.25, 0.40, 0.55], target=0.25, model="logistic", specimens=20
    )
    for row in np.genfromtxt(
        shared / "data" / "cheung2011_crm_table3_2.csv", delimiter=",", names=True
    ):
        assert crm.recommend().stress == row["dose_level"]
        crm.record(row["toxicity"])
        assert crm.estimate().parameters["beta"] == pytest.approx(row["beta_hat"], abs=0.005)


def test_the_power_crm_against_quadrature():
    crm = Crm([1, 2, 3], [0.1, 0.2, 0.4], target=0.2, group_size=6)
    crm.record(3)

    def moment(n):
        def weight(b):
            return stats.binom.pmf(3, 6, 0.2 ** math.exp(b)) * stats.norm.pdf(b, 0, 1.34**0.5)

        return integrate.quad(lambda b: b**n * weight(b), -6, 4)[0]

    assert crm.estimate().parameters["beta"] == pytest.approx(moment(1) / moment(0), abs=1e-5)


@pytest.mark.parametrize("pooled", [False, True])
def test_the_exponential_crm_is_conjugate_at_the_priors_stress(pooled):
    crm = ExponentialCrm([1, 2, 3], 2, prior_failures=2, prior_specimens=10, pooled=pooled)
    crm.record(7, specimens=30, stress=2)
    expected = stats.beta(2 + 7, 9 + 23).expect(lambda p: -math.log1p(-p) / 2)
    assert crm.estimate().parameters["rate"] == pytest.approx(expected, rel=1e-6)


def test_profile_bounds_lie_where_the_likelihood_ratio_says():
    groups = STAIRCASE_GROUPS * 4
    found = fit_mle(groups, family="lognormal")
    stress, failed = np.array([(group.stress, group.failures) for group in groups]).T

    def profile(allowable):
        def cost(sigma):
            z = np.log(stress / allowable) / sigma + stats.norm.ppf(1e-3)
            return -stats.norm.logcdf(np.where(failed, z, -z)).sum()

        return optimize.minimize_scalar(cost, bounds=(0.005, 1), options={"xatol": 1e-9}).fun

    for end in found.interval:
        assert 2 * (profile(end) - profile(found.stress)) == pytest.approx(
            stats.chi2.ppf(0.9, 1), abs=0.005
        )
    assert found.lower_bound == found.interval[0]


def test_a_profile_that_never_falls_enough_gives_no_bound(shared):
    groups = read_trials(shared / "data" / "neyer1994_table1.csv")
    found = fit_mle(groups, family="normal")
    assert found.lower_bound == 0
    assert "no lower bound" in found.warnings[0]


def test_ml_recovers_a_law_from_weakened_groups():
    law, levels = stats.weibull_min(12, scale=400), [math.inf, 360, 320, 280]
    groups = [
        Group(s, 10**6, round(10**6 * law.cdf(s) / law.cdf(u)), u if u < math.inf else None)
        for u, s in itertools.pairwise(levels)
    ]
    assert fit_mle(groups, family="weibull-strength").stress == pytest.approx(
        law.ppf(1e-3), rel=1e-5
    )


def test_profile_bounds_surround_an_estimate_far_below_the_first_stress():
    stress = (1 / stats.genpareto.isf(0.25 ** np.arange(1, 6), 1.5, scale=1.5)).tolist()
    groups = [Group(s, 48, 12, cut) for s, cut in zip(stress, [None, *stress])]
    found = fit_mle(groups, family="gpd")
    # The Cramér-Rao error of log stress is about 0.83 here, so a 90% interval spans 2.7.
    assert found.interval[0] < found.stress < found.interval[1]
    assert math.log(found.interval[1] / found.interval[0]) == pytest.approx(2.7, rel=0.1)


def test_the_staircase_steps_down_after_a_failure():
    test = Staircase(250.5, 12, specimens=12)
    for group in STAIRCASE_GROUPS:
        assert test.record(test.recommend() and group.failures) == group


@pytest.mark.parametrize("theta", [None, 1])
def test_de_valk_is_exact_on_the_expected_order_statistics_of_a_pareto(theta):
    values = np.exp(0.7 * np.cumsum(1 / np.arange(400, 0, -1)))
    assert de_valk(values, 1e-5, theta=theta) == pytest.approx(1e5**0.7)


def test_de_valk_is_exact_on_a_weibull_tail_when_told_theta():
    values = np.cumsum(1 / np.arange(400, 0, -1)) ** (1 / 1.5)
    assert de_valk(values, 1e-6, theta=0) == pytest.approx(stats.weibull_min(1.5).isf(1e-6))


def test_3pod_gives_the_reference_levels(shared):
    rows = np.genfromtxt(shared / "field-cases" / "3pod-reference.csv", delimiter=",", names=True)
    test, levels = ThreePod(0, 22, 3, alpha=0.9), []
    for row in rows:
        levels.append(test.recommend().stress)
        # The article rounds to 0.1 until phase III.
        test.record(row["y"], stress=row["x_paper"] if row["run"] <= 15 else None)
    np.testing.assert_allclose(levels, rows["x_gonogo_exact"], atol=2e-3)
    assert test.estimate().parameters["approach"] == pytest.approx(11.0656, abs=2e-3)


def test_langlie_averages_back_to_a_balance_or_else_to_a_limit():
    test = Langlie(0, 16, specimens=7)
    levels = [test.record(test.recommend() and failed).stress for failed in (1, 0, 0, 1, 1, 1, 0)]
    # By hand: limit, the last two, limit, the last two, the last four, limit.
    assert levels == [8, 4, 6, 11, 8.5, 6.25, 3.125]


@pytest.mark.parametrize(("share", "k"), [(0.1, 2.755), (0.001, 6.063)])
def test_the_tolerance_factor(share, k):
    assert tolerance_factor(share, 0.95, 6) == pytest.approx(k, abs=6e-4)


@pytest.mark.parametrize("theta", [0.0, 0.5, 1.0, 1.5])
def test_de_valk_estimates_theta(theta):
    def law(hazard):
        return np.exp(0.3 * special.boxcox(hazard, theta))

    values, truth = law(np.cumsum(1 / np.arange(5000, 0, -1))), law(-math.log(1e-7))
    free, wrong = (
        abs(math.log(de_valk(values, 1e-7, theta=t) / truth)) for t in (None, theta + 0.5)
    )
    assert free < wrong / 2


def test_the_backward_start_and_the_cap_on_a_step_are_used():
    steps = []
    for start, largest in ((0.2, 1e6), (2.5, 1e6), (2.5, 3)):
        method = FrequentistSplitting(1.0, start=start, largest_step=largest)
        method.record(12)
        steps.append(method.recommend().stress)
    assert steps[1] < steps[0] / 3
    assert steps[2] == pytest.approx(1 / 3)
