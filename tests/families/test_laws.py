import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats
from support import ROOT, STAIRCASE_GROUPS, bent_line

from bayes_split import InputError, fit
from bayes_split.families import LogNormal, ScaledBeta
from bayes_split.families.ops import NUMPY
from bayes_split.families.registry import BUILT_IN_FAMILIES
from bayes_split.inference import fast
from bayes_split.model.description import describe
from bayes_split.model.strength import StrengthModel

STRESSES = np.array([30.0, 200, 300, 380, 420])
SCIPY = {
    "gpd": lambda s, p: stats.genpareto.logsf(1 / s, p["c"], scale=p["a"]),
    "weibull": lambda s, p: stats.weibull_min.logsf(1 / s, p["shape"], scale=p["scale"]),
    "weibull-strength": lambda s, p: stats.weibull_min.logcdf(s, p["shape"], scale=p["scale"]),
    "lognormal": lambda s, p: stats.lognorm.logcdf(s, p["sigma_log"], scale=p["median"]),
    "normal": lambda s, p: stats.norm.logcdf(s, p["mu"], p["sigma"]),
}
BENDS = {
    "gpd-log": lambda x, p: mpmath.log(1 + x) / mpmath.log(2),
    "gpd-root": lambda x, p: (mpmath.sqrt(1 + x) - 1) / (mpmath.sqrt(2) - 1),
    "gpd-fraction": lambda x, p: (p["offset"] + 1) * x / (x + p["offset"]),
    "gpd-exponential": lambda x, p: (
        mpmath.expm1(-p["rate"] * x ** p["power"]) / mpmath.expm1(-p["rate"])
    ),
}


def law_of(family, point=(-0.8, -1.2, 0.4, -0.3), changes=None):
    model = StrengthModel.build(family, 380, priors=changes)
    law = model.law(np.array(point))
    return model, law, {name: float(value) for name, value in model.variables(law).items()}


@pytest.mark.parametrize("family", SCIPY)
def test_reported_parameters_give_the_same_law_in_scipy(family):
    _, law, parameters = law_of(family)
    expected = SCIPY[family](STRESSES, parameters)
    np.testing.assert_allclose(law.log_cdf(np.log(STRESSES / 380)), expected, rtol=1e-9)
    assert SCIPY[family](parameters["allowable_stress"], parameters) == pytest.approx(
        math.log(1e-3)
    )


@pytest.mark.parametrize("stress", [1e-6, 30, 380, 600])
def test_a_named_theta_keeps_the_unbent_formula_far_into_the_tail(stress):
    _, law, p = law_of("pareto-weibull", changes={"theta": {}})
    with mpmath.workdps(60):
        start = mpmath.log(mpmath.expm1((-mpmath.log(p["share"])) ** p["theta"]))
        expected = -(
            mpmath.log1p(mpmath.exp(start + math.log(380 / stress) / p["g"])) ** (1 / p["theta"])
        )
    assert law.log_cdf(math.log(stress / 380)) == pytest.approx(float(expected), rel=1e-10)


@pytest.mark.parametrize("share", [1e-9, 1e-3, 0.1, 0.6])
def test_the_default_family_matches_the_manuals_line(share):
    _, law, p = law_of("pareto-weibull")
    body, line, _ = bent_line(p["theta"], p["bend"])
    expected = p["g"] * (line(-math.log(share)) - line(-math.log(p["share"])))
    assert law.log_quantile(math.log(share)) == pytest.approx(expected)
    assert p["spread"] == pytest.approx(p["g"] * (body(-math.log(0.25)) - body(-math.log(1e-3))))


def test_the_far_tail_is_stretched_by_the_bend_and_the_body_is_not():
    model, law, p = law_of("pareto-weibull")
    unbent = model.law(np.array([-0.8, -1.2, 0.4, special.logit(0.3 / 4.3)]))
    for shares, ratio in (((1e-8, 1e-6), p["bend"]), ((0.6, 0.9), 1)):
        own, plain = (np.ptp(one.log_quantile(np.log(shares))) for one in (law, unbent))
        assert own / plain == pytest.approx(ratio, rel=0.01)


@pytest.mark.parametrize("named", ["theta", "spread"])
def test_a_named_prior_on_the_tail_keeps_the_released_model(named):
    priors = dict(StrengthModel.build("pareto-weibull", 1, priors={named: {}}).priors)
    assert list(priors.values())[1:] == [LogNormal(0.44, 1.3), ScaledBeta(0.05, 1.65)]
    assert "bend" in StrengthModel.build("pareto-weibull", 1, priors={named: {}, "bend": {}}).names


