"""`life` answers by the model of `fit --life`. The rival curves answer only when they are named."""

import json
import math

import numpy as np
import pytest
from scipy import stats

from bayes_split import Group, fit
from bayes_split.analysis.sn_curves import Curves, WithoutLimit, haibach_slope, life_on_line
from bayes_split.life import Lives, fit_life
from bayes_split.reporting.plots import sn_curve
from bayes_split.reporting.style import new_axes

FAST = "--engine", "fast"
_RNG, STRESS = np.random.default_rng(3), np.resize([420.0, 380, 340, 300], 16)
CYCLES = (2e5 * (STRESS / 350) ** -7 * _RNG.lognormal(0, 0.25, 16)).round()
LIVES = Lives(STRESS, CYCLES, np.ones(16))
CSV = "stress,cycles,failed,heat\n" + "".join(
    f"{s},{n:.0f},1,{'AB'[i // 8]}\n" for i, (s, n) in enumerate(zip(STRESS, CYCLES))
)


@pytest.fixture(scope="module")
def analysis():
    return fit(LIVES.groups, life=5e5, size_ratio=4, engine="fast")


def verdict(printed):
    return next(line for line in printed.out.splitlines() if "sure that" in line)


@pytest.mark.parametrize(
    "flags",
    [
        "--confidence 0.8 --level 0.5 --alpha 0.01 --size-ratio 9 --unit ksi",
        "--lots heat --scatter 0.04 --family normal",
    ],
)
def test_life_prints_what_fit_does_and_then_one_table(cli, table, flags):
    line = table(CSV), *flags.split(), *FAST, "--details"
    by_fit, by_life = cli("fit", *line, "--life", 5e5), cli("life", *line, "--cycles", 5e5)
    assert by_life.out.startswith(by_fit.out) and by_life.err == by_fit.err
    rest = by_life.out.removeprefix(by_fit.out)
    assert "Median life" in rest and "Parameters" not in rest and "Weight" not in rest


@pytest.mark.slow
@pytest.mark.guard
@pytest.mark.parametrize(
    "name",
    [
        "laminate_panel",
        "nelson_superalloy",
        "pylife_test_data",
        "shen_inconel",
    ],
)
def test_life_and_fit_give_one_design_value_on_the_public_tables(cli, shared, name):
    file = shared / "data" / f"{name}.csv"
    by_life = json.loads(cli("life", file, *FAST, "--json").out)
    by_fit = json.loads(cli("fit", file, "--life", f"{by_life['life']:.5f}", *FAST, "--json").out)
    assert by_life["verdict"] == by_fit["verdict"]
    assert by_life["design_value"] == by_fit["design_value"]
    assert by_life["strength"]["lower_bound"] == by_fit["lower_bound"]
    assert {"basquin", "knee", "random-limit"} == {row["curve"] for row in by_life["curves"]}


def test_a_named_rival_answers_and_says_what_the_model_gives(cli, table):
    line = "life", table(CSV), "--cycles", 5e5, *FAST
    named, ours = cli(*line, "--curve", "basquin"), verdict(cli(*line)).split()[2]
    assert verdict(named).split()[2] > ours
    assert "Without --curve and --scatter-law the bound is " + ours[:2] in named.err
    assert verdict(cli(*line, "--curve", "two-slope")).split()[2] == ours


@pytest.mark.parametrize("rival", ["--curve knee", "--scatter-law weibull"])
@pytest.mark.parametrize(
    "option", ["--size-ratio 2", "--lots heat", "--confidence 0.99", "--scatter 0.1"]
)
def test_a_rival_refuses_what_it_cannot_honour(cli, table, rival, option):
    error = cli("life", table(CSV), *rival.split(), *option.split(), status=2).err
    assert f"cannot use {option.split()[0]}" in error


def test_two_design_lives_are_refused(cli, table):
    assert "give one" in cli("life", table(CSV), "--life", 1e5, "--cycles", 2e5, status=2).err


def test_a_draws_life_is_where_its_own_law_lets_that_share_of_parts_fail(analysis):
    posterior = analysis.fitted.posterior.thin(20)
    lives, model = Curves(posterior).life(np.array(330.0)), posterior.model
    for draw, life in enumerate(lives):
        there = posterior.asked(life=life)
        of_specimens = math.exp(there.law.log_cdf(model.log_ratio(330.0))[draw])
        assert 1 - (1 - of_specimens) ** 4 == pytest.approx(1e-3, rel=1e-3)
    assert Curves(posterior).strength(lives) == pytest.approx(330, rel=1e-5)


def test_the_safe_life_at_the_design_value_is_the_design_life(analysis):
    posterior, bound = analysis.fitted.posterior, analysis.estimate().lower_bound
    safe_life = posterior.quantile(Curves(posterior).life(np.array(bound)), 0.05)
    assert safe_life == pytest.approx(5e5, rel=0.02)


def test_beyond_the_longest_test_a_life_grows_no_faster_than_haibachs_slope(analysis):
    assert life_on_line(np.array([50.0, 200]), 100, 1e7, haibach_slope(3)) == pytest.approx(
        [32e7, 1e7]
    )
    curves, stress = Curves(analysis.fitted.posterior.thin(200)), np.array(120.0)
    capped, free = WithoutLimit(curves, np.array(1e6), 5.0).life(stress), curves.life(stress)
    expected = 1e6 * np.maximum(curves.strength(np.array(1e6)) / 120, 1) ** 5
    assert capped == pytest.approx(np.minimum(free, expected)) and (capped < free).mean() > 0.5


def test_the_table_gives_the_safe_life_at_the_confidence_asked(cli, table):
    line = "life", table(CSV), "--curve", "two-slope", "--json", *FAST
    usual, surer = (json.loads(cli(*line, "--confidence", c).out)["lives"] for c in (0.95, 0.99))
    assert [row["safe_life"] for row in usual] == pytest.approx([r["quantile"][1] for r in usual])
    assert all(a["safe_life"] < b["safe_life"] for a, b in zip(surer, usual))
    medians = [row["median"][0] for row in usual]
    assert medians == pytest.approx(2e5 * (STRESS[:4] / 350) ** -7, rel=0.3)


def test_the_plot_is_log_log_and_marks_the_design_value(analysis):
    ax = sn_curve(analysis, new_axes())
    (mark,) = (line for line in ax.lines if line.get_label().startswith("Design value"))
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")
    assert mark.get_xydata().tolist() == [[5e5, analysis.estimate().design_value]]
    assert ax.get_ylim()[0] < analysis.estimate().design_value


def test_among_the_rivals_the_model_scores_a_life_by_the_density_of_its_logarithm():
    curve = fit_life(LIVES, "two-slope", engine="fast")
    assert curve.parameters.keys() >= {"level", "spread", "slope_k", "knee", "kept", "wider"}
    of_the_truth = stats.norm.logpdf(np.log(CYCLES / 2e5 * (STRESS / 350) ** 7), 0, 0.25).sum()
    assert curve.loo[0] < curve.maximum_likelihood["log_likelihood"]
    assert curve.loo[0] == pytest.approx(of_the_truth, abs=6)


def test_lives_that_do_not_fall_are_an_alarm_in_fit_too():
    def alarms(cycles):
        groups = [Group(s, 1, 1, cycles=n) for s, n in zip(STRESS, cycles)]
        warnings = fit(groups, life=2e5, engine="fast").estimate().warnings
        return sum("do not fall" in text for text in warnings)

    assert (alarms(CYCLES * (STRESS / 350) ** 8.5), alarms(CYCLES)) == (1, 0)
