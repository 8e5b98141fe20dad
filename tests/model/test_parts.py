"""Lots to come, larger parts and inspection, each against an independent answer."""

import json
import math
import re
from dataclasses import replace

import numpy as np
import pytensor
import pytest
from scipy import integrate, optimize, special, stats
from support import STAIRCASE_CSV, STAIRCASE_GROUPS, STEEL, refused, run_campaign

from bayes_split import Campaign, Group, InputError, fit, read_trials
from bayes_split.analysis.standards.strength_laws import anova_bound
from bayes_split.core.alarms import Alarm
from bayes_split.core.question import Question
from bayes_split.model import lots
from bayes_split.model.as_trials import as_trials
from bayes_split.model.batches.screened import Screened
from bayes_split.model.batches.survey import Survey
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.strength import StrengthModel
from bayes_split.reporting.report import report_of
from bayes_split.studies import Correlated, Truth
from bayes_split.studies.campaigns import simulate_screening
from bayes_split.studies.fatigue_labs import LIVES
from bayes_split.studies.lab import new_lab

RNG = np.random.default_rng(0)
LEVELS = {"A": 0.93, "B": 1.0, "C": 1.06}
BROKEN = [
    Group.measured(level * value, lot=lot)
    for lot, level in LEVELS.items()
    for value in STEEL.rvs(5, RNG)
]
STAIRS = [
    replace(g, stress=g.stress * LEVELS[lot], lot=lot) for lot in "AC" for g in STAIRCASE_GROUPS
]
TIMED = [
    replace(LIVES["knee"].test(stress, RNG), stress=stress * LEVELS[lot], lot=lot)
    for lot in "AC"
    for stress in (280, 320, 350, 400, 450)
]
SURVEY = Survey(range(2000), stats.norm.ppf((np.arange(2000) + 0.5) / 2000), "low")


def law_of(question, family="pareto-weibull", **values):
    """Return a model, and its law with each unknown at the given point of its prior."""
    batches = {"batches": Screened(survey=SURVEY)} if question.reject else {}
    model = StrengthModel.build(family, 400, question, 0.05, **batches)
    places = np.array([[values.get(name, 0.5)] for name in model.names])
    return model, model.law(model.prior_coordinates(places))


def point(model, law):
    return float(model.stress(model.log_point(law))[0])


@pytest.fixture(scope="module")
def screened():
    lab = new_lab(Truth("", Correlated(STEEL, 0.9)), 60, 3, np.random.default_rng(0))
    return simulate_screening(lab, reject=0.05)


@pytest.mark.parametrize("ratio", [10, 1e4])
def test_a_weibull_strength_scales_by_the_power_of_size(ratio):
    model, law = law_of(Question(), "weibull-strength")
    larger = point(*law_of(Question(size_ratio=ratio), "weibull-strength"))
    assert larger / point(model, law) == pytest.approx(ratio ** (-1 / law.slope[0]))


@pytest.mark.parametrize("alpha", [1e-4, 0.01, 0.5, 0.99])
@pytest.mark.parametrize("place", [0.01, 0.5, 0.95])
def test_normal_lots_to_come_are_normal_with_both_variances(alpha, place):
    model, law = law_of(Question(alpha=alpha, lots=True), "normal", lot_spread=place)
    own = {name: value[0] for name, value in model.variables(law).items()}
    expected = stats.norm(own["mu"], own["sigma"] * math.hypot(1, own["lot_spread"])).ppf(alpha)
    assert point(model, law) == pytest.approx(expected, rel=5e-4)


def test_lots_of_a_falling_response_widen_it_upwards():
    one, many = (point(*law_of(Question(falling=True, lots=own))) for own in (False, True))
    assert many > 1.005 * one