@pytest.mark.parametrize("material", [None, "metal"])
def test_a_stated_scatter_is_that_of_the_priors_central_law(material):
    model = StrengthModel.build("pareto-weibull", 1, scatter=0.05, material=material)
    law = fast.centre(model).law
    assert np.ptp(law.log_quantile(np.log([0.25, 0.75]))) / 1.349 == pytest.approx(0.05, rel=0.1)


@pytest.mark.parametrize("family", BENDS)
@pytest.mark.parametrize("stress", [1e-9, 30, 380, 5000])
def test_transformed_gpds_match_their_definition(family, stress):
    _, law, p = law_of(family)
    with mpmath.workdps(120):
        p = {name: mpmath.mpf(value) for name, value in p.items()}
        gpd = 1 - (1 + p["c"] / (p["a"] * stress)) ** (-1 / p["c"])
        expected = float(mpmath.log(1 - BENDS[family](gpd, p)))
    assert law.log_cdf(math.log(stress / 380)) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("cut", [math.inf, 300])
def test_gpd_is_a_gamma_mixture_of_exponentials_at_every_cut(cut):
    _, law, p = law_of("gpd")
    mixing = stats.gamma(1 / p["c"], scale=p["c"] / (p["a"] + p["c"] / cut))
    expected = integrate.quad(lambda u: math.exp(-(1 / 100 - 1 / cut) * mixing.ppf(u)), 0, 1)[0]
    at_cut = law.log_cdf(math.log(cut / 380)) if cut < math.inf else 0
    assert math.exp(law.log_cdf(math.log(100 / 380)) - at_cut) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("family", BUILT_IN_FAMILIES)
@given(st.floats(-4, 3), st.floats(-4, -1), st.floats(-3, 3), st.floats(-25, -0.05))
def test_quantile_inverts_the_law_and_coordinates_mean_what_they_say(
    family, logit, second, third, log_share
):
    _, law, parameters = law_of(family, (logit, second, third, 0.2))
    position = law.log_quantile(log_share)
    if position > -20:  # the normal law's quantiles stop just above zero
        assert law.log_cdf(position) == pytest.approx(log_share, rel=1e-6)
    assert math.exp(law.log_cdf(0.0)) == pytest.approx(special.expit(logit))
    if "spread" in parameters and "bend" not in parameters:
        spread = law.log_quantile(math.log(0.25)) - law.log_quantile(math.log(1e-3))
        assert spread == pytest.approx(math.exp(second))


@pytest.mark.parametrize("family", ["pareto-weibull", "gpd-exponential"])
def test_prior_densities_integrate_to_their_own_quantiles(family):
    for _, prior in StrengthModel.build(family, 1).priors:

        def density(x, prior=prior):
            return math.exp(prior.log_density(x, prior.numbers, NUMPY))

        assert integrate.quad(density, -np.inf, prior.coordinate(0.8))[0] == pytest.approx(0.8)


def test_scatter_recentres_the_spread_and_the_model_says_so():
    text = " ".join(describe(StrengthModel.build("lognormal", 380, scatter=0.05)))
    drop = 1 - stats.lognorm(0.05).ppf(1e-3) / stats.lognorm(0.05).ppf(0.25)
    assert f"0.1% point is about {drop:.0%}" in text
    assert "fails at 380 is about 25%" in text


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sprad": {}}, "sprad"),
        ({"spread": {"mean": 1}}, "mean"),
        ({"spread": {"sd": -1}}, "-1"),
        ({"theta": 2}, "theta"),
    ],
)
def test_wrong_priors_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        StrengthModel.build("pareto-weibull", 1, priors=changes)


def test_a_users_own_family_loads_from_the_environment(monkeypatch):
    monkeypatch.setenv("BAYES_SPLIT_FAMILIES", str(ROOT / "models" / "log_logistic.py"))
    _, law, p = law_of("log-logistic")
    expected = stats.fisk(law.slope, scale=380 * math.exp(-law.level / law.slope))
    assert p["allowable_stress"] == pytest.approx(expected.ppf(1e-3))
    assert (
        fit(STAIRCASE_GROUPS, family="log-logistic", engine="fast").estimate().family
        == "log-logistic"
    )
