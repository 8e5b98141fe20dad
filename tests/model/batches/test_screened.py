"""Screened campaigns: the likelihood, the bookkeeping, and what the answer admits."""

import json
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from support import refused

from bayes_split import Campaign, Group, fit
from bayes_split.model.batches.screened import Screened
from bayes_split.model.batches.survey import Survey
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials
from bayes_split.reporting.report import write_report
from bayes_split.studies.presets import LABS


def screen(lab, seed=0, weak=None, size=2000, **settings):
    strengths, readings = LABS[lab].make(size, np.random.default_rng(seed))
    settings = {"specimens": 20, "engine": "fast", "weak": weak or LABS[lab].weak, **settings}
    campaign = Campaign(float(LABS[lab].ppf(0.25)), survey=readings, **settings)
    while not campaign.done:
        step = campaign.recommend()
        campaign.record(failed=[part for part in step.parts if strengths[part] <= step.stress])
    return campaign


@pytest.fixture(scope="module")
def tight():
    return screen("tight")


def shares_of(readings, stress, **values):
    """Return the model's share for each reading, and F, with some of its values fixed."""
    survey = Survey(range(20_000), np.arange(20_000.0), "low")
    model = StrengthModel.build("lognormal", 380, batches=Screened(survey=survey))
    law = model.law(model.prior_coordinates(np.full((7, 1), 0.5)))
    law = replace(law, values={**law.values, **{k: np.array([v]) for k, v in values.items()}})
    trials = Trials.planned(np.full(len(readings), stress), np.asarray(readings, float))
    return np.exp(Likelihood(model, trials).log_shares(law)).ravel(), lambda s: math.exp(
        law.log_cdf(math.log(s / 380))[0]
    )


@pytest.mark.parametrize("weight", [0.0, 1.0])
def test_a_perfect_reading_gives_the_papers_conditional_share(weight):
    perfect = {"tau": 0.9995, "missed": 1e-12, "gaussian_weight": weight}
    at_cut = shares_of([0], 340, **perfect)[1](340)
    shares, cdf = shares_of(np.arange(round(20_000 * at_cut)), 300, **perfect)
    assert shares.mean() == pytest.approx(cdf(300) / cdf(340), rel=2e-3)


@pytest.mark.parametrize("useless", [{"tau": 1e-7}, {"missed": 1 - 1e-12}])
def test_a_useless_reading_gives_ordinary_specimens(useless):
    shares, cdf = shares_of([0, 500, 19_000], 300, **useless)
    np.testing.assert_allclose(shares, cdf(300), rtol=1e-4)


def test_over_all_parts_the_share_is_the_familys():
    shares, cdf = shares_of(np.arange(20_000), 320, tau=0.6)
    assert shares.mean() == pytest.approx(cdf(320), rel=2e-3)


