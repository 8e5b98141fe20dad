"""Machined flaws and uncertain cuts."""

import json

import numpy as np
import pytest
from support import STEEL, refused

from bayes_split import Campaign, Group, fit
from bayes_split.reporting.listings import check_listings
from bayes_split.studies import Study, presets, run_study, score_rows

SIZES = presets.LABS["pores"].make(2000, np.random.default_rng(0))[1]


def machined(**settings):
    campaign = Campaign(385, survey=SIZES, machined=True, specimens=20, engine="fast", **settings)
    campaign.record(5, specimens=20)
    return campaign


def test_a_flaw_as_rare_as_alpha_is_advised_until_it_breaks_specimens():
    campaign = machined()
    first = campaign.recommend()
    assert first.flaw_size == pytest.approx(np.quantile(SIZES, 0.999), rel=0.05)
    assert campaign.record(0, flaw_size=first.flaw_size * 1.05).flaw_size == first.flaw_size * 1.05
    second = campaign.recommend()
    assert (second.flaw_size, second.stress > first.stress) == (first.flaw_size, True)


@pytest.mark.slow
@pytest.mark.guard
def test_a_milder_machined_flaw_lowers_the_answer_and_a_calibration_is_evidence():
    answers, groups = [], [Group(290, 10, 2), Group(310, 10, 8), Group(400, 10, 5)]
    for bias in (0.0, 0.2):
        campaign = machined(flaw_bias=bias, flaw_error=0.02)
        before = campaign.estimate()
        campaign.calibrate_flaws([0.38, 0.38, 0], groups)
        answers.append(campaign.estimate())
        assert np.ptp(np.log(answers[-1].interval)) < np.ptp(np.log(before.interval)) / 2
    assert np.log(answers[0].stress / answers[1].stress) == pytest.approx(0.2, abs=0.05)


def test_a_flaw_beyond_the_survey_is_flagged():
    campaign = machined()
    campaign.record(5, specimens=10, stress=200, flaw_size=3 * SIZES.max())
    assert any("survey's largest" in warning for warning in campaign.estimate().warnings)


def test_without_a_survey_flawed_specimens_do_not_move_the_answer():
    campaign = Campaign(380, engine="fast")
    campaign.calibrate_flaws(
        [0.2, 0.2, 1, 1], [Group(s, 4, k) for s, k in ((350, 1), (380, 3), (280, 1), (310, 3))]
    )
    campaign.record(12, specimens=50)
    before = campaign.estimate().lower_bound
    campaign.record(12, specimens=50, stress=368, weakened_to=380)
    assert campaign.estimate().lower_bound == before


def test_a_survivor_above_its_cut_is_evidence_once_the_campaign_adopts_a_cut_error(cli):
    cli("init", "c", "--first-stress", 380, "--engine", "fast")
    cli("record", "c", "--failures", 10, "--specimens", 50)
    cli("record", "c", "--failures", 9, "--specimens", 30, "--stress", 370, "--weakened-to", 380)
    survivor = [
        "record",
        "c",
        "--failures",
        "7",
        "--specimens",
        "10",
        "--stress",
        "381",
        "--weakened-to",
        "380",
    ]
    assert "--cut-error 0.02" in cli(*survivor, status=2).err
    cli(*survivor, "--cut-error", 0.02)
    found = json.loads(cli("status", "c", "--json").out)
    assert found["specimens"] == 90
    assert found["parameters"]["cut_shift"] > 0.003
    assert "off by about 2%" in found["assumes"]


def test_a_tiny_cut_error_gives_the_exact_answer(finished):
    exact, loose = (fit(finished.groups, engine="fast", cut_error=e).estimate() for e in (0, 1e-5))
    assert loose.stress == pytest.approx(exact.stress, abs=0.05 * np.ptp(exact.interval))
    assert exact.cautious_bound < 0.97 * exact.lower_bound
    assert fit([Group(380, 9, 2), Group(400, 9, 6)], engine="fast").estimate().assumes is None


def test_the_design_spends_specimens_near_an_uncertain_cut():
    campaign, rng, shares = (
        Campaign(385, cut_error=0.02, engine="fast"),
        np.random.default_rng(0),
        [],
    )
    while not campaign.done:
        step = campaign.recommend()
        shares.append(min(STEEL.cdf(step.stress) / STEEL.cdf(step.weakened_to or np.inf), 1))
        campaign.record(rng.binomial(step.specimens, shares[-1]))
    assert max(shares) > 0.6


def test_a_family_that_is_ruled_out_shows_no_stress(finished):
    rows = {row[0]: row[1:3] for row in check_listings(finished.analysis)[-1].rows}
    assert rows["gpd"] == ["ruled out", ""]
    assert float(rows["normal"][0]) == pytest.approx(338, abs=12)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"machined": True}, "needs a --survey"),
        ({"cut_error": 2}, "a share below 0.5, such as 0.02"),
        ({"survey": SIZES}, "--weak"),
        ({"survey": SIZES, "machined": True, "weak": "low"}, "--weak high"),
        ({"survey": SIZES, "weak": "high", "cut_error": 0.02}, "no cuts"),
    ],
)
def test_options_that_do_not_go_together(settings, words):
    with refused(words):
        Campaign(380, **settings)


@pytest.mark.parametrize(("lab", "least"), [("screened", 0.75), ("machined", 0.5)])
@pytest.mark.slow
@pytest.mark.guard
def test_the_demos_are_safe(cli, lab, least):
    found = json.loads(cli("demo", "--lab", lab, "--engine", "fast", "--json").out)
    # The lab's parts, made by brute force, say where 0.1% fail.
    strengths = presets.LABS["pores"].make(2_000_000, np.random.default_rng(1))[0]
    assert found["truth"] == pytest.approx(np.quantile(strengths, 1e-3), rel=0.01)
    assert found["cautious_bound"] < 0.97 * found["lower_bound"]
    assert least * found["truth"] < found["lower_bound"] < found["truth"] < found["upper_bound"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("preset", "truth", "method"),
    [
        ("lives", "knee", "campaign"),
        ("strengths", "weibull", "measured"),
        ("screened", "rare", "screened"),
        ("machined", "rare", "machined"),
        ("machined", "pores", "flaw-curve"),
        ("cuts", "cuts +2%", "cut error 2%"),
    ],
)
def test_bounds_are_safe_in_labs_that_break_the_model(preset, truth, method):
    cases = [case for case in presets.PRESETS[preset]() if case.label[:2] == (truth, method)]
    assert score_rows(run_study(Study(cases, 60, seed=1), workers=1))[0]["safe"] >= 0.82


def test_only_cuts_that_are_nearly_exact_free_the_tail():
    def theta(groups, **options):
        analysis = fit(groups, engine="fast", **options)
        return dict(analysis.fitted.model.priors)["theta"].high

    ordinary = [Group(380, 20, 5)]
    cut = [*ordinary, Group(360, 20, 5, 380)]
    assert theta(cut) == theta(cut, cut_error=0.002) == theta(cut, material="metal") == 3
    assert theta(ordinary) == theta(cut, cut_error=0.02) == 1.2
    assert theta(cut, priors={"theta": {"high": 1.5}}) == 1.5
    assert "safe only 90%" in " ".join(fit(cut, engine="fast").estimate().notes)
