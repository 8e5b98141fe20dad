import json

import numpy as np
import pytest
from scipy import stats
from support import near_rate, refused

from bayes_split.tails import (
    fit_test,
    gpd_test,
    jureckova_picek,
    misspecification_bound,
    safe_threshold,
    survey,
)
from bayes_split.tails.bootstrap import distance
from bayes_split.tails.estimators import ESTIMATORS, extreme_quantile
from bayes_split.tails.nulls import NULLS

LAWS = {
    "normal": stats.norm(10, 1),
    "lognormal": stats.lognorm(0.5),
    "exponential": stats.expon(scale=2),
    "gamma": stats.gamma(3),
    "weibull": stats.weibull_min(2),
    "chi-square": stats.chi2(4),
    "pareto": stats.pareto(3, scale=2),
    "student": stats.t(5, 20),
    "gpd": stats.genpareto(0.2, scale=5),
    "uniform": stats.uniform(1, 2),
}
SAMPLE = stats.weibull_min(8, scale=500).rvs(120, random_state=0)


@pytest.mark.parametrize("family", NULLS)
def test_vectorised_fits_are_as_likely_as_scipys(family):
    law = LAWS[family]
    samples = law.rvs((3, 200), random_state=0)
    ours = (
        NULLS[family]
        .fit(samples)
        .logpdf(samples * (1 + 1e-13 * np.sign(np.median(samples) - samples)))
        .sum(axis=1)
    )
    fixed = {} if family in ("normal", "student", "uniform") else {"floc": 0}
    theirs = [
        law.dist.logpdf(
            x * (1 + 1e-13 * np.sign(np.median(x) - x)), *law.dist.fit(x, **fixed)
        ).sum()
        for x in samples
    ]
    assert (ours > np.array(theirs) - (0.2 if family == "student" else 1e-3)).all()


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_estimators_find_an_exact_tail(estimator):
    law = stats.expon() if estimator == "exponential" else stats.pareto(4)
    values = law.ppf((np.arange(20_000) + 0.5) / 20_000)
    assert extreme_quantile(values, 1e-5, 2000, estimator, True) == pytest.approx(
        law.isf(1e-5), rel=0.02
    )
    mirrored = 1 / values if estimator in ("hill", "moment") else 100 - values
    lower = extreme_quantile(mirrored, 1e-5, 2000, estimator, False)
    assert (1 / lower if estimator in ("hill", "moment") else 100 - lower) == pytest.approx(
        law.isf(1e-5), rel=0.02
    )


@pytest.mark.parametrize("statistic", ["cvm", "ad"])
def test_distances_match_scipy(statistic):
    excess, known = LAWS["gpd"].rvs(60, random_state=0), {"c": 0.2, "loc": 0, "scale": 5}
    expected = stats.goodness_of_fit(
        stats.genpareto, excess, known_params=known, statistic=statistic, n_mc_samples=1
    )
    assert distance(excess, LAWS["gpd"], statistic) == pytest.approx(expected.statistic)


def p_values(law, shape, family, upper, replicates):
    samples = enumerate(law.rvs(shape, random_state=1))
    return np.array(
        [
            gpd_test(x, family, upper=upper, replicates=replicates, seed=i).p_value
            for i, x in samples
        ]
    )


@pytest.mark.parametrize("upper", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("family", LAWS)
def test_the_full_bootstrap_holds_its_level(family, upper):
    found = p_values(LAWS[family], (150, 60), family, upper, 39)
    assert near_rate(found <= 0.05, 0.05)
    # A level of 5% could pass by never rejecting. The GPD's upper tail is known to be lenient.
    assert near_rate(found <= 0.25, 0.25) or (family, upper) == ("gpd", True)


@pytest.mark.parametrize(
    ("truth", "family", "upper"),
    [
        (stats.weibull_min(8), "lognormal", False),
        (stats.lognorm(0.3), "weibull", False),
        (stats.lognorm(1), "normal", True),
    ],
)
def test_a_wrong_tail_is_usually_rejected(truth, family, upper):
    assert np.mean(p_values(truth, (60, 400), family, upper, 39) <= 0.05) > 0.8


def test_wrong_families_are_rejected():
    heavy = stats.pareto(2).rvs(500, random_state=0)
    for options in ({}, {"simplified": True}, {"estimator": "exponential"}):
        assert gpd_test(heavy, "normal", upper=True, **options).p_value < 0.01
    assert (
        fit_test(LAWS["weibull"].rvs(300, random_state=0), "gpd", statistic="ad", replicates=199)
        < 0.02
    )


def test_jureckova_picek_holds_its_level_and_sees_a_light_tail():
    def rejections(law):
        return np.mean(
            [jureckova_picek(x, 0.5) <= 0.05 for x in law.rvs((300, 400), random_state=0)]
        )

    assert rejections(stats.pareto(2)) < 0.05 + 3 * 0.0126
    assert rejections(stats.norm(10, 2)) > 0.99


def test_the_misspecification_bound_is_reached_by_the_worst_neighbour():
    near, far = stats.genpareto.sf([5, 9], 0.8, scale=1.5)
    worst = [
        (far + sign * 0.3 * far**2) / (near - sign * 0.3 * near**2) / (far / near) - 1
        for sign in (-1, 1)
    ]
    assert misspecification_bound(5, 9, 0.8, 1.5, 0.3) == pytest.approx(worst)
    threshold = safe_threshold(0.8, 1.5, 0.3, 0.05)
    assert misspecification_bound(threshold, threshold, 0.8, 1.5, 0.3)[1] == pytest.approx(0.05)


@pytest.mark.parametrize("upper", [False, True])
def test_the_unit_changes_no_verdict(upper):
    first, second = (survey(SAMPLE * factor, upper=upper, replicates=99) for factor in (1, 1e6))
    assert [(v.central_p, v.tail_p) for v in first.families] == [
        (v.central_p, v.tail_p) for v in second.families
    ]
    assert (first.gpd_p, first.heavy_tail_p) == (second.gpd_p, second.heavy_tail_p)
    assert second.de_valk == pytest.approx(1e6 * first.de_valk)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (SAMPLE[:9], "9 values are too few"),
        (np.r_[SAMPLE, -1], "-1"),
        ([5.0] * 40, "tied"),
        (np.maximum(SAMPLE, 480), "tied"),
    ],
)
def test_unusable_values_get_a_clear_message(values, message):
    with refused(message):
        survey(values)


@pytest.mark.parametrize("name", ["nist_ceramic_strength", "smith_naylor_glass_fibre"])
def test_real_strengths(cli, shared, name, tmp_path):
    file = shared / "data" / f"{name}.csv"
    found = json.loads(cli("tail", file, "--json", "--replicates", 99, "--plot", "tail.png").out)
    strengths = np.genfromtxt(file, delimiter=",", names=True)["strength"]
    assert found["init"]["first_stress"] == np.quantile(strengths, 0.25)
    assert next(v for v in found["families"] if v["family"] == "exponential")["central_rejected"]
    assert (tmp_path / "tail.png").exists()