@pytest.mark.parametrize("tau", [0.1, 0.5, 0.9])
@pytest.mark.parametrize(
    "more", [{}, {"size_ratio": 20}, {"size_ratio": 20, "lots": True}], ids=str
)
def test_inspection_size_and_lots_compose_as_sums_over_the_survey_do(tau, more):
    model, law = law_of(Question(reject=0.05, **more), tau=tau)
    stress, passing = point(model, law), SURVEY.readings[100:]
    columns, total = model.columns(np.full(len(passing), stress), passing), 0
    scores, weights = np.polynomial.hermite_e.hermegauss(15 if "lots" in more else 1)
    for score, weight in zip(scores, weights / weights.sum()):
        lot = lots.at_level(law, law.level + score * (score and lots.between(law)))
        share = np.exp(model.log_shares(lot, columns)).mean()
        total += weight * (1 - (1 - share) ** more.get("size_ratio", 1))
    assert total == pytest.approx(1e-3, rel=0.03)


def test_a_useless_reading_gains_nothing():
    model, law = law_of(Question(reject=0.2), tau=1e-4)
    assert point(model, law) == pytest.approx(
        model.stress(law.log_quantile(math.log(1e-3))), rel=1e-3
    )


@pytest.mark.parametrize("place", [0.02, 0.5, 0.98])
@pytest.mark.parametrize(
    ("groups", "life", "anchor"), [(BROKEN, None, 400), (STAIRS, None, 260), (TIMED, 1e7, 300)]
)
def test_the_lots_likelihood_is_the_integral_over_their_levels(groups, life, anchor, place):
    model = StrengthModel.build("pareto-weibull", anchor, Question(life=life, lots=True), 0.05)
    places = np.array([[place if name == "lot_spread" else 0.5] for name in model.names])
    law, trials = model.law(model.prior_coordinates(places)), as_trials([groups], model)[1]
    scores = np.linspace(-7, 7, 4001)
    many = model.law(model.prior_coordinates(places.repeat(len(scores), axis=1)))
    many = lots.at_level(many, law.level + lots.between(law) * scores)
    each = (np.exp(Likelihood(model, own).total(many)) for own in trials.by_lot.values())
    expected = sum(
        math.log(integrate.trapezoid(own * stats.norm.pdf(scores), scores)) for own in each
    )
    assert Likelihood(model, trials).total(law)[0] == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(("groups", "life"), [(BROKEN, None), (STAIRS, None), (TIMED, 1e7)])
def test_the_pymc_model_of_lots_has_the_same_density_and_point(groups, life):
    analysis = fit(groups, lots=True, life=life, size_ratio=5, engine="fast")
    posterior, stage = analysis.fitted.posterior.thin(1), analysis.pymc_model()
    model, point = posterior.model, posterior.coordinates[:, 0]
    quick = pytensor.compile.Mode(linker="py", optimizer=None)
    # With every lot at one score, each lot's likelihood is that of plain results at its level.
    at = {variable.name: own for variable, own in zip(stage.value_vars, point)}
    at["lot_score"] = np.full(len(stage.coords["lot"]), 0.7)
    found = stage.compile_logp(stage.observed_RVs, mode=quick)(at)
    law, trials = posterior.law, replace(analysis.fitted.trials, lots=None)
    moved = lots.at_level(law, law.level + 0.7 * lots.between(law))
    ways = np.log(special.comb(trials.specimens, trials.failures)).sum()
    assert found == pytest.approx(Likelihood(model, trials).total(moved)[0] + ways, abs=1e-4)
    if groups is BROKEN:
        named = zip(model.drawn_names, model.priors, point)
        own = {stage[name]: prior.support.value(value) for name, (_, prior), value in named}
        found = stage["allowable_stress"].eval(own, mode=quick)
        assert found == pytest.approx(posterior.allowable(0.5), rel=1e-5)


