"""No claim is made that the tests do not support: the five needs, and the alarms."""

import ast
import json
import math
import pickle
import re
import warnings

import numpy as np
import pytest
from scipy import stats
from support import ROOT, STAIRCASE_GROUPS, STEEL, WELDS, WELDS_CSV, codes, refused, run_to_end

from bayes_split import Campaign, Estimate, Group, compare, fit
from bayes_split.campaign import read_model
from bayes_split.core.alarms import Code
from bayes_split.studies import presets

WELD = {"life": 2e6, "material": "weld", "stress_is": "range", "engine": "fast"}
FLAGS = ["--life", 2e6, "--material", "weld", "--engine", "fast"]
BLOCK = {"range": 150, "count": 1000}


def strengths(size, mean=400, lot=""):
    scores = stats.norm.ppf((np.arange(size) + 0.5) / size)
    return [Group.measured(mean * (1 + 0.05 * score), lot=lot) for score in scores]


TWO_LOTS = [*strengths(15, lot="A"), *strengths(15, 460, lot="B")]


def test_only_the_gate_can_say_met_or_no_worse():
    for path in (ROOT / "bayes_split").rglob("*.py"):
        if path.name == "gate.py" or path.parent.name in ("studies", "cli"):
            continue  # those have a score and a column that are called so
        tree = ast.parse(path.read_text("utf-8"))
        texts = {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}
        assert texts.isdisjoint({"met", "no worse"}), path
    users = [p for p in (ROOT / "bayes_split").rglob("*.py") if p.name != "gate.py"]
    for line in (line for path in users for line in path.read_text("utf-8").splitlines()):
        if re.search(r"\b(MET|NO_WORSE)\b", line):
            assert re.search(r"import |== (gate\.)?MET|decisions\.count|for word in", line), line


def test_the_codes_are_those_of_the_manual():
    listed = re.findall(r"(?m)^\| `([a-z-]+)` \|", (ROOT / "docs" / "checks.md").read_text("utf-8"))
    assert sorted(listed) == sorted(Code)


# The results carry it


@pytest.mark.parametrize("power", [2, 5, 20])
def test_a_wide_scatter_needs_no_narrower_bound_for_its_size(power):
    def has_one(gap, depth=1.0):
        stress, median = math.exp(-power * depth), (1, 1, 1)
        bound = stress * math.exp(-power * gap)
        found = Estimate(stress, 0.001, 9, 3, "bayes", lower_bound=bound, median=median)
        return found.design_value is not None

    assert [has_one(gap) for gap in (0.14, 0.49, 0.51, 1.1)] == [True, True, False, False]


@pytest.mark.parametrize(("name", "truths"), [("gpd", presets.GPDS), ("weibull", presets.WEIBULLS)])
def test_the_published_settings_give_a_design_value(name, truths):
    campaign = Campaign(**read_model(ROOT / "models" / f"published-{name}.toml"), engine="fast")
    found = run_to_end(campaign, truths[0].law, np.random.default_rng(0)).estimate()
    assert found.design_value == found.lower_bound and not found.alarms


def test_a_life_from_two_specimens_is_a_number_but_no_safe_life():
    analysis = fit(
        WELDS[::7], life=2e6, stress_is="range", engine="fast", accept=["no-design-value"]
    )
    with pytest.warns(UserWarning, match="no safe life.*too few.*no-design-value"):
        assert analysis.safe_life(150) > 0
    life = analysis.service_life(BLOCK, required_passes=1e-12)
    assert (life.decision, codes(life)) == ("open", ["no-design-value"])
    for found in (analysis.service_life(BLOCK), analysis.design_curve()):
        assert "95% sure" not in str(found) and "while an alarm stands" in str(found)


# The model is not contradicted


def test_a_contradicted_family_has_no_design_value_and_print_says_why():
    stresses, failures = [0.2625, 0.0615, 0.011, 0.0046, 0.00104], [13, 17, 4, 23, 7]
    ladder = list(map(Group, stresses, [50] * 5, failures, [None, *stresses]))
    found = fit(ladder, family="weibull", engine="fast", required=1e-4).estimate()
    assert (found.design_value, found.decision) == (None, "open")
    assert str(found).startswith("Check this first: The results contradict the weibull family")
    assert "[contradicted-family]" in str(found) and "Design to" not in str(found)
    accepted = fit(ladder, family="weibull", engine="fast", accept="contradicted-family").estimate()
    assert accepted.design_value == found.lower_bound and "was accepted" in str(accepted)