def integral(groups, readings):
    """Return the log allowable stress's points and s.d., by Monte Carlo from the manual."""
    rng, n = np.random.default_rng(0), 600_000

    def logit_normal(median, sd, low=0.0, high=1.0):
        return low + (high - low) * special.expit(
            rng.normal(special.logit((median - low) / (high - low)), sd, n)
        )

    level = special.ndtri(special.expit(-1.1 + 1.2 * rng.standard_t(4, n)).clip(1e-15, 1 - 1e-15))
    slope = (special.ndtri(0.25) - special.ndtri(1e-3)) / rng.lognormal(math.log(0.44), 1.3, n)
    tau, weight = logit_normal(0.33, 2.2, 0.001, 0.97), logit_normal(0.5, 2)
    missed, trend, error = (
        logit_normal(0.16, 1.2),
        logit_normal(-0.15, 1.3, -1, 1),
        rng.normal(size=n),
    )
    rho, theta, log_weights = np.sin(tau * np.pi / 2), 2 * tau / (1 - tau), 0
    with np.errstate(all="ignore"):
        for group in groups:
            v = (np.sum(readings < group.reading) + 0.5) / len(readings)
            shift = error * math.sqrt(v * (1 - v) / len(readings))
            hazard = -special.log_ndtr(-level - slope * math.log(group.stress / 385)) + 1e-80
            unseen = special.expit(special.logit(missed) + trend * np.log(0.05 / hazard))
            u, z = -np.expm1(-hazard * (1 - unseen)), special.ndtri(v)
            normal = special.ndtr(
                (special.ndtri(u) - rho * (z + shift / stats.norm.pdf(z))) / np.sqrt(1 - rho**2)
            )
            clayton = (1 + (v * np.exp(shift / v)) ** theta * (u**-theta - 1)) ** (-1 - 1 / theta)
            survives = (1 - weight * normal - (1 - weight) * clayton) * np.exp(-hazard * unseen)
            log_weights = log_weights + np.log(1 - survives if group.failures else survives)
    weights = special.softmax(np.nan_to_num(log_weights, nan=-np.inf))
    assert 1 / (weights @ weights) > 3000
    depth = math.log(385) + (special.ndtri(1e-3) - level) / slope
    points = np.quantile(depth, [0.05, 0.5, 0.95], weights=weights, method="inverted_cdf")
    return points, math.sqrt(np.cov(depth, aweights=weights))


@pytest.mark.parametrize("engine", ["fast", pytest.param("pymc", marks=pytest.mark.slow)])
def test_the_engines_match_an_independent_integral(engine):
    readings = np.arange(500.0)
    campaign = Campaign(
        385, survey=readings, weak="low", specimens=8, family="lognormal", engine=engine
    )
    campaign.record(failed=[20, 150], parts=[20, 90, 150, 210, 270, 330, 390, 450], stress=385)
    campaign.record(failed=[1, 3, 12], parts=[1, 3, 5, 8, 12, 16, 22, 30], stress=355)
    campaign.record(failed=[0], parts=[0, 2, 4, 6], stress=335)
    points, sd = integral(campaign.groups, readings)
    assert (
        np.abs(
            np.log(campaign.analysis.fitted.posterior.allowable([0.05, 0.5, 0.95])) - points
        ).max()
        < 0.15 * sd
    )


@pytest.mark.slow
@pytest.mark.guard
def test_the_answer_states_its_assumption_and_the_readings_worth(tight, tmp_path):
    estimate = tight.estimate()
    assert len({group.specimen_id for group in tight.groups}) == 100
    assert estimate.cautious_bound < estimate.lower_bound < estimate.stress
    # A correlation of 0.9 puts 69% of the weakest tenth in the weakest-looking tenth.
    assert estimate.reading_quality[0] == pytest.approx(0.69, abs=0.2)
    write_report(tight, tmp_path / "r.html")
    for text in (str(estimate), (tmp_path / "r.html").read_text("utf-8")):
        assert all(
            words in text for words in ("reading cannot see", "cannot vouch", "The reading puts")
        )
    assert "by its reading" in text


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"lab": "tight", "weak": "high"}, '`weak="high"` looks flipped'),
        ({"lab": "tight", "size": 300, "stages": 1}, "A survey of 300"),
    ],
)
@pytest.mark.slow
@pytest.mark.guard
def test_warnings(options, words, tight):
    assert any(words in warning for warning in screen(**options).estimate().warnings)
    assert not any(words in warning for warning in tight.estimate().warnings)


@pytest.mark.slow
@pytest.mark.guard
def test_a_reading_that_does_not_help_is_said_to():
    strengths, readings = LABS["useless"].make(400, np.random.default_rng(0))
    groups = [
        Group(s, 1, int(r <= s), specimen_id=i)
        for i, (r, s) in enumerate(zip(strengths, [380, 400] * 200))
    ]
    estimate = fit(groups, survey=readings, weak="low", engine="fast").estimate()
    assert any("does not help" in warning for warning in estimate.warnings)