def test_normal_lots_have_the_posterior_of_the_random_effects_model():
    analysis = fit(BROKEN, lots=True, family="normal", alpha=0.01, engine="fast")
    model = analysis.fitted.posterior.model
    draws = model.prior_coordinates(stats.qmc.Sobol(3, rng=1).random_base2(17).T.clip(1e-9))
    law = model.law(draws)
    own = model.family.parameters(law, model.anchor)
    mu, sigma, tau = own["mu"], own["sigma"], own["sigma"] * law.values["lot_spread"]
    log_weights = 0
    for values in np.reshape([group.stress for group in BROKEN], (3, 5)):
        log_weights += -4 * np.log(sigma) - 5 * values.var() / (2 * sigma**2)
        log_weights += stats.norm.logpdf(values.mean(), mu, np.hypot(tau, sigma / 5**0.5))
    points, weights = mu - 2.3263 * np.hypot(sigma, tau), special.softmax(log_weights)
    found = analysis.fitted.posterior.allowable([0.05, 0.5])
    # With 700 effective draws, a share of 5% has an error of 0.008, and one of a half 0.02.
    assert weights @ (points < found[0]) == pytest.approx(0.05, abs=0.025)
    assert weights @ (points < found[1]) == pytest.approx(0.5, abs=0.06)


def test_the_handbooks_example_gives_its_basis_values_and_pooling_offers_lots(cli, shared):
    path, flags = shared / "materials" / "basis_example.csv", ["--engine", "fast", "--alpha", 0.01]
    pooled = json.loads(cli("fit", path, *flags, "--json").out)
    assert [round(pooled["classical"]["normal"][f"{k}_basis"], 1) for k in "ab"] == [76.6, 87.7]
    assert "--lots batch" in pooled["warnings"][0]
    printed = " ".join(
        cli("fit", path, *flags, "--lots", "batch", "--plot", "lots.png").out.split()
    )
    assert "ANOVA A-basis (1%) 34.6 ANOVA B-basis (10%) 63.2" in printed
    assert "This is for parts from lots still to come." in printed


def test_like_lots_get_the_plain_tolerance_factor_on_the_anova_deviation():
    values, lots = np.array([90.0, 100, 110] * 2), np.repeat([0, 1], 3)
    factor = stats.nct.ppf(0.95, 5, stats.norm.isf(0.1) * 6**0.5) / 6**0.5
    assert anova_bound(values, 0.1, 0.95, lots=lots) == pytest.approx(
        100 - factor * math.sqrt(2 * 100 / 3)
    )


def test_lots_with_no_scatter_of_their_own_count_as_one_result_each():
    means = np.array([90.0, 100, 104, 112])
    values, lots = np.repeat(means, 3) + np.tile([-1e-3, 0, 1e-3], 4), np.repeat(range(4), 3)
    factor = stats.nct.ppf(0.95, 3, stats.norm.isf(0.1) * 4**0.5) / 4**0.5
    expected = means.mean() - factor * means.std(ddof=1)
    assert anova_bound(values, 0.1, 0.95, lots=lots) == pytest.approx(expected, rel=1e-4)


def test_the_specimens_own_point_is_the_same_for_parts_of_any_size():
    own, larger = (fit(STAIRCASE_GROUPS, size_ratio=size, engine="fast") for size in (1, 9))
    as_tested = larger.fitted.posterior.as_tested()
    assert as_tested.model.question == own.fitted.question
    assert larger.estimate().classical == own.estimate().classical


def test_the_tolerance_limit_follows_the_confidence():
    groups = [Group.measured(value) for value in (98, 99, 100, 101, 102)]
    own = fit(groups, engine="fast", alpha=0.1).estimate(confidence=0.99).classical
    factor = stats.nct.ppf(0.99, 4, stats.norm.isf(0.1) * 5**0.5) / 5**0.5
    assert own["normal"]["limit"] == pytest.approx(100 - factor * math.sqrt(2.5))


