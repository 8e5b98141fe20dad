"""Curves whose limit varies between parts, their checks, and the answer from several."""

import json
import math

import numpy as np
import pytest
from scipy import integrate, stats

from bayes_split import InputError
from bayes_split.families.ops import NUMPY
from bayes_split.life import (
    Lives,
    Paris,
    fit_curves,
    fit_life,
    minimal_curve,
    paris_life,
    read_lives,
    two_mode_em,
)
from bayes_split.life.curves.limits import RandomLimit
from bayes_split.life.curves.scatter import SCATTERS
from bayes_split.life.mechanisms.levels import by_level

#: b0, b1, sigma, m, s and the log likelihood; a stress and its 0.1% life; a life and its strength.
REFERENCE = {
    "laminate_panel": ((30.28, -5.102, 0.289, 5.366, 0.031, -86.22), (270, 2786), (1e4, 253.8)),
    "shen_inconel": (
        (0.095, -1.789, 0.230, -5.835, 0.140, -82.61),
        (0.0036, 78_900),
        (1e6, 0.00235),
    ),
}
NAMES = ("b0", "b1", "sigma", "m", "s", "log_likelihood")
PARIS = {
    "c": 1e-11,
    "m": 3.0,
    "start": 1e-3,
    "end": 2e-2,
    "log_c_sd": 0.5,
    "m_sd": 0.1,
    "correlation": -0.8,
}


def knee_lives(seed, size, limit=290):
    rng, stress = np.random.default_rng(seed), np.resize([400.0, 360, 320, 295, 280], size)
    cycles = 2e5 * (stress / 350) ** -8 * rng.lognormal(0, 0.35, size)
    failed = stress > limit * rng.lognormal(0, 0.05, size)
    return Lives(stress, np.where(failed, cycles, 1e7), failed)


def as_csv(lives):
    return "stress,cycles,failed\n" + "".join(
        f"{s},{n:.0f},{k}\n" for s, n, k in zip(lives.stress, lives.cycles, lives.failed)
    )


