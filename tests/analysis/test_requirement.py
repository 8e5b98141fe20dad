"""Is the requirement met? From a table, and by a campaign's rule."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from support import STAIRCASE_CSV, STAIRCASE_GROUPS, STEEL, brute_force, run_campaign

from bayes_split import Campaign, Group, InputError, fit
from bayes_split.analysis import gate
from bayes_split.analysis.looks import Looks
from bayes_split.analysis.questions.requirement import chance_met, specimens_to_decide
from bayes_split.analysis.summary import summarise
from bayes_split.campaign.design.gain import gains
from bayes_split.core.alarms import Alarm
from bayes_split.core.question import Question
from bayes_split.inference.posterior import Posterior
from bayes_split.inference.sampling.diagnostics import Diagnostics
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials
from bayes_split.studies import Method, Study, Truth, grid, plan, run_study, score_rows

FAST = "--engine", "fast"
MIXED = Trials.of([Group(400, 10, 5)])
STRENGTHS = [Group.measured(v) for v in STEEL.ppf((np.arange(40) + 0.5) / 40)]


def known(required, sd=0.1, **question):
    """A posterior whose point is lognormal about 300, on a grid of its quantiles."""
    model = StrengthModel.build("lognormal", 400, Question(required=required, **question))
    posterior = Posterior(model, np.zeros((2, 4000)), np.zeros(4000), Diagnostics("fast", 4000))
    scores = stats.norm.ppf((np.arange(4000) + 0.5) / 4000)
    vars(posterior)["log_point"] = math.log(300 / 400) + sd * scores
    return posterior


def decide(posterior, trials, risk):
    """Put a posterior through the gate, at a look that may run this risk."""
    estimate = replace(summarise(posterior, trials), bracketed=trials.mixed)
    return gate.decide_requirement(
        estimate,
        chance=chance_met(posterior),
        is_within_bound=estimate.question.is_met_by(estimate.bound),
        looks=None if risk == 0.05 else Looks.with_share(risk / 0.05, tested=10),
        warnings=(),
        has_seen_a_failure=trials.swapped(estimate.question.upper).failures.any(),
    )


@pytest.mark.parametrize("question", [{}, {"alpha": 0.999}, {"falling": True}])
@pytest.mark.parametrize(
    ("margin", "risk", "word"),
    [
        (1.7, 0.05, "met"),
        (1.6, 0.05, "open"),
        (1.7, 0.01, "open"),
        (2.4, 0.01, "met"),
        (-1.6, 0.05, "open"),
        (-1.7, 0.05, "not met"),
        (-1.7, 0.01, "not met"),
        (-5, 0.001, "not met"),
        (5, 0.001, "open"),
    ],
)
def test_the_decision_follows_the_chance_on_the_safe_side(question, margin, risk, word):
    side = 1 if question else -1
    posterior = known(300 * math.exp(side * 0.1 * margin), **question)
    decision = decide(posterior, MIXED, risk)
    assert chance_met(posterior) == pytest.approx(stats.norm.cdf(margin), abs=3e-4)
    assert decision.word == word
    # Bad news is told at once, but a campaign stops on it only by the rule for early looks.
    assert decision.is_final == (word == "met" or (word == "not met" and risk == 0.05))


def test_a_high_chance_meets_nothing_that_the_bound_shown_does_not():
    """The chance and the bound may come from different engines, and so differ by a hair."""
    estimate = replace(summarise(known(250), MIXED), bracketed=True)
    within, beyond = (
        gate.decide_requirement(
            estimate, chance=0.96, is_within_bound=is_within, looks=None, warnings=()
        )
        for is_within in (True, False)
    )
    assert (within.word, beyond.word) == ("met", "open")


def test_it_is_never_met_without_a_design_value_nor_failed_without_a_failure():
    assert decide(known(10, sd=0.5), MIXED, 0.05).word == "open"
    assert decide(known(10, sd=0.4), MIXED, 0.05).word == "met"
    ran_out, broke = (Trials.of([Group(400, 10, failures)]) for failures in (0, 10))
    assert [decide(known(200), one, 0.05).word for one in (ran_out, broke)] == ["open", "open"]
    assert [decide(known(900), one, 0.05).word for one in (ran_out, broke)] == ["open", "not met"]


def test_the_chance_is_that_of_brute_force():
    campaign = run_campaign(STEEL, 380, family="weibull", specimens=20, stages=2)
    points = brute_force("weibull", 380, campaign.groups)[0]
    for point, chance in zip(points, (0.95, 0.5, 0.05)):
        campaign.require(point)
        error = 4 * math.sqrt(chance * (1 - chance) / campaign.analysis.diagnostics.ess)
        assert campaign.estimate().chance_met == pytest.approx(chance, abs=error)


def test_the_specimens_to_decide_grow_with_the_square_of_the_shortfall():
    def more(score, sd=0.1, looks=None):
        posterior = known(300 * math.exp(-sd * score), sd)
        return specimens_to_decide(
            posterior, replace(summarise(posterior, MIXED), specimens=20), looks
        )

    assert [more(1.645 / 1.99), more(-1.645 / 2.99), more(1.5), more(0.3)] == [60, 200, 5, None]
    assert more(9, sd=1.99 * math.log(2) / 1.645) == 60  # for a design value
    # Of 200, the first look is at 38. With 45 it needs a score of 2.55, and with 70 of 2.31.
    early = Looks(tested=20, planned=200)
    assert [more(score, looks=early) for score in (5, 1.75, 1.27)] == [20, 25, 50]


def test_it_is_the_side_towards_the_requirement_that_must_narrow():
    posterior = known(300 * math.exp(-0.1 * 1.645 / 1.99))
    middle, points = math.log(300 / 400), posterior.log_point
    vars(posterior)["log_point"] = np.where(points > middle, middle + (points - middle) / 9, points)
    estimate = replace(summarise(posterior, MIXED), specimens=20)
    assert specimens_to_decide(posterior, estimate, None) == 60


def test_the_risk_grows_with_the_specimens_and_falls_with_each_extension():
    assert [Looks(tested=n, planned=40).share_of_risk for n in (0, 10, 40)] == [0, 0.125, 1]
    assert Looks(tested=30, planned=30, extensions=2).share_of_risk == pytest.approx(1 / 3)
    assert [Looks(tested=n, planned=30).at(45).share_of_risk for n in (29, 30)] == [1, 0.5]


SURVEY = {f"P{i}": float(i) for i in range(100)}
OLD_OPTIONS = {
    "strengths": (STRENGTHS, {}),
    "larger parts": (STRENGTHS, {"size_ratio": 10}),
    "lots": (
        [Group.measured(g.stress, lot="ABC"[i % 3]) for i, g in enumerate(STRENGTHS)],
        {"lots": True},
    ),
    "all-fire": (STRENGTHS, {"alpha": 0.99}),
    "falling": ([Group(s, 20, k) for s, k in ((90, 18), (100, 10), (110, 2))], {"falling": True}),
    "lives": (
        [
            Group(s, 1, 1, cycles=1e5 * (s / 350) ** -6 * k)
            for s in (300, 350, 400)
            for k in (0.8, 1, 1.3)
        ],
        {"life": 2e5, "material": "metal"},
    ),
    "screened": (
        [Group(340 + i, 1, int(i % 3 == 0), specimen_id=f"P{i}") for i in range(30)],
        {"survey": SURVEY, "weak": "low", "material": "metal", "reject": 0.05},
    ),
}


@pytest.mark.parametrize(("groups", "options"), OLD_OPTIONS.values(), ids=OLD_OPTIONS)
def test_a_table_meets_just_what_its_design_value_does(groups, options):
    plain = fit(groups, engine="fast", **options).fitted.posterior
    bound, side = plain.bound(), plain.model.question.safe_side
    for factor, word in ((1.02**side, "met"), (0.98**side, "open"), (0.3**side, "not met")):
        asked = plain.asked(required=bound * factor)
        assert decide(asked, Trials.of(groups) + MIXED, 0.05).word == word
    analysis = fit(groups, engine="fast", required=bound * 1.02**side, **options)
    assert (analysis.fitted.posterior.bound(), analysis.estimate().decision) == (bound, "met")


def test_the_verdict_leads_with_the_decision_and_names_a_cautious_bound_that_fails(finished):
    usual = finished.estimate()
    campaign = finished.preview()
    campaign.require((usual.lower_bound + usual.cautious_bound) / 2)
    verdict, then = str(campaign.estimate()).splitlines()[:2]
    assert verdict.startswith("The requirement of") and " is met: the chance that " in verdict
    assert "But the cautious bound" in verdict and then.startswith("Design to")
    campaign.require(0.95 * usual.cautious_bound)
    assert "cautious" not in str(campaign.estimate()).splitlines()[0]
    campaign.require(usual.stress)
    assert "No likely number" in str(campaign.estimate())
    campaign.require(usual.stress / 1000)
    first = campaign.estimate().warnings[0]
    assert isinstance(first, Alarm) and "same unit" in first


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--alpha 0.5", "A median is no design value"),
        ("--method mle", "cannot use required"),
        ("--method dixon-mood", "cannot use required"),
    ],
)
def test_what_cannot_decide_refuses(cli, table, flags, words):
    assert (
        words in cli("fit", table(STAIRCASE_CSV), "--required", 200, *flags.split(), status=2).err
    )
    with pytest.raises(InputError, match="above zero"):
        fit(STAIRCASE_GROUPS, required=-1)


def breaking(path, required, count):
    campaign = Campaign(400, measured=True, total=80, required=required, unit="MPa")
    campaign.save(path)
    campaign.record_table([Group.measured(v) for v in STEEL.ppf((np.arange(count) + 0.5) / count)])
    return Campaign.open(path, engine="fast")


def test_an_early_look_needs_more_than_the_usual_confidence_by_every_route(cli, tmp_path):
    campaign = breaking(tmp_path / "c", None, 40)
    at_97, at_995 = campaign.analysis.fitted.posterior.allowable([0.03, 0.005])
    routes = ["status c --no-checks", "fit c --family pareto-weibull", "fit c.csv"]
    for required, word in ((at_97, "open"), (at_995, "met")):
        cli("finish", "c", "--required", required)
        cli("export", "c", "-o", "c.csv")
        assert campaign.done == (word == "met")
        for route in routes:
            answer = json.loads(cli(*route.split(), *FAST, "--json").out)
            assert (answer["decision"], answer["chance_needed"]) == (word, 1 - 0.05 * 0.5**1.5), (
                route
            )
    assert "requirement is decided" in cli("next", "c", *FAST).out
    cli("finish", "c", "--required", "none")
    assert not campaign.done
    once_off = json.loads(cli("fit", "c", "--required", at_97, *FAST, "--json").out)
    assert once_off["decision"] == "open"
    assert fit(campaign.groups, required=at_97 * 0.99, engine="fast").estimate().decision == "met"


def test_finishing_by_hand_or_a_lower_confidence_does_not_ease_the_rule(tmp_path):
    campaign = breaking(tmp_path / "c", None, 40)
    campaign.require(campaign.analysis.fitted.posterior.allowable(0.03))
    campaign.finish()
    assert campaign.estimate().decision == campaign.estimate(confidence=0.6).decision == "open"
    campaign.extend()
    assert campaign.estimate().chance_needed == pytest.approx(1 - 0.05 * (40 / 96) ** 1.5 / 2)


@pytest.mark.slow
@pytest.mark.guard
def test_a_correction_reopens_it_and_the_report_says_when_it_was_set(cli, tmp_path):
    campaign = breaking(tmp_path / "c", 100, 40)
    campaign.require(required := round(float(campaign.analysis.fitted.posterior.allowable(0.004))))
    assert campaign.done and campaign.estimate().decision == "met"
    cli("report", "c", "-o", "r.html", *FAST)
    page = (tmp_path / "r.html").read_text("utf-8")
    assert f"100 MPa from the start; then {required} MPa from 20" in page
    assert "after 40 specimens" in page and f"The requirement of {required} MPa is met" in page
    campaign.correct(entry="2.1", strength=290, reason="misread")
    assert not campaign.done and campaign.estimate().decision == "open"
    assert f"a requirement of {required} MPa" in cli("log", "c").out


def test_aiming_values_a_test_by_what_it_says_of_the_requirement():
    posterior = fit(STAIRCASE_GROUPS, material="metal", engine="fast").fitted.posterior.thin()
    stress, marks = np.array([235.0, 255, 280]), np.full(3, np.inf)
    required = float(posterior.allowable(0.1))
    gain = gains(posterior.asked(required=required), stress, marks, 1)[0]
    low, high = posterior.quantile(posterior.log_point, [0.25, 0.75])
    side = np.tanh((posterior.log_point - posterior.model.log_ratio(required)) / (high - low) * 2)
    for at, expected in zip(stress, gain):
        fails = posterior.shares(at)
        after = [np.average(side, weights=weights) for weights in (fails, 1 - fails)]
        chances = np.array([fails.mean(), 1 - fails.mean()])
        assert chances @ (after - side.mean()) ** 2 == pytest.approx(expected, rel=1e-6)


def test_a_study_scores_the_decisions_and_the_specimens_that_they_took():
    def asked(ratio):
        options = {"required_over_truth": ratio, "family": "normal", "group_size": 10}
        return Method(str(ratio), "breaking", options)

    cases = grid([Truth("steel", STEEL)], [asked(0.6), asked(1.3)], [50])
    easy, hopeless = score_rows(run_study(Study(cases, 4), workers=1))
    assert (easy["met"], hopeless["met"], hopeless["not_met"]) == (1, 0, 1)
    assert max(easy["specimens_used"], hopeless["specimens_used"]) < 35


def test_a_plan_needs_the_strength_and_the_requirement_together():
    with pytest.raises(InputError, match="go together"):
        plan(0.05, required=250)
    with pytest.raises(InputError, match="not both"):
        plan(0.05, required=250, strength=400, precision=0.1)


@pytest.mark.slow
@pytest.mark.guard
def test_a_plan_gives_the_chance_at_each_budget(cli):
    line = "plan", "--specimens", 8, "--replicates", 6, "--workers", 1, "--strength", 400, "--json"
    fair, hopeless = (json.loads(cli(*line, "--required", s).out)["outlooks"] for s in (230, 390))
    assert [row["specimens"] for row in fair] == [20, 40, 80] * 2
    assert fair[2]["chance_shown"] == 1 and fair[2]["specimens_used"] < 80
    assert {row["chance_shown"] for row in hopeless} == {0}