def test_each_lots_own_answer_is_drawn_towards_the_others():
    found = fit(BROKEN, lots=True, alpha=0.01, engine="fast").estimate()
    raw = np.reshape([group.stress for group in BROKEN], (3, 5)).mean(axis=1)
    medians = [own["median"][0] for own in found.by_lot]
    assert [(own["lot"], own["specimens"]) for own in found.by_lot] == [(lot, 5) for lot in "ABC"]
    assert np.argsort(medians).tolist() == np.argsort(raw).tolist()
    assert 0.3 * np.ptp(raw) < np.ptp(medians) < np.ptp(raw)
    assert found.lower_bound < max(own["bound"] for own in found.by_lot)


def test_a_lot_of_one_is_queried_in_case_it_is_a_slip():
    slipped = [replace(BROKEN[0], lot="Aa"), *BROKEN[1:]]
    found = fit(slipped, lots=True, family="lognormal", engine="fast").estimate()
    assert any("'Aa'. Is that mistyped" in text for text in found.warnings)


def test_one_lot_says_that_it_cannot_show_the_spread():
    alone, told = (fit(BROKEN[:5], lots=own, engine="fast").estimate() for own in (False, True))
    assert any(isinstance(text, Alarm) and "One lot" in text for text in told.warnings)
    assert told.stress < alone.stress


@pytest.mark.parametrize(
    ("groups", "options"),
    [
        (STAIRS, {"size_ratio": 10, "material": "metal"}),
        (STAIRS, {"alpha": 0.99, "family": "lognormal"}),
        (BROKEN, {"priors": {"lot_spread": {"median": 1.5}}}),
        (TIMED, {"life": 1e7, "scatter": 0.06}),
        ([replace(g, is_strength=False, survived=g.stress - 15) for g in BROKEN], {"alpha": 0.5}),
    ],
)
def test_lots_serve_every_kind_of_result_without_false_alarms(groups, options):
    found = fit(groups, lots=True, engine="fast", **options).estimate()
    assert found.by_lot[0]["median"][0] < found.by_lot[-1]["median"][0]
    assert not [text for text in found.warnings if "contradict" in text or "out of line" in text]


def test_lots_and_inspection_go_through_a_screened_fit_together():
    readings, rng = dict(enumerate(SURVEY.readings[::10])), np.random.default_rng(0)
    groups = [
        Group(
            385,
            1,
            int(400 * level + 20 * readings[part] + rng.normal(0, 5) < 385),
            None,
            part,
            lot=lot,
        )
        for start, (lot, level) in enumerate(LEVELS.items())
        for part in range(start, 200, 30)
    ]
    options = {"survey": readings, "weak": "low", "alpha": 0.01, "scatter": 0.05, "engine": "fast"}
    few = fit(groups, lots=True, reject=0.1, **options).fitted.posterior.thin(100)
    assert few.bound() > few.asked(reject=0).bound()
    assert few.allowable(0.5) < few.asked(lots=False).allowable(0.5)


def test_lots_survive_an_export_and_are_read_as_labs_write_them(cli, table):
    rows = "".join(
        f"{g.lot.lower() if i % 2 else g.lot},{g.stress}\n" for i, g in enumerate(BROKEN)
    )
    path, flags = table("Heat,strength\n" + rows), ["--engine", "fast", "--family", "normal"]
    assert len({group.lot for group in read_trials(path, lots=True)}) == 3
    cli("export", path, "--lots", "heat", *flags, "-o", "out.csv")
    first, again = (
        json.loads(cli("fit", *own, *flags, "--json").out)
        for own in ([path, "--lots", 1], ["out.csv"])
    )
    assert (again["lots"], again["lower_bound"]) == (True, first["lower_bound"])
    gap = table("heat,strength\n" + rows + ",400\n")
    assert "row 17: there is no lot" in cli("fit", gap, "--lots", "heat", status=2).err


