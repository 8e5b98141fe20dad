"""Lives, measured strengths and retests, from tables and at the bench."""

import itertools
import json
import shutil

import numpy as np
import pytest
from support import ROOT, STAIRCASE_GROUPS, STEEL

from bayes_split import Campaign, Group, InputError, fit, read_trials
from bayes_split.app.subjects.fits import with_any_lives
from bayes_split.life import fit_life, read_lives
from bayes_split.reporting.report import report_of
from bayes_split.studies.fatigue_labs import LIVES

RNG = np.random.default_rng(0)
TIMED = [LIVES["knee"].test(s, RNG) for s in (270, 285, 300, 315, 380, 450) for _ in range(4)]
STRENGTHS = STEEL.rvs(20, random_state=1).round(1).tolist()
FAST = "--engine", "fast", "--json"


def lives_csv(heading="cycles", factor=1):
    rows = (f"{g.stress},{g.cycles / factor},{g.failures}\n" for g in TIMED)
    return f"stress,{heading},failed\n" + "".join(rows)


def answer(cli, *arguments):
    return json.loads(cli(*arguments, *FAST).out)


@pytest.mark.parametrize("lab", LIVES)
def test_a_simulated_labs_law_is_that_of_its_parts(lab):
    law, rng = LIVES[lab], np.random.default_rng(0)
    failed = sum(law.test(float(stress), rng).failures for stress in [law.ppf(0.1)] * 20_000)
    assert failed == pytest.approx(2000, abs=150)


def test_lives_sharpen_the_bound_only_when_they_are_asked_for(cli, table):
    path = table(lives_csv())
    plain, timed = answer(cli, "fit", path), answer(cli, "fit", path, "--life", 1e7)
    outcomes = fit([Group(g.stress, 1, g.failures) for g in TIMED], engine="fast").estimate()
    assert (
        plain["lower_bound"]
        == outcomes.lower_bound
        < timed["lower_bound"]
        < LIVES["knee"].ppf(1e-3)
    )
    assert ("--life" in plain["remedies"][1], timed["remedies"]) == (True, [])
    assert timed["slope"][0] == pytest.approx(8, rel=0.15)
    assert with_any_lives(path, {"engine": "fast"}).estimate.lower_bound == timed["lower_bound"]
    thousands = answer(cli, "fit", table(lives_csv("kilocycles", 1e3)), "--life", 1e4)
    assert thousands["lower_bound"] == pytest.approx(timed["lower_bound"], rel=1e-6)


def test_life_has_the_same_curve(table):
    own = fit_life(read_lives(table(lives_csv())), "two-slope", engine="fast").strength(1e7, 1e-3)
    found = fit(TIMED, life=1e7, engine="fast").estimate()
    assert own[:2, 0] == pytest.approx([found.stress, found.lower_bound], rel=0.05)


@pytest.mark.parametrize(
    ("more", "life", "words"),
    [
        ([], 1e9, "beyond the tests"),
        ([], 7, "far below the shortest"),
        ([Group(270, 1, 0)], 1e7, "had no cycles"),
        ([Group(380, 1, 1, cycles=900)], 1e7, "far out of line"),
        ([Group(410, 1, 1, cycles=n * 1e5) for n in (20, 22, 24, 26, 28, 30)], 1e7, "does not fit"),
    ],
)
def test_a_fit_of_lives_says_what_is_wrong(more, life, words):
    assert words in " ".join(fit([*TIMED, *more], life=life, engine="fast").estimate().warnings)


