import json
import math

import arviz as az
import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from bayes_split import InputError
from bayes_split.families.ops import NUMPY
from bayes_split.inference.sampling.regression import Regression
from bayes_split.life import Lives, basquin_ml, fit_life, paris_life, read_lives, two_mode_em
from bayes_split.life.rivals import CURVES


def simulate(curve, seed, each=12):
    """Return censored lives from each curve's textbook form, and the values to recover."""
    # Bastenaire's endurance limit shows only in tests close to it. See docs/life.md.
    lowest, stop = (268, 1e7) if curve == "bastenaire" else (290, 1.5e6)
    rng, stress = np.random.default_rng(seed), np.repeat([420.0, 380, 340, 310, lowest], each)

    def lognormal(median, sigma):
        return median * np.exp(sigma * rng.standard_normal(len(stress)))

    short = rng.random(len(stress)) < special.expit((stress - 350) / 35)
    quick, slow = (
        lognormal(4e4 * (stress / 350) ** -3.5, 0.25),
        lognormal(3e5 * (stress / 350) ** -9, 0.5),
    )
    modes = {"slope": 3.5, "sigma": 0.25, "long_slope": 9, "long_sigma": 0.5, "even_stress": 350}
    cycles, truth = {
        "basquin": (lognormal(2e5 * (stress / 350) ** -9, 0.4), {"b": -9, "sigma": 0.4}),
        "stromeyer": (
            lognormal(2e9 / (stress - 260) ** 2, 0.4),
            {"endurance_limit": 260, "b": 0.5, "sigma": 0.4},
        ),
        "bastenaire": (
            lognormal(6e7 * np.exp(-(((stress - 260) / 100) ** 1.5)) / (stress - 260), 0.4),
            {"endurance_limit": 260, "B": 100, "C": 1.5, "sigma": 0.4},
        ),
        "two-mode": (np.where(short, quick, slow), modes),
        "initiation-propagation": (quick + ~short * slow, modes),
    }[curve]
    return Lives(stress, np.minimum(cycles, stop), cycles < stop), truth


def covered(curve, seeds, engine="fast"):
    hits = []
    for seed in seeds:
        lives, truth = simulate(curve, seed)
        found = fit_life(lives, curve, engine=engine, seed=seed).parameters
        hits.append([found[name][1] < value < found[name][2] for name, value in truth.items()])
    print(curve, dict(zip(truth, np.mean(hits, axis=0).tolist())))
    return np.array(hits)


@pytest.mark.parametrize(
    ("curve", "runs"),
    [
        ("basquin", 60),
        ("stromeyer", 60),
        pytest.param("bastenaire", 60, marks=pytest.mark.slow),
        pytest.param("two-mode", 40, marks=pytest.mark.slow),
        pytest.param("initiation-propagation", 40, marks=pytest.mark.slow),
    ],
)
def test_intervals_cover_the_true_parameters(curve, runs):
    hits = covered(curve, range(runs))
    assert hits.sum(axis=0).min() >= stats.binom.ppf(0.001, runs, 0.9)
    # Intervals that are far too wide fail too. Bastenaire's and the mixtures' lean on their priors.
    assert curve not in ("basquin", "stromeyer") or hits.mean() < 0.99


def test_basquin_agrees_with_an_independent_censored_fit():
    lives, _ = simulate("basquin", 0, each=40)
    x, y = np.log(lives.stress / 350), np.log(lives.cycles)
    assert not lives.failed.all()

    def cost(p):
        law = stats.norm(p[0] + p[1] * x, abs(p[2]))
        return -np.where(lives.failed, law.logpdf(y), law.logsf(y)).sum()

    a, b, sigma = optimize.minimize(cost, [12, -8, 0.5], method="Nelder-Mead", tol=1e-9).x
    line, fit = basquin_ml(lives), fit_life(lives)
    assert (line.log_median(350), line.b, line.sigma) == pytest.approx((a, b, sigma), abs=1e-5)
    for name, value in (("b", b), ("sigma", sigma)):
        median, low, high = fit.parameters[name]
        assert median == pytest.approx(value, abs=0.15 * (high - low))
    assert fit.life(350, 1e-3)[0, 0] == pytest.approx(
        math.exp(a + sigma * stats.norm.ppf(1e-3)), rel=0.03
    )
    strength = fit.strength_at(math.exp(a))
    assert (strength.median, strength.scatter) == pytest.approx((350, -sigma / b), rel=0.03)
    assert not strength.warnings
    assert "extrapolation" in fit.strength_at(1e9).warnings[0]
    assert fit.loo[0] == pytest.approx(
        az.loo(fit.idata, pointwise=True)[{"0": "elpd_loo", "1": "elpd"}[az.__version__[0]]],
        abs=0.05,
    )