def test_the_usual_values_change_nothing():
    told = fit(STAIRCASE_GROUPS, engine="fast", size_ratio=1, reject=0, lots=False).estimate()
    assert told == fit(STAIRCASE_GROUPS, engine="fast").estimate()
    labelled, plain = BROKEN, [replace(group, lot="") for group in BROKEN]
    pooled, as_one = (fit(groups, engine="fast").estimate() for groups in (labelled, plain))
    assert [alarm.code for alarm in pooled.alarms] == ["pooled-lots"]
    assert replace(pooled, warnings=pooled.warnings[1:]) == as_one


def test_a_campaign_for_larger_parts_aims_deeper_and_says_so(tmp_path):
    plain, larger = (run_campaign(STEEL, 380, specimens=20, size_ratio=r) for r in (1, 50))
    assert STEEL.cdf(larger.groups[-1].stress) < STEEL.cdf(plain.groups[-1].stress) / 5
    larger.save(tmp_path / "c.jsonl")
    found = Campaign.open(tmp_path / "c.jsonl").estimate()
    truth = optimize.brentq(lambda stress: 1 - STEEL.sf(stress) ** 50 - 1e-3, 200, 400)
    assert found.stress == pytest.approx(truth, rel=0.1)
    assert "0.1% of parts is 0.002% of specimens" in found.in_full()
    assert found.predictive_stress < found.stress


@pytest.mark.slow
@pytest.mark.guard
def test_inspection_gives_the_reading_and_every_screened_report_prices_it(screened):
    found, survey = screened.estimate(), screened.settings.survey
    assert np.mean(survey.readings < found.reject_at) == 0.05
    stated = float(re.search(r"is below (\S+),", str(found))[1])
    assert stated == pytest.approx(found.reject_at, abs=1e-3)
    listing = report_of(screened).results[-1]
    bounds = [float(row[2]) for row in listing.rows]
    assert [row[0] for row in listing.rows] == ["0%", "1%", "2%", "5%", "10%", "20%"]
    assert bounds == sorted(bounds)
    assert bounds[0] < bounds[3] == math.floor(found.lower_bound)


def test_an_aimed_campaign_is_offered_the_parts_that_only_just_pass(screened):
    posterior = screened.analysis.fitted.posterior.thin()
    offers = posterior.model.batches.offers([], 10, posterior.law, RNG, 0.05)
    ranks = [screened.settings.survey.ranks(offer.marks)[0] for offer in offers]
    assert any(own.min() >= 0.05 and own.max() < 0.08 for own in ranks)


def test_tied_readings_all_pass_and_the_answer_says_so():
    grades = dict(enumerate([3] * 12 + [2] * 38 + [1] * 50))
    groups = [Group(380, 1, part < 8, specimen_id=part) for part in range(0, 100, 4)]
    plain, told = (
        fit(groups, survey=grades, weak="high", alpha=0.05, reject=share, engine="fast").estimate()
        for share in (0, 0.1)
    )
    assert told.lower_bound == pytest.approx(plain.lower_bound, rel=1e-3)
    assert any("reject=0.12" in text for text in told.warnings)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--size-ratio", 0.5], "on trust alone"),
        (["--size-ratio", 5, "--falling"], "--falling"),
        (["--size-ratio", 5, "--alpha", 0.99], "--alpha"),
        (["--size-ratio", 5, "--method", "mle"], "size_ratio"),
        (["--reject", 0.05], "--survey"),
        (["--reject", 5], "such as 0.05"),
        (["--lots", "heat"], "heat"),
    ],
)
def test_what_cannot_be_asked_is_refused(cli, table, flags, cause):
    assert cause in cli("fit", table(STAIRCASE_CSV), *flags, status=2).err


def test_lots_and_inspection_refuse_cuts_and_machined_flaws():
    with refused("--lots"):
        fit([Group(380, 9, 2, lot="A"), Group(360, 9, 2, 380, lot="A")], lots=True)
    with pytest.raises(InputError, match="every result"):
        fit(STAIRCASE_GROUPS, lots=True)
    with refused("--machined"):
        Campaign(380, survey=list(range(1, 99)), machined=True, reject=0.1)