@pytest.mark.slow
@pytest.mark.guard
def test_a_campaign_with_lives_from_the_command_line(cli, table):
    cli("init", "c", "--first-stress", 300, "--life", 1e7, "--specimens", 10, "--stages", 3, *FAST)
    assert "for up to 10,000,000 cycles" in cli("next", "c").out
    assert "after 3,100,000 cycles" in cli("record", "c", "--failures", 1, "--cycles", 3.1e6).out
    assert "after 10,000,000 cycles" in cli("record", "c", "--failures", 0).out
    refused = cli("record", "c", "--failures", 2, "--specimens", 2, "--cycles", 5, status=2)
    assert "one at a time" in refused.err
    cli("record", "c", "--from", table(lives_csv("kilocycles", 1e3)))
    campaign = Campaign.open("c")
    assert [g.cycles for g in campaign.groups[2:]] == pytest.approx([g.cycles for g in TIMED])
    assert 200 < campaign.recommend().stress < 570
    cli("export", "c", "-o", "out.csv")
    assert answer(cli, "fit", "out.csv")["lower_bound"] == campaign.estimate().lower_bound
    assert "3,100,000" in report_of(campaign).html().decode()
    assert campaign.idata["constant_data"]["cycles"].max() == 1e7


def test_screened_parts_take_their_lives_by_id():
    campaign = Campaign(
        300, survey=np.arange(50.0), weak="low", life=1e7, specimens=4, engine="fast"
    )
    campaign.record(parts=[1, 9, 20, 40], failed=[1, 9], cycles={1: 2e5, 9: 9e5, 40: 5e6})
    assert [group.cycles for group in campaign.groups] == [2e5, 9e5, 1e7, 5e6]
    assert len(campaign.recommend().parts) == 2


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("id,Strength (MPa)\n" + "".join(f"S{i},{s}\n" for i, s in enumerate(STRENGTHS)), ()),
        ("mass,peak\n" + "".join(f"5,{s}\n" for s in STRENGTHS), ("--strength-column", "peak")),
    ],
)
def test_a_table_of_strengths(cli, table, text, flags):
    found = answer(cli, "fit", table(text), *flags, "--checks")
    assert (
        found["lower_bound"]
        == fit(map(Group.measured, STRENGTHS), engine="fast").estimate().lower_bound
    )
    assert 230 < found["design_value"] < STEEL.ppf(1e-3)
    assert found["median"][0] == np.median(STRENGTHS)


def test_strengths_that_are_not_recognised_name_the_flag(cli, table):
    assert "--strength-column" in cli("fit", table("load\n310\n325\n"), status=2).err
    read = read_trials(table("strength\n310\n>500\n"))
    assert read.groups == [Group.measured(310), Group(500, 1, 0)]


@pytest.mark.slow
@pytest.mark.guard
def test_a_screened_campaign_chooses_which_parts_to_break(cli, table):
    strengths = STEEL.rvs(400, random_state=2)
    readings = strengths + RNG.normal(0, 8, 400)
    survey = table("id,hardness\n" + "".join(f"P{i},{r:.1f}\n" for i, r in enumerate(readings)))
    start = "--first-stress 385 --weak low --measured --specimens 10 --stages 2 --alpha 0.01"
    cli("init", "c", "--survey", survey, *start.split(), *FAST)
    while not (step := json.loads(cli("next", "c", "--json").out))["done"]:
        cli("record", "c", *(f"--strength={p}={strengths[int(p[1:])]:.1f}" for p in step["parts"]))
    campaign = Campaign.open("c")
    assert np.median([group.reading for group in campaign.groups[10:]]) < np.quantile(readings, 0.1)
    assert 280 < campaign.estimate().lower_bound < STEEL.ppf(0.01)
    cli("export", "c", "-o", "out.csv")
    assert (
        answer(cli, "fit", "out.csv", "--survey", survey)["lower_bound"]
        == campaign.estimate().lower_bound
    )
    assert "--strength" in cli("record", "c", "--failed", "none", status=2).err
    assert len(report_of(campaign).pictures) > 2


def test_a_retested_run_out_is_one_specimen(cli, table):
    rows = "".join(f"S{i},{g.stress},{g.failures}\n" for i, g in enumerate(STAIRCASE_GROUPS * 5))
    found = answer(cli, "fit", path := table(f"id,stress,failed\n{rows}S0,290,1\nS4,290,0\n"))
    first = fit(STAIRCASE_GROUPS * 5, engine="fast").estimate()
    assert (found["specimens"], "neither harmed" in found["assumes"]) == (60, True)
    assert "2 retests (S0, S4)" in " ".join(found["notes"])
    assert found["cautious_bound"] == pytest.approx(
        min(first.lower_bound, found["lower_bound"]), rel=0.04
    )
    assert answer(cli, "fit", path, "--method", "dixon-mood")["specimens"] == 60
    assert answer(cli, "fit", path, "--id-column", "none")["specimens"] == 62


