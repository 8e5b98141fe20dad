"""Safe lives, design curves and lives under loads, against sums by hand and against pyLife."""

import json
import math
import sys
from dataclasses import replace

import numpy as np
import pandas
import pytest
from support import ROOT, WELDS, WELDS_CSV, refused

from bayes_split import Campaign, Group, InputError, fit
from bayes_split.analysis.damage import damage_of_a_cycle, passes
from bayes_split.analysis.mean_stress import fully_reversed
from bayes_split.analysis.questions.point import doubts_for_lives
from bayes_split.analysis.sn_curves import (
    FARTHEST,
    Curves,
    FittedLives,
    haibach_slope,
    life_on_line,
)
from bayes_split.analysis.spectrum import Levels
from bayes_split.core.service_settings import Service
from bayes_split.studies.fatigue_labs import LIVES

BLOCKS = pandas.DataFrame({"range": [180, 140, 100, 60, 30], "count": [10, 100, 1e3, 2e4, 2e5]})
FAST = ["--material", "weld", "--engine", "fast"]


@pytest.fixture(scope="module")
def welds():
    return fit(WELDS, life=2e6, material="weld", unit="MPa", engine="fast")


@pytest.fixture(scope="module")
def steel():
    """Parts with a true fatigue limit near 300."""
    rng, stresses = np.random.default_rng(0), [270, 285, 300, 320, 380, 440, 500] * 6
    groups = [LIVES["knee"].test(stress, rng) for stress in stresses]
    return fit(groups, life=1e7, material="metal", engine="fast")


def life_of(analysis, **columns):
    settings = {k: columns.pop(k) for k in list(columns) if k not in ("range", "amplitude", "mean")}
    loads = pandas.DataFrame({**columns, "count": [1.0]})
    return analysis.service_life(loads, **{"stress_is": "range"} | settings)


def test_the_safe_life_at_the_design_value_is_the_design_life(welds):
    assert welds.safe_life(welds.estimate().design_value) == pytest.approx(2e6, rel=0.002)
    bound = welds.estimate(confidence=0.75).design_value
    assert welds.safe_life(bound, confidence=0.75) == pytest.approx(2e6, rel=0.002)


def test_the_worked_damage_sums_and_walkers_rule():
    stress, count = np.array([400, 300, 250, 200.0]), np.array([1e3, 1e4, 1e5, 1e6])
    above = 1e6 * (stress / 300) ** -7
    for k, total in ((1e9, 0.017492), (haibach_slope(7), 0.031976), (7, 0.103927)):
        lives = np.where(stress >= 300, above, life_on_line(stress, 300, 1e6, k))
        assert count @ (1 / lives) == pytest.approx(total, abs=1e-6)
    assert fully_reversed(200, 100, 0.5) == pytest.approx(244.95, abs=0.005)
    assert fully_reversed(200, 100, 0.65) == pytest.approx(230.50, abs=0.005)


def test_each_draws_passes_are_miners_sum_on_its_curve_with_no_limit(steel):
    """By brute force: walk down each curve, and never let it get flatter than the rule."""
    fitted = replace(FittedLives.of(steel.fitted), posterior=steel.fitted.posterior.thin(40))
    levels = Levels(np.array([120.0, 200, 300, 450]), np.array([1e5, 1e4, 1e3, 10]))
    cycles = np.geomspace(1e2, 1e20, 9000)
    strengths = np.log(Curves(fitted.posterior).strength(cycles[:, None]))
    for miner, slopes in (("haibach", 2 * fitted.slope - 1), ("elementary", fitted.slope)):
        expected = []
        for curve, k in zip(strengths.T, slopes):
            least_drop = np.diff(np.log(cycles)) / k * (cycles[1:] > fitted.lives.min())
            walked = curve[0] - np.r_[0, np.maximum(-np.diff(curve), least_drop).cumsum()]
            lives = np.exp(np.interp(-np.log(levels.stress), -walked, np.log(cycles)))
            expected.append(0.3 / (levels.count @ (1 / lives)))
        assert passes(fitted, levels, Service(miner=miner)) == pytest.approx(expected, rel=0.01)


def test_a_fatigue_limit_does_not_hold_under_varying_loads(steel):
    haibach, elementary = (
        life_of(steel, range=[250], damage_sum=1, miner=miner)
        for miner in ("haibach", "elementary")
    )
    at_one_stress = np.median(Curves(steel.fitted.posterior.thin().asked(alpha=0.5)).life(250))
    assert elementary.median_cycles < haibach.median_cycles < 0.3 * at_one_stress
    assert elementary.safe_cycles <= haibach.safe_cycles <= steel.safe_life(250)
    with pytest.raises(InputError, match="original rule is unsafe"):
        life_of(steel, range=[250], miner="original")