def test_nothing_is_met_under_a_contradicted_slope_or_scatter():
    wrong = fit(WELDS, slope=8, **WELD)
    life = wrong.service_life(BLOCK, required_passes=1e-3)
    assert life.chance_met > 0.95 and life.decision == "open"
    assert "contradicted-slope" in codes(life) and wrong.estimate().design_value is None
    wide = [Group.measured(g.stress**4) for g in strengths(30)]
    assert "contradicted-scatter" in codes(fit(wide, scatter=0.01, engine="fast").estimate())
    assert not fit(strengths(30), scatter=0.05, engine="fast").estimate().alarms


@pytest.mark.parametrize("size", [15, 60])
def test_the_upper_tail_of_normal_strengths_contradicts_nothing(size):
    analysis = fit(strengths(size), alpha=0.99, engine="fast")
    assert analysis.checks().fit_p_value > 0.1 and analysis.estimate().design_value


def test_bolder_priors_go_into_the_curves_files(cli, table, tmp_path):
    (tmp_path / "m.toml").write_text("[priors]\nspread = { median = 0.05, sd = 0.1 }\n")
    for name in ("c.csv", "c.json"):
        cli("fit", table(WELDS_CSV), *FLAGS, "--model", "m.toml", "--curve-out", name)
        assert "your priors" in (tmp_path / name).read_text("utf-8")


def test_lots_to_come_are_never_safer_in_silence():
    values = np.r_[300, STEEL.ppf((np.arange(29) + 0.5) / 29) / 4 + 300]
    groups = [Group.measured(value, lot="abc"[i % 3]) for i, value in enumerate(values)]
    pooled, to_come = (fit(groups, lots=lots, engine="fast").estimate() for lots in (False, True))
    between = (pooled.lower_bound + to_come.lower_bound) / 2
    found = fit(groups, lots=True, required=between, engine="fast").estimate()
    assert pooled.lower_bound < between and (found.decision, codes(found)) == (
        "open",
        ["bolder-lots"],
    )


# The question lies inside what was tested


def test_a_requirement_far_beyond_the_longest_test_is_open():
    found = fit(WELDS, **WELD | {"life": 2e7}, required=10).estimate()
    assert (found.chance_met > 0.99, found.decision) == (True, "open")
    assert codes(found) == ["life-beyond-tests"] and found.specimens_to_decide is None


def test_a_safe_life_warns_above_the_tests_and_not_among_them():
    analysis = fit(WELDS, **WELD)
    with pytest.warns(UserWarning, match="above-tests"):
        analysis.safe_life(300)
    with warnings.catch_warnings(action="error"):
        analysis.safe_life(150)
        fit(WELDS, accept=["above-tests"], **WELD).safe_life(300)


# The input raised no alarm


def test_an_alarm_keeps_good_news_open_until_it_is_accepted_and_never_holds_back_bad():
    def asked(required, **more):
        return fit(TWO_LOTS, required=required, engine="fast", **more).estimate()

    found = asked(150)
    assert (found.decision, found.chance_met > 0.95, codes(found)) == (
        "open",
        True,
        ["pooled-lots"],
    )
    assert '`accept=["pooled-lots"]`' in found.reasons[0]
    assert "but not while an alarm stands (pooled-lots)" in str(found)
    assert pickle.loads(pickle.dumps(found)).alarms[0].to_dict() == found.to_dict()["alarms"][0]
    accepted = asked(150, accept=["pooled-lots"])
    assert (accepted.decision, accepted.reasons) == ("met", ())
    assert codes(accepted, accepted=True) == ["pooled-lots"]
    assert asked(150, accept=["stray-life"]).decision == "open"
    assert asked(420).decision == "not met"
    with refused("Unknown alarm 'pooled'"):
        asked(150, accept=["pooled"])


@pytest.mark.parametrize(
    "other",
    ["--lots lot", "--where lot=A", "--size-ratio 5", "--family weibull", "--firing", "--by lot"],
)
def test_an_alarm_stands_and_is_accepted_beside_any_other_option(cli, table, other):
    rows = [
        f"{group.stress:.1f},{20 if group.lot == 'A' else 200},{'AB'[row % 2]}\n"
        for row, group in enumerate(TWO_LOTS)
    ]
    path = table("strength,temperature,lot\n" + "".join(rows))
    line = "fit", path, "--required", 60, "--alpha", 0.05, "--engine", "fast", *other.split()
    held, accepted = cli(*line).out, cli(*line, "--accept", "pooled-conditions").out
    claim = "is met|met for 2 of 2"
    assert "[pooled-conditions]" in held and not re.search(claim, held)
    assert re.search(claim, accepted)