def test_a_retest_at_the_bench(cli):
    cli("init", "c", "--first-stress", 380, "--design", "direct", *FAST)
    cli("record", "c", "--failures", 0, "--specimens", 1, "--id", "A7")
    retest = ["record", "c", "--failures", 1, "--id", "A7", "--stress"]
    assert "--retest" in cli(*retest, 420, status=2).err
    assert "must be above" in cli(*retest, 370, "--retest", status=2).err
    assert "a retest after 380" in cli(*retest, 420, "--retest").out
    assert "has failed" in cli(*retest, 440, "--retest", status=2).err
    assert Campaign.open("c").estimate().specimens == 1


def test_the_field_case_of_a_step_test(shared, cli):
    flags = "--step 200 --family weibull-strength --alpha 0.05"
    found = answer(cli, "fit", shared / "field-cases" / "step-stress.csv", *flags.split())
    assert (found["median"][0], found["stress"]) == pytest.approx((938, 460), rel=0.1)
    assert found["cautious_bound"] < found["lower_bound"] / 1.05


SURVEY = {"survey": np.arange(1.0, 60), "weak": "high"}
OLD = {
    "plain": {},
    "scatter": {"scatter": 0.05, "family": "weibull-strength"},
    "upper": {"alpha": 0.99},
    "screened": SURVEY,
    "staircase": {"design": "staircase", "step": 20},
    "falling": {"falling": True},
    "machined": {**SURVEY, "machined": True},
    "cut error": {"cut_error": 0.02},
    "textbook": {"textbook": True},
}


@pytest.mark.parametrize(("new", "old"), list(itertools.product(("life", "measured"), OLD)))
def test_each_new_option_works_with_each_old_one_or_is_refused(new, old):
    settings = {new: 1e7 if new == "life" else True, "specimens": 2, "engine": "fast", **OLD[old]}
    if list(OLD).index(old) >= (5 if new == "life" else 4):
        with pytest.raises(InputError):
            Campaign(380, **settings)
        return
    campaign = Campaign(380, **settings)
    for i in range(2 if old == "staircase" else 3):
        name = str((campaign.recommend().parts or [f"S{i}"])[0])
        if new == "life":
            campaign.record(i % 2, specimens=1, specimen_id=name, cycles=1e7 / 9 ** (i % 2))
        else:
            campaign.record(strengths={name: STRENGTHS[i]})
    assert campaign.analysis.fitted.posterior.bound() > 0


def test_format_3_opens_whole(tmp_path):
    campaign = Campaign.open(shutil.copy(ROOT / "tests" / "fixtures" / "format-3.jsonl", tmp_path))
    assert campaign.settings.life == 1e7
    assert campaign.groups == [
        Group(300, 1, 1, specimen_id="A1", cycles=3.1e6),
        Group(280, 1, 0, specimen_id="A2", cycles=1e7),
        Group(340, 1, 1, specimen_id="A2", cycles=4e5, survived=280),
    ]
    path = shutil.copy(ROOT / "tests" / "fixtures" / "format-3-measured.jsonl", tmp_path)
    assert Campaign.open(path).groups == [
        Group.measured(512),
        Group.measured(498.5),
        Group(600, 1, 0),
    ]


def test_pass_fail_results_never_pass_for_strengths(cli, table):
    cli("init", "c", "--first-stress", 300, "--measured")
    assert "looks like pass/fail" in cli("record", "c", "--from", table(lives_csv()), status=2).err
    cli("record", "c", "--from", table("load\n310\n325\n"))
    assert Campaign.open("c").groups == [Group.measured(310), Group.measured(325)]


def test_a_falling_response_has_no_retests(cli, table):
    path = table("id,gap,failed\nA,1,0\nA,2,1\nB,1,1\nC,3,0\n")
    assert answer(cli, "fit", path, "--falling")["specimens"] == 4