@pytest.mark.slow
@pytest.mark.guard
def test_a_good_looking_part_that_fails_is_named(tight):
    campaign, survey = tight.preview(), tight.settings.survey
    best = survey.ids[survey.unused([g.specimen_id for g in tight.groups])[0][-1]]
    campaign.record(failed=[best], parts=[best], stress=360)
    assert any("Good-looking" in warning for warning in campaign.estimate().warnings)


@pytest.mark.slow
@pytest.mark.guard
def test_only_the_rank_of_a_reading_matters(tight):
    readings = pd.Series(np.exp(-3 * tight.settings.survey.readings))
    other = Campaign(
        tight.settings.first_stress, survey=readings, weak="high", specimens=20, engine="fast"
    )
    other.record_table([replace(group, reading=None) for group in tight.groups])
    assert other.estimate().stress == pytest.approx(tight.estimate().stress, rel=2e-3)


@pytest.fixture
def bench(cli, table):
    rows = "".join(f"1.{n},{n % 4 if n < 14 else ''}\n" for n in range(1, 16))
    options = "--reading-column grade --weak low --first-stress 380 --specimens 8 --engine fast"
    assert (
        "no reading in rows 15, 16"
        in cli("init", "c", "--survey", table(f"id,grade\n{rows}", "s.csv"), *options.split()).err
    )
    return lambda *arguments, **options: cli(arguments[0], "c", *arguments[1:], **options)


def test_a_lab_may_test_other_parts_lose_some_import_and_undo(bench, table, cli):
    def advised():
        return json.loads(bench("next", "--json").out)["parts"]

    first = advised()
    bench("record", "--failed", first[0], "--parts", first[0])
    bench("record", "--lost", first[1])
    assert advised() == first[2:]
    bench("record", "--failed", "none")
    second = advised()
    assert set(first).isdisjoint(second)
    bench("undo")
    assert advised() == first[2:]
    bench("record", "--from", table(f"id,stress,failed\n{second[0]},370,1\n1.14,370,0\n"))
    groups = Campaign.open("c").groups
    assert [(g.specimen_id, g.failures) for g in groups] == [
        (first[0], 1),
        (second[0], 1),
        ("1.14", 0),
    ]
    bench("export", "-o", "out.csv")
    survey = [
        "--survey",
        "s.csv",
        "--reading-column",
        "grade",
        "--weak",
        "low",
        "--engine",
        "fast",
        "--json",
    ]
    answers = [cli("fit", "out.csv", *survey), bench("fit", "--engine", "fast", "--json")]
    assert len({json.loads(printed.out)["stress"] for printed in answers}) == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--failed 1.99", "not in the survey"),
        ("--failed 1.1,1.1", "twice"),
        ("--failed none --parts 1.10", "already recorded"),
        ("--failed 1.2 --parts 1.3", "--parts"),
        ("--failures 1 --parts 1.2,1.3", "which parts failed"),
        ("--lost 1.10", "both lost and tested"),
    ],
)
def test_a_wrong_id_is_refused_and_changes_nothing(bench, tmp_path, arguments, words):
    bench("record", "--failed", "1.10", "--parts", "1.10")
    before = (tmp_path / "c").read_bytes()
    assert words in bench("record", *arguments.split(), status=2).err
    assert (tmp_path / "c").read_bytes() == before


def test_a_used_up_survey_is_said_and_its_results_stand(bench):
    bench("record", "--failed", "1.4,1.8", "--parts", ",".join(f"1.{n}" for n in range(1, 14)))
    assert "used up" in bench("next", status=2).err
    assert json.loads(bench("status", "--json").out)["specimens"] == 13


@pytest.mark.parametrize(
    ("survey", "words"),
    [
        ([5] * 20, "Every reading"),
        (pd.Series(range(20), ["a"] * 20), "twice"),
        ([1, 2], "10 readings"),
        (range(100_001), "limit"),
    ],
)
def test_a_survey_that_cannot_serve_is_refused(survey, words):
    with refused(words):
        Campaign(380, survey=survey, weak="low")