def test_an_alarm_of_either_batch_keeps_no_worse_open():
    mixed, weak = (fit(groups, engine="fast") for groups in (TWO_LOTS, strengths(30, 300)))
    wide = fit([Group.measured(300 * (g.stress / 400) ** 3) for g in strengths(30)], engine="fast")
    assert compare(mixed, wide, margin=0.05).decision == "open"
    assert compare(mixed, wide, margin=0.05, accept=["pooled-lots"]).decision == "no worse"
    assert compare(weak, mixed, margin=0.05).decision == "worse"


def test_a_campaign_records_what_is_accepted_and_the_report_lists_it(cli, tmp_path):
    campaign = Campaign(400, measured=True, total=30, required=150, engine="fast")
    campaign.save(tmp_path / "c")
    campaign.record_table(TWO_LOTS)
    assert campaign.estimate().decision == "open"
    with refused("no alarm stray-life"):
        campaign.accept("stray-life")
    assert "is met" in cli("status", "c", "--accept", "pooled-lots", "--no-checks").out
    cli("export", "c", "-o", "c.csv")
    for route in (Campaign.open(tmp_path / "c"), fit(tmp_path / "c.csv", engine="fast")):
        assert route.estimate().decision == "met"
    cli("report", "c", "-o", "r.html")
    signed = (tmp_path / "r.html").read_text("utf-8").split('<div class="signatures">')[0]
    assert "This alarm was accepted: Lots A, B" in signed and "pooled-lots on 20" in signed
    assert "accepted pooled-lots" in cli("undo", "c").out
    assert campaign.estimate().decision == "open"
    campaign.accept("pooled-lots")
    assert campaign.estimate().decision == "met"


def test_an_acceptance_does_not_cover_what_comes_later_under_its_code(cli, tmp_path):
    campaign = Campaign(150, life=2e6, total=12, material="weld", required=15, engine="fast")
    campaign.record_table([*WELDS, Group(160, 1, 1, cycles=9e9)])
    campaign.accept("stray-life")
    campaign.save(tmp_path / "c")
    cli("export", "c", "-o", "c.csv")
    export = tmp_path / "c.csv"
    assert not codes(campaign.estimate()) and not codes(fit(export, engine="fast").estimate())
    export.write_text(export.read_text("utf-8").replace(",2600000", ",26"), "utf-8")
    assert "stray-life" in codes(fit(export, engine="fast").estimate())
    campaign.record_table([Group(110, 1, 1, cycles=26)])
    assert "stray-life" in codes(campaign.estimate())


def test_an_early_export_gains_nothing_in_a_smaller_campaign(cli, table):
    for name, total in (("large", 200), ("small", 10)):
        cli("init", name, "--first-stress", 150, "--total", total, "--required", 30, *FLAGS)
    cli("record", "large", "--from", table(WELDS_CSV))
    cli("export", "large", "-o", "early.csv")
    cli("record", "small", "--from", "early.csv")
    found = json.loads(cli("fit", "small", "--json").out)
    assert (found["decision"], codes(found)) == ("open", ["uncounted-looks"])


@pytest.mark.parametrize(
    ("new", "old", "factor", "alarms"),
    [
        ("stress (MPa),x", "stress,x", 6.9, ["unlike-tests"]),
        ("stress,x", "stress,x", 6.9, ["unlike-tests"]),
        ("stress (MPa),x", "stress (MPa),x", 6.9, []),
        ("stress (MPa),x", "stress,x", 1.4, []),
        ("stress,temperature", "stress,temperature", 1.4, ["unlike-tests"]),
        ("stress R=0.1,x", "stress,x", 1.4, ["unlike-cycles"]),
    ],
)
def test_batches_that_were_not_tested_alike_are_not_no_worse(table, new, old, factor, alarms):
    def fitted(headings, scale, other):
        rows = [f"{g.stress * scale:.1f},{other},{g.cycles},1" for g in WELDS]
        path = table("\n".join([f"{headings},cycles,failed", *rows]))
        return fit(path, life=2e6, engine="fast")

    found = compare(fitted(new, factor, 20), fitted(old, 1, 400), margin=0.1)
    assert codes(found) == alarms and found.decision == ("open" if alarms else "no worse")


def test_a_baseline_that_is_not_named_is_told(cli, table):
    path = table("strength,form\n" + "".join(f"{g.stress},{g.lot}\n" for g in TWO_LOTS))
    line = "fit", path, "--by", "form", "--margin", 0.05, "--engine", "fast"
    assert "form A is taken as the old batch" in cli(*line).err
    assert "taken as the old" not in cli(*line, "--baseline", "A").err


def test_a_failure_at_no_cycles_is_an_alarm(table):
    found = fit(table(f"{WELDS_CSV}95,0,failed\n"), **WELD).estimate()
    assert "stray-life" in codes(found) and "row 12" in found.alarms[0].text