def test_one_high_block_gives_the_safe_life_times_the_damage_sum(welds):
    found = life_of(welds, range=[180])
    assert found.safe_cycles == pytest.approx(0.3 * welds.safe_life(180), rel=0.01)
    assert found.median_cycles == pytest.approx(0.3 * 3.7e5, rel=0.15)
    assert "damage sum of 0.3" in str(found) and "Miner sum of 0.3" in found.assumptions[0]


def test_range_amplitude_and_peak_are_converted_and_never_guessed(welds):
    def safe(**more):
        return life_of(welds, **more).safe_passes

    at_120 = pytest.approx(safe(range=[120]))
    assert safe(amplitude=[60]) == at_120
    assert safe(range=[240], stress_is="amplitude") == at_120
    assert safe(range=[108], stress_is="peak", ratio=0.1) == at_120
    assert safe(range=[12], loads_scale=10) == at_120
    with pytest.raises(InputError, match="factor of two"):
        safe(range=[120], stress_is=None)
    with refused("give their --ratio"):
        safe(range=[120], stress_is="peak")
    with pytest.raises(InputError, match="loads are in ksi"):
        welds.service_life({"range (ksi)": [9], "count": [1]}, stress_is="range")


def test_means_follow_walker_and_a_low_one_earns_credit_only_when_asked(welds):
    def as_tested(mean, **more):
        return life_of(welds, amplitude=[50], mean=[mean], **more).blocks[0].high

    assert as_tested(50, ratio=0) == pytest.approx(100)
    assert as_tested(150, ratio=0) == pytest.approx(100 * 2**0.5)
    assert as_tested(150, ratio=-1, walker=0.75) == pytest.approx(100 * 4**0.25)
    assert as_tested(0, ratio=0) == as_tested(150, walker=1) == pytest.approx(100)
    assert as_tested(0, ratio=0, walker=0.5) == pytest.approx(100 / 2**0.5)
    assert as_tested(-80, ratio=0, walker=0.5) == as_tested(0, ratio=0, walker=0.5)
    with refused("give the tests' stress --ratio"):
        as_tested(50)


def test_many_levels_are_summed_as_few_with_no_loss(welds):
    stress = np.random.default_rng(0).rayleigh(40, 600)
    levels = Levels.of(stress, np.ones(600))
    fitted = replace(FittedLives.of(welds.fitted), posterior=welds.fitted.posterior.thin(30))
    exact, coarse = (passes(fitted, one, Service()) for one in (levels, levels.coarse()))
    assert coarse == pytest.approx(
        exact, rel=0.005
    ) and levels.coarse().count.sum() == pytest.approx(600)


def test_the_answer_says_which_loads_do_the_damage_and_which_were_not_tested(welds):
    found = welds.service_life(BLOCKS, stress_is="range")
    shares = found.to_frame().share_of_damage
    assert shares.sum() == pytest.approx(1) and found.safe_cycles == found.safe_passes * 221_110
    assert found.median_cycles == found.median_passes * 221_110
    assert found.share_below_tests == pytest.approx(shares[3:].sum()) and shares[3] > shares[0]
    assert "from below the lowest test" in found.warnings[0] and not found.share_above_tests
    assert "above the highest test at 200 MPa" in life_of(welds, range=[260]).warnings[0]
    assert "in the tests' unit?" in life_of(welds, range=[9]).warnings[0]


def test_on_a_fixed_slope_each_block_does_its_share_by_miners_rule():
    fixed = fit(WELDS, life=2e6, material="weld", slope=3, engine="fast")
    stress, count = np.array([200, 160, 130.0]), np.array([10, 30, 100])
    found = fixed.service_life({"range": stress, "count": count}, stress_is="range")
    damage = count * stress**3
    assert list(found.to_frame().share_of_damage) == pytest.approx(damage / damage.sum(), abs=0.015)


def test_the_shares_of_damage_are_those_of_the_draws_about_the_safe_life(welds):
    found = welds.service_life(BLOCKS, stress_is="range")
    lives = replace(FittedLives.of(welds.fitted), posterior=welds.fitted.posterior.thin(4000))
    stress, count = BLOCKS["range"].to_numpy(float), BLOCKS["count"].to_numpy()
    damage = count[:, None] * damage_of_a_cycle(lives, Levels(stress, count), "haibach")
    about_the_bound = np.argsort(-damage.sum(axis=0))[100:300]
    expected = (damage / damage.sum(axis=0))[:, about_the_bound].mean(axis=1)
    assert list(found.to_frame().share_of_damage) == pytest.approx(expected, abs=0.02)