@pytest.mark.parametrize("engine", ["fast", pytest.param("pymc", marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", REFERENCE)
def test_random_limit_matches_the_reference_fits(shared, name, engine):
    values, (stress, life), (cycles, strength) = REFERENCE[name]
    fit = fit_life(read_lives(shared / "data" / f"{name}.csv"), "random-limit", engine=engine)
    assert [fit.maximum_likelihood[n] for n in NAMES] == pytest.approx(values, rel=5e-4, abs=1e-3)
    assert all(fit.parameters[n][1] < v < fit.parameters[n][2] for n, v in zip(NAMES[:5], values))
    for (_, low, high), expected in (
        (fit.life(stress, 1e-3), life),
        (fit.strength(cycles, 1e-3), strength),
    ):
        assert low < expected < high < 2 * low
    assert not any("sampler" in warning for warning in fit.warnings)


@pytest.mark.parametrize("law", SCATTERS)
@pytest.mark.parametrize(
    ("stress", "log_life"), [(1.3, -2.5), (1.0, -0.5), (0.8, 0.2), (0.75, 3.0), (0.68, 5.0)]
)
def test_the_random_limit_law_matches_quadrature(law, stress, log_life):
    curve = RandomLimit(SCATTERS[law])
    values = {"level": -1.0, "slope": 6.0, "sigma": 0.3, "limit": 0.7, "limit_scatter": 0.08}
    limit, excess, power = curve._shape(values, 1.0, 1.44, NUMPY)
    scatter = stats.norm() if law == "lognormal" else stats.gumbel_l(-math.log(math.log(2)))
    limits = np.linspace(0.3, stress, 400_001)[:-1]
    z = (log_life + 1 + power * np.log((stress - limits) / excess)) / 0.3
    density, failed = (
        integrate.trapezoid(stats.lognorm.pdf(limits, 0.08, scale=limit) * f, limits)
        for f in (scatter.pdf(z) / 0.3, scatter.cdf(z))
    )
    arrays = [
        {k: np.array([v]) for k, v in own.items()}
        for own in (values, {"stress": stress, "log_life": log_life, "floor": 1.0, "top": 1.44})
    ]
    assert np.exp(curve.log_density(*arrays, NUMPY)[0]) == pytest.approx(density, rel=0.02)
    assert -np.expm1(curve.log_survival(*arrays, NUMPY)[0]) == pytest.approx(failed, rel=0.02)


def test_the_knee_matches_pylife(shared):
    # pyLife 2.3's MaxLikeFull, with LikelihoodAllFractures.
    expected = {"k": 6.945, "SD": 333.57, "ND": 482_800, "TN": 4.698, "TS": 1.1713}
    found = fit_life(read_lives(shared / "data" / "pylife_test_data.csv"), "knee", engine="fast")
    assert {name: found.maximum_likelihood[name] for name in expected} == pytest.approx(
        expected, rel=1e-3
    )


@pytest.mark.slow
@pytest.mark.guard
def test_the_rivals_bound_is_safe_on_a_knee_and_not_far_off():
    truth, default = 290 * math.exp(0.05 * stats.norm.ppf(1e-3)), []
    for seed in range(16):
        lives = knee_lives(seed, 30)
        default.append(fit_curves(lives, engine="fast").strength(5e6, 1e-3)[1, 0] / truth)
    assert sum(ratio <= 1 for ratio in default) >= 14
    assert np.median(default) > 0.8


@pytest.mark.slow
@pytest.mark.guard
def test_a_bent_curve_does_not_crowd_out_a_line_with_weibull_scatter():
    stress, covered = np.resize([420.0, 380, 340, 310, 290], 60), 0
    for seed in range(8):
        cycles = 2e5 * (stress / 350) ** -8 * np.random.default_rng(seed).weibull(3.7, 60)
        lives = Lives(stress, cycles, np.ones(60, bool))
        true_curve = fit_life(lives, scatter_law="weibull", engine="fast")
        ours, right = (
            fit.strength(1e6, 1e-3)[1, 0] for fit in (fit_curves(lives, engine="fast"), true_curve)
        )
        covered += ours <= 1.002 * right
    assert covered >= 7


def test_a_line_is_flagged_on_a_knee_and_seldom_on_a_line():
    def flagged(limit):
        return sum(
            bool(fit_life(knee_lives(s, 30, limit), engine="fast").warnings) for s in range(40)
        )

    assert flagged(290) >= 38
    assert flagged(1) <= 4


@pytest.mark.parametrize("factor", [25, 1 / 25])
def test_a_stray_result_is_named_by_its_row(cli, table, factor):
    lives = knee_lives(0, 15, limit=1)
    lives.cycles[7] *= factor
    found = json.loads(
        cli("life", table(as_csv(lives)), "--engine", "fast", "--json", "--curve", "basquin").out
    )
    assert any(
        "row 9 " in text and ("longer" in text) == (factor > 1) for text in found["warnings"]
    )
    assert "(row 9)" in cli("life", "results.csv", "--engine", "fast").err


@pytest.mark.slow
@pytest.mark.guard
def test_the_field_cases(shared, cli):
    def run(name, *flags):
        return json.loads(
            cli("life", shared / "field-cases" / name, "--engine", "fast", "--json", *flags).out
        )

    knee = run("knee.csv", "--cycles", 3e5)
    assert knee["strength"]["median"][0] == pytest.approx(307.4, rel=0.02)
    assert knee["lives"][2]["median"][0] == pytest.approx(235_000, rel=0.08)
    assert "does not fit" in run("knee.csv", "--curve", "basquin")["warnings"][0]
    assert "row 13" in " ".join(run("late-fracture.csv")["warnings"])


@pytest.mark.slow
@pytest.mark.guard
def test_a_named_curve_gives_a_strength_words_for_infinity_and_a_report(cli, table, tmp_path):
    file, flags = table(as_csv(knee_lives(1, 60)), "<b>.csv"), ("--engine", "fast", "--cycles", 5e6)
    flags += ("--curve", "knee")
    found = json.loads(cli("life", file, *flags, "--json").out)
    strength, lowest = found["strength"], found["lives"][-1]
    assert (
        strength["lower_bound"]
        == strength["quantile"][1]
        < found["init"]["first_stress"]
        < strength["median"][0]
    )
    assert (lowest["median"][0], lowest["beyond"]["median"]) == (None, True)
    printed = cli("life", file, *flags, "-o", "sn.html").out
    for text in (printed, page := (tmp_path / "sn.html").read_text("utf-8")):
        assert "unlimited*" in text
        assert (
            f"Design to {math.floor(strength['lower_bound'])} for 5,000,000 cycles: 95% sure"
            in text
        )
    assert (page.count("<img"), "<b>.csv" in page) == (2, False)


def test_paris_lives_match_simulated_constants():
    rng, cross = np.random.default_rng(0), -0.8 * 0.5 * 0.1
    log_c, m = rng.multivariate_normal(
        [math.log(1e-11), 3], [[0.25, cross], [cross, 0.01]], 20_000
    ).T
    logs = np.log([paris_life(200, math.exp(a), b, 1e-3, 2e-2) for a, b in zip(log_c, m)])
    assert Paris(**PARIS).moments(200) == pytest.approx((logs.mean(), logs.std()), abs=0.01)
    lives = knee_lives(0, 20)
    mean = Paris(**PARIS).priors(lives)["level"].median + math.log(lives.reference[1])
    assert mean == pytest.approx(Paris(**PARIS).moments(lives.reference[0])[0])


def test_the_minimal_curve_follows_each_mode_and_joins_them():
    rng, stress = np.random.default_rng(0), np.repeat(np.linspace(250, 450, 9), 60)
    short = rng.random(540) < stats.logistic.cdf(stress, 370, 20)
    cycles = np.where(
        short, 3e4 * (stress / 350) ** -3.5, 6e5 * (stress / 350) ** -9
    ) * rng.lognormal(0, 0.25, 540)
    lives, z = Lives(stress, cycles, np.ones(540)), stats.norm.ppf(1e-3)
    modes, found = two_mode_em(lives), np.log(minimal_curve(lives, [430, 260, 340]))
    lower = [
        line.log_median(s) + z * line.sigma
        for line, s in (
            (modes.short, 430),
            (modes.long, 260),
            (modes.short, 340),
            (modes.long, 340),
        )
    ]
    assert found[:2] == pytest.approx(lower[:2])
    assert lower[2] < found[2] < lower[3]


@pytest.mark.slow
@pytest.mark.guard
def test_the_two_tests_run_on_a_table_and_refuse_run_outs(cli, table):
    rng, law = np.random.default_rng(0), Paris(**PARIS).life
    alone, mixed = law(200).rvs(40, rng), law(150).rvs(40, rng) * np.repeat([1, 20], [30, 10])
    text = "stress,cycles,failed\n" + "".join(
        f"{s},{n:.0f},1\n" for s, own in ((200, alone), (150, mixed)) for n in own
    )
    constants = table("".join(f"{k} = {v}\n" for k, v in PARIS.items()), "paris.toml")
    for flags in ((), ("--test", "propagation", "--paris", constants)):
        found = json.loads(cli("life-test", table(text), *flags, "--replicates", 199, "--json").out)
        assert [level["p_value"] <= 0.005 for level in found["levels"]] == [False, True]
    assert "rows 82" in cli("life-test", table(text + "150,9000000,0\n"), status=2).err
    cli("life-test", "results.csv", "--where", "stress=200", "--replicates", 19)
    with pytest.raises(InputError, match="needs 10 lives"):
        by_level(np.ones((4, 5)), None, "chen", 19, 0)