def test_fit_says_what_to_do_with_a_campaign(tmp_path):
    (campaign := Campaign(400, engine="fast")).save(tmp_path / "c")
    for given in (campaign, tmp_path / "c"):
        with refused("That is a campaign"):
            fit(given)


def test_loads_that_a_campaign_accepted_do_not_cover_other_loads(cli, table):
    cli("init", "c", "--first-stress", 150, "--total", 10, *FLAGS)
    cli("record", "c", "--from", table(WELDS_CSV))

    def decision(size, *more):
        loads = table(f"range,count\n{size},1\n", "loads.csv")
        said = cli("fit", "c", "--loads", loads, "--required-passes", 1, "--json", *more)
        return json.loads(said.out)["service_life"]["decision"]

    found = decision(230), decision(230, "--accept", "above-tests"), decision(230), decision(600)
    assert found == ("open", "met", "met", "open")


def test_an_alarm_from_reading_follows_the_results_into_a_campaign_and_an_export(cli, table):
    rows = [f"{g.stress},{g.cycles * k},1,{t}" for g in WELDS for t, k in ((20, 1), (300, 0.3))]
    path = table("\n".join(["stress,cycles,failed,temperature", *rows]))
    cli("init", "c", "--first-stress", 150, "--total", 20, *FLAGS)
    cli("record", "c", "--from", path)
    cli("export", "c", "-o", "of_campaign.csv")
    cli("export", path, *FLAGS, "-o", "of_table.csv")
    for route in (path, "c", "of_campaign.csv", "of_table.csv"):
        found = json.loads(cli("fit", route, *FLAGS, "--required", 15, "--json").out)
        assert (found["decision"], codes(found)) == ("open", ["pooled-conditions"]), route


# Each claim carries its own reasons


def test_a_stress_and_a_life_that_are_both_required_keep_their_own_verdicts(cli, table):
    line = ["fit", table(WELDS_CSV), *FLAGS, "--loads", table("range,count\n150,1000\n", "l.csv")]
    for stress, passes, words in ((30, 1e6, ("met", "not met")), (200, 1, ("not met", "met"))):
        asked = [*line, "--required", stress, "--required-passes", passes]
        found = json.loads(cli(*asked, "--json").out)
        for answer, word in zip((found, found["service_life"]), words):
            assert answer["decision"] == word and f" is {word}:" in answer["verdict"]
        assert " is not met:" in cli(*asked).out.splitlines()[0]


def test_batches_side_by_side_keep_what_the_standard_says(cli, table):
    rows = "".join(
        f"{g.stress},{g.lot}\n" for g in [*strengths(6, lot="A"), *strengths(6, lot="B")]
    )
    line = "fit", table(f"strength,form\n{rows}"), "--scatter", 0.03, "--family", "normal"
    assert "higher than the standard's" in cli(*line, "--by", "form", "--engine", "fast").out


def test_a_comparison_beyond_the_tests_says_what_holds_among_them():
    short = [Group(g.stress, 1, 1, cycles=g.cycles * 0.45) for g in WELDS]
    both = compare(*(fit(groups, **WELD | {"life": 1e8}) for groups in (short, WELDS)), margin=0.1)
    assert both.decision == "open" and both.tested_ratio[2] < 1
    assert "Over the lives tested, the new batch lasts less long" in str(both)


def test_a_composite_has_no_weld_class():
    lines = fit(WELDS, **WELD | {"material": "composite"}, slope=3, unit="MPa").estimate().sn_lines
    assert {one["class"] for one in lines["fixed_slope"]["characteristic"].values()} == {None}


def test_a_voided_failure_that_would_decide_it_is_an_alarm():
    campaign = Campaign(260, design="direct", total=12, material="metal", engine="fast")
    campaign.record_table([*STAIRCASE_GROUPS, Group(262.5, 1, 1, specimen_id="X")])
    with_it = campaign.estimate().lower_bound
    campaign.correct("X", void=True, reason="grip")
    campaign.require((with_it + campaign.estimate().lower_bound) / 2)
    assert (campaign.estimate().decision, codes(campaign.estimate())) == (
        "open",
        ["missing-results"],
    )


def test_an_acceptance_lapses_with_other_loads_that_reach_as_high(cli, table):
    campaign = Campaign(150, life=2e6, material="weld", stress_is="range", total=10, engine="fast")
    campaign.record_table(WELDS)
    campaign.save("c")
    few, many = (table(f"range,count\n260,{n}\n60,50000\n", f"{n}.csv") for n in (2, 2000))
    accepted = cli("fit", "c", "--loads", few, "--accept", "above-tests")
    assert "Most of the damage comes from below" in accepted.err
    assert cli("fit", "c", "--loads", few).out.startswith("The safe life is")
    assert cli("fit", "c", "--loads", many).out.startswith("Check this first")