@pytest.mark.parametrize(
    ("name", "misfits"),
    [("laminate_panel", True), ("nelson_superalloy", False), ("shen_inconel", True)],
)
def test_a_line_through_real_lives_is_the_likeliest_and_is_judged(shared, name, misfits):
    lives = read_lives(shared / "data" / f"{name}.csv")
    fit, line = fit_life(lives), basquin_ml(lives)
    median, low, high = fit.parameters["b"]
    assert fit.diagnostics.divergences == 0
    assert median == pytest.approx(line.b, abs=0.15 * (high - low))
    assert any("does not fit" in warning for warning in fit.warnings) == misfits


@pytest.mark.parametrize(
    ("sigma", "long_sigma", "gap"), [(0.25, 0.5, 2.0), (0.12, 1.0, 0.1), (0.6, 0.3, 4.0)]
)
@pytest.mark.parametrize("cycles", [0.9, 2.5, 9.0, 70.0])
def test_the_sum_of_two_lives_matches_quadrature(sigma, long_sigma, gap, cycles):
    values = {
        "level": 0,
        "slope": 3,
        "long_slope": 9,
        "sigma": sigma,
        "long_sigma": long_sigma,
        "gap": gap,
    }
    rows = {"stress": np.ones(1), "log_life": np.log([cycles])}
    density, survival = CURVES["initiation-propagation"]().long_terms(
        {k: np.array([v]) for k, v in values.items()}, rows, NUMPY
    )
    first, second = stats.lognorm(sigma), stats.lognorm(long_sigma, scale=math.exp(gap))
    part = np.linspace(0, cycles, 200_001)
    expected = [
        integrate.trapezoid(first.pdf(part) * f(cycles - part), part)
        for f in (second.pdf, second.cdf)
    ]
    assert np.exp(density[0]) == pytest.approx(cycles * expected[0], rel=0.01, abs=1e-5)
    assert -np.expm1(survival[0]) == pytest.approx(expected[1], rel=0.01, abs=3e-5)


@pytest.mark.parametrize("curve", CURVES)
def test_pymc_and_numpy_give_the_same_density(curve):
    regression = Regression(
        CURVES[curve].priors, simulate("two-mode", 0, 3)[0].columns, CURVES[curve]().log_likelihood
    )
    point = np.array([prior.coordinate(0.4) for prior in regression.priors.values()])
    ours = regression.pymc_model().compile_logp(mode="FAST_COMPILE")({"coordinates": point})
    assert ours == pytest.approx(regression.log_posterior(point[:, None]).item(), rel=1e-6)


def test_em_recovers_two_modes():
    found = two_mode_em(simulate("two-mode", 0, each=600)[0])
    assert found.converged
    # About four standard errors each, at 3,000 specimens.
    assert (found.short.b, found.long.b) == pytest.approx((-3.5, -9), abs=0.55)
    assert (found.short.sigma, found.long.sigma) == pytest.approx((0.25, 0.5), abs=0.045)
    assert (found.even_stress, found.width) == pytest.approx((350, 35), abs=7)


@pytest.mark.parametrize("m", [2, 3.2])
def test_paris_life_integrates_the_paris_law(m):
    expected = integrate.quad(
        lambda a: 1 / (1e-11 * (1.12 * 200 * math.sqrt(math.pi * a)) ** m), 1e-3, 2e-2
    )[0]
    assert paris_life(200, 1e-11, m, 1e-3, 2e-2, 1.12) == pytest.approx(expected)


def test_too_little_evidence_is_refused():
    with pytest.raises(InputError, match="two stresses"):
        Lives([300] * 5, [1, 2, 3, 4, 5], [True] * 5)


@pytest.mark.slow
@pytest.mark.guard
def test_the_command_compares_curves_and_suggests_flags(cli, table, tmp_path):
    lives, _ = simulate("stromeyer", 0, each=30)
    file = table(
        "stress (MPa),cycles,failed\n"
        + "".join(f"{s},{n:.0f},{k}\n" for s, n, k in zip(lives.stress, lives.cycles, lives.failed))
    )
    options = ("--curve", "basquin", "--curve", "stromeyer", "--engine", "fast", "--cycles", 2e5)
    found = json.loads(cli("life", file, *options, "--plot", "sn.png", "-o", "sn.nc", "--json").out)
    assert [curve["loo"] for curve in found["curves"]] == sorted(
        (c["loo"] for c in found["curves"]), reverse=True
    )
    assert 330 < found["init"]["first_stress"] < 360
    assert (tmp_path / "sn.png").exists()
    assert "sigma" in az.summary(az.from_netcdf("sn.nc", engine="h5netcdf")).index
    assert "--first-stress" in cli("life", file, *options, "--details").out