def test_required_passes_give_the_chance_of_failure_and_a_decision(welds):
    plain = life_of(welds, range=[190], damage_sum=1)

    def asking(required):
        return life_of(welds, range=[190], damage_sum=1, required_passes=required)

    decisions = [asking(factor * plain.safe_passes).decision for factor in (0.99, 1.05)]
    at_median = asking(plain.median_passes)
    assert [*decisions, at_median.decision] == ["met", "open", "not met"]
    assert at_median.chance_of_failure == pytest.approx(0.5, abs=0.04)
    directly = welds.fitted.posterior.asked(life=1e5).predictive_share(190)
    assert asking(1e5).chance_of_failure == pytest.approx(directly, rel=0.1)


def test_larger_parts_and_lots_to_come_get_their_own_curve_and_life(welds):
    in_lots = [replace(group, lot="AB"[i % 2]) for i, group in enumerate(WELDS)]
    for groups, parts in ((WELDS, {"size_ratio": 20}), (in_lots, {"lots": True})):
        theirs = fit(groups, life=2e6, material="weld", engine="fast", **parts)
        curve, life = theirs.design_curve().to_frame(), life_of(theirs, range=[180])
        at_life = curve.stress[curve.cycles == 2e6].item()
        assert at_life == pytest.approx(theirs.estimate().lower_bound, rel=1e-3)
        assert life.safe_cycles == pytest.approx(0.3 * theirs.safe_life(180), rel=0.02)
        assert "This is for parts" in str(life)
        if "size_ratio" in parts:
            assert life.median_passes < 0.8 * life_of(welds, range=[180]).median_passes


@pytest.mark.parametrize("which", ["welds", "steel"])
def test_pylife_reads_the_export_and_it_is_never_above_our_bound(request, which):
    import pylife.strength.fatigue
    import pylife.stress.collective  # noqa: F401

    analysis = request.getfixturevalue(which)
    curve = analysis.design_curve(stress_is="range")
    theirs, lines = pandas.Series(json.loads(curve.as_json())), curve.two_lines
    assert theirs.woehler.cycles(50.0) == curve.to_pylife().woehler.cycles(50.0) < math.inf
    assert "stress_is: amplitude" in theirs and curve.to_pylife().stress_is == "amplitude"
    assert lines.k_1 <= lines.k_2 <= 2 * lines.k_1 - 1
    cycles = np.geomspace(curve.cycles[0], curve.cycles[-1], 40)
    ranges = 2 * theirs.woehler.load(cycles)
    ours = np.array([analysis.safe_life(stress) for stress in ranges])
    assert (cycles <= ours).all() and (cycles / ours).max() > 0.9
    slopes = np.where(ranges > lines.knee_stress, lines.k_1, lines.k_2)
    assert cycles == pytest.approx(lines.knee_cycles * (ranges / lines.knee_stress) ** -slopes)

    blocks = pandas.DataFrame({"range": ranges[5:-5:8], "mean": 0.0, "cycles": cycles[5:-5:8] / 10})
    damage = theirs.fatigue.damage(blocks.load_collective).sum()
    assert damage == pytest.approx(0.1 * len(blocks))
    life = analysis.service_life(blocks, stress_is="range", walker=1, damage_sum=1)
    assert 1 / damage <= life.safe_passes < 1.5 / damage


def test_lives_in_thousands_give_the_same_single_cycles(table, welds):
    rows = "".join(f"{group.stress},{group.cycles / 1000},failed\n" for group in WELDS)
    path = table("stress range,kilocycles,result\n" + rows)
    thousands = fit(path, life=2000, material="weld", engine="fast")
    assert thousands.safe_life(120) == pytest.approx(welds.safe_life(120), rel=0.02)
    assert thousands.design_curve().cycles == welds.design_curve().cycles
    ours = welds.service_life(BLOCKS, stress_is="range").safe_passes
    assert thousands.service_life(BLOCKS).safe_passes == pytest.approx(ours, rel=0.02)


def test_a_fixed_slope_holds_and_one_that_the_results_contradict_is_an_alarm():
    fixed = fit(WELDS, life=2e6, material="weld", slope=3, alpha=0.1, engine="fast")
    assert fixed.safe_life(130) / fixed.safe_life(260) == pytest.approx(8, rel=0.08)
    assert fixed.design_curve().two_lines.k_1 == 3 and not fixed.estimate().alarms
    wrong = fit(WELDS, life=2e7, material="weld", slope=8, engine="fast").estimate()
    assert "contradict the fixed S-N slope of 8" in wrong.alarms[0]
    assert wrong.cautious_bound < wrong.lower_bound and wrong.fixed_slope == 8
    with refused("needs a design --life"):
        fit(WELDS, slope=3)
    with pytest.raises(InputError, match="not both"):
        fit(WELDS, life=2e6, slope=3, priors={"slope_k": {"median": 4}})


@pytest.mark.slow
@pytest.mark.guard
def test_the_commands_agree_and_write_the_curve_and_the_report(cli, table, tmp_path):
    path = table(WELDS_CSV)
    BLOCKS.to_csv(tmp_path / "loads.csv", index=False)
    flags = ["--life", 2e6, *FAST, "--at", 120, "--loads", "loads.csv", "--curve-out", "curve.csv"]
    by_fit, by_life = (
        json.loads(cli(name, path, *flags, "--json").out) for name in ("fit", "life")
    )
    for key in ("safe_life", "service_life", "design_curve", "verdict"):
        assert by_fit[key] == by_life[key]
    curve = pandas.read_csv(tmp_path / "curve.csv")
    assert curve.stress.tolist() == by_fit["design_curve"]["stress"]
    assert curve.iloc[-1, 2:8].tolist() == [
        0.001,
        0.95,
        "MPa",
        "range",
        *curve.cycles.iloc[[0, -1]],
    ]
    cli("report", path, *flags, "-o", "report.html")
    report = (tmp_path / "report.html").read_text()
    for words in ("passes of the loads", "At 120 MPa range", "Which loads do the", "loads.csv"):
        assert words in report


def test_a_campaign_keeps_its_slope_and_answers_too(cli, tmp_path):
    campaign = Campaign(100, life=5e6, material="weld", slope=3, total=10, engine="fast")
    campaign.record_table(WELDS)
    campaign.save(tmp_path / "c.jsonl")
    found = json.loads(cli("fit", "c.jsonl", "--at", 120, "--stress-is", "range", "--json").out)
    assert found["safe_life"] == campaign.analysis.safe_life(120) and found["fixed_slope"] == 3
    assert fit(campaign.to_frame(), engine="fast").safe_life(120) == found["safe_life"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("fit --at 120", "give a design --life"),
        ("fit --life 2e6 --at 120 --alpha 0.5", "--alpha below 0.5"),
        ("fit --at 120 --method mle", "needs our own model"),
        ("life --at 120 --curve basquin", "needs our own model"),
        ("life --slope 3 --curve basquin", "cannot use --slope"),
        ("life --curve-out c.csv --by result", "is for one batch"),
        ("life --damage-sum 0.5", "give --loads too"),
        ("life --stress-is amplitude", "table says range"),
        ("life --curve-out c.txt", "must end in .csv or .json"),
    ],
)
def test_options_that_do_not_go_together_are_refused(cli, table, flags, words):
    command, *rest = flags.split()
    assert words in cli(command, table(WELDS_CSV), *rest, "--engine", "fast", status=2).err


def test_no_curve_comes_from_run_outs_and_a_vague_one_says_so():
    with pytest.raises(InputError, match="No specimen has failed"):
        fit([Group(100, 1, 0, cycles=1e6)], life=1e6, engine="fast").safe_life(50)
    vague = fit(WELDS[1:3], life=1e6, engine="fast")
    assert "too few for a design value" in " ".join(vague.design_curve().warnings)
    assert life_of(vague, range=[150], required_passes=1e-9).decision == "open"


@pytest.mark.slow
@pytest.mark.guard
def test_no_real_wisperx_failure_comes_before_its_safe_life(shared, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    monkeypatch.delitem(sys.modules, "service", raising=False)
    from service import wisperx_failures

    failures = wisperx_failures()
    assert len(failures) == 51 and failures.over_safe_life.min() > 1


def test_loads_without_means_take_no_walker_exponent_but_one(welds):
    assert life_of(welds, range=[150], walker=1) == life_of(welds, range=[150])
    with pytest.raises(InputError, match="no such column"):
        life_of(welds, range=[150], walker=0.5)


def test_a_curve_names_a_cautious_bound_only_if_that_is_lower(welds):
    def doubts(factor):
        estimate = welds.estimate()
        return doubts_for_lives(replace(estimate, cautious_bound=factor * estimate.lower_bound))

    assert doubts(1) == [] and "only 0.8 times the stresses" in doubts(0.805)[0]


@pytest.mark.parametrize("stress", [200, 280, 300, 320, 500])
def test_the_life_at_a_stress_is_where_the_curve_has_that_strength(steel, stress):
    curves = Curves(steel.fitted.posterior)
    lives = curves.life(np.array(float(stress)))
    is_reached = lives < 0.99 * steel.fitted.model.anchor_life * math.exp(FARTHEST)
    assert is_reached.any()
    assert curves.strength(lives)[is_reached] == pytest.approx(stress, rel=1e-5)
    assert np.all(curves.strength(lives)[~is_reached] > 0.9999 * stress)
