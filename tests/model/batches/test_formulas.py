"""Each kind of batch against its formula in the manual, worked out here with SciPy alone."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, special, stats

from bayes_split import Group, InputError
from bayes_split.core.question import Question
from bayes_split.model.batches.choice import choose_batches
from bayes_split.model.batches.cuts import ExactCuts, UnsurveyedFlaws
from bayes_split.model.batches.survey import Survey
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials

#: Lognormal strengths, with a quarter failing at 380.
SIGMA = 0.44 / (special.ndtri(0.25) - special.ndtri(1e-3))
LAW = stats.lognorm(SIGMA, scale=380 * math.exp(-SIGMA * special.ndtri(0.25)))
COPULA = {"tau": 0.6, "gaussian_weight": 0.3, "missed": 0.2, "missed_trend": 0.4, "rank_error": 0.7}
UNSEEN = {"unseen_share": 0.02, "unseen_stretch": 3.0}
READINGS = Survey(range(400), np.arange(400.0), "low")
#: Flaw sizes with a Pareto tail of index 3.
SIZES = (np.arange(0.5, 900) / 900) ** (-1 / 3)


def model_of(batches, **options):
    return StrengthModel.build("lognormal", 380, Question(**options), batches=batches)


def law_of(model, **values):
    point = model.prior_coordinates(np.full((len(model.priors), 1), 0.5))
    point[0] = special.logit(0.25)
    law = model.law(point)
    return replace(law, values={**law.values, **{k: np.array([v]) for k, v in values.items()}})


def shares(model, stress, marks, **values):
    trials = Trials.planned(np.array(stress, float), np.array(marks, float))
    return np.exp(Likelihood(model, trials).log_shares(law_of(model, **values))).ravel()


def points(model, name):
    """Return a prior's median, and its value one standard deviation above."""
    prior = dict(model.priors)[name]
    return pytest.approx(prior.value(prior.coordinate(special.ndtr([0, 1]))).tolist(), abs=1e-9)


def logit_points(median, sd, low=0, high=1):
    up = special.expit(special.logit((median - low) / (high - low)) + sd)
    return [median, low + (high - low) * up]


def by_rank(share, rank, log_error):
    """The share that fails at a rank: 1 - (1 - C(u | rank)) exp(-missed hazard)."""
    hazard, shift = -math.log1p(-share), COPULA["rank_error"] * log_error
    unseen = special.expit(special.logit(0.2) + 0.4 * math.log(0.05 / hazard))
    u, z, rho = -math.expm1(-hazard * (1 - unseen)), special.ndtri(rank), math.sin(0.3 * math.pi)
    moved = z + shift * rank / stats.norm.pdf(z)
    gaussian = stats.norm.cdf(special.ndtri(u), rho * moved, math.sqrt(1 - rho**2))
    clayton = (1 + (rank * math.exp(shift)) ** 3 * (u**-3 - 1)) ** (-4 / 3)
    return 1 - (1 - 0.3 * gaussian - 0.7 * clayton) * math.exp(-hazard * unseen)


def surveyed(share, rank, parts):
    return by_rank(share, rank, math.sqrt((1 - rank) / (rank * parts)))


def test_the_likelihood_is_the_binomial_of_the_conditional_share():
    rng, model = np.random.default_rng(0), model_of(ExactCuts())
    groups = [
        Group(s, 9, int(rng.integers(10)), cut) for s in range(300, 380, 3) for cut in (None, 385)
    ]
    groups += groups[:5]
    share = np.array([LAW.cdf(g.stress) / LAW.cdf(g.weakened_to or np.inf) for g in groups])
    k = np.array([group.failures for group in groups])
    expected = np.sum(stats.binom.logpmf(k, 9, share) - np.log(special.comb(9, k)))
    assert Likelihood(model, Trials.of(groups)).total(law_of(model)) == pytest.approx([expected])


@pytest.mark.parametrize(("alpha", "factor"), [(1e-3, 1.02), (0.999, 0.98)])
def test_exact_cuts_are_doubted_by_two_percent_on_the_unsafe_side(alpha, factor):
    [doubted] = model_of(ExactCuts(), alpha=alpha).cautious_forms()
    assert shares(doubted, [340], [360]) == pytest.approx(LAW.cdf(340) / LAW.cdf(360 * factor))


def test_uncertain_cuts_share_an_error_and_each_has_its_own():
    model = model_of(choose_batches(cut_error=0.03)).after(np.array([370, np.inf, 350]))
    errors = {"cut_shift": 0.02, "cut_shift_1": -0.01, "cut_shift_2": 0.03, "cut_shift_3": 0.05}
    found = shares(model, [330] * 4, [370, 350, 340, np.inf], **errors)
    cuts = [370 * math.exp(0.01), 350 * math.exp(0.05), 340 * math.exp(0.07), np.inf]
    assert found == pytest.approx(LAW.cdf(330) / LAW.cdf(cuts))
    # At the cut itself, the soft edge of 5% of the error leaves a survivor possible.
    edge = 370 * math.exp(-0.0015 * math.log(2))
    assert shares(model, [370], [370]) == pytest.approx(LAW.cdf(edge) / LAW.cdf(370))
    assert (points(model, "cut_shift"), points(model, "cut_shift_6")) == ([0, 0.03], [0, 0.015])
    [doubted] = model.cautious_forms()
    assert (points(doubted, "cut_shift"), points(doubted, "cut_shift_1")) == ([0, 0.06], [0, 0.03])


def test_the_seventh_cut_shares_the_error_of_the_first():
    cuts = np.arange(380.0, 345, -5)
    model = model_of(choose_batches(cut_error=0.03)).after(cuts)
    errors = {f"cut_shift_{n}": n / 100 for n in range(1, 7)}
    real = cuts * np.exp(np.array([1, 2, 3, 4, 5, 6, 1]) / 100)
    assert shares(model, [320] * 7, cuts, **errors) == pytest.approx(LAW.cdf(320) / LAW.cdf(real))


def test_a_small_cut_error_is_doubted_as_exact_cuts_are_too():
    _, exact = model_of(choose_batches(cut_error=0.005)).cautious_forms()
    assert shares(exact, [340], [360]) == pytest.approx(LAW.cdf(340) / LAW.cdf(360 * 1.02))


@pytest.mark.parametrize(
    ("error", "stress", "failures", "possible"),
    [
        (0, 370, 5, True),
        (0, 370, 4, False),
        (0, 371, 5, False),
        (0, 369, 0, True),
        (0.01, 370 * 1.08, 4, True),
        (0.01, 370 * 1.09, 4, False),
    ],
)
def test_a_result_that_its_cut_rules_out_is_refused(error, stress, failures, possible):
    try:
        choose_batches(cut_error=error).check(Group(stress, 5, failures, 370))
    except InputError:
        assert not possible
    else:
        assert possible


def test_only_results_below_a_cut_speak_for_it():
    stress, marks = np.array([360, 365, 370, 375.0]), np.full(4, 370.0)
    assert ExactCuts().usable(stress, marks).tolist() == [True, True, True, False]
    assert ExactCuts(0.98).usable(stress, marks).tolist() == [True, False, False, False]
    assert UnsurveyedFlaws().usable(stress[:2], np.array([370, np.inf])).tolist() == [False, True]


def two_causes(stress):
    pivot = LAW.ppf(0.9)
    return 1 - LAW.sf(stress) * (1 - 0.02 * LAW.cdf(pivot * (stress / pivot) ** (1 / 4)))


def test_unsurveyed_flaws_add_a_second_cause():
    model = model_of(UnsurveyedFlaws())
    stress = np.array([100, 250, 380])
    assert shares(model, stress, [np.inf] * 3, **UNSEEN) == pytest.approx(two_causes(stress))
    law = law_of(model, **UNSEEN)
    for share in (1e-4, 1e-3, 0.01, 0.03, 0.3):
        root = optimize.brentq(lambda s, p=share: two_causes(s) - p, 1, 600)
        assert 380 * np.exp(law.log_quantile(math.log(share))) == pytest.approx(root, rel=2e-3)
    assert points(model, "unseen_share") == logit_points(0.01, 1.7)
    assert points(model, "unseen_stretch") == [2.5, 2.5 * math.exp(0.6)]
    assert points(model.cautious_forms()[0], "unseen_share") == logit_points(0.05, 1.5)


def test_a_screened_part_fails_by_its_rank():
    model, places = model_of(choose_batches(READINGS)), [0, 7, 200, 399]
    expected = [surveyed(LAW.cdf(320), (place + 0.5) / 400, 400) for place in places]
    assert shares(model, [320] * 5, [*places, np.inf], **COPULA) == pytest.approx(
        [*expected, LAW.cdf(320)]
    )
    [doubted] = model.cautious_forms()
    second = (two_causes(320) - LAW.cdf(320)) / LAW.sf(320)
    assert shares(doubted, [320], [7], **COPULA, **UNSEEN) == pytest.approx(
        1 - (1 - expected[1]) * (1 - second)
    )
    assert points(doubted, "unseen_share") == logit_points(0.005, 2)
    assert points(doubted, "unseen_stretch") == [2, 2 * math.exp(0.5)]


def test_the_priors_of_a_reading_are_the_manuals():
    screened, machined = model_of(choose_batches(READINGS)), model_of(flaws())
    assert points(screened, "tau") == logit_points(0.33, 2.2, 0.001, 0.97)
    assert points(machined, "tau") == logit_points(0.42, 1.4, 0.001, 0.97)
    assert points(screened, "gaussian_weight") == logit_points(0.5, 2)
    assert points(screened, "missed") == logit_points(0.16, 1.2)
    assert points(screened, "missed_trend") == logit_points(-0.15, 1.3, -1, 1)
    assert points(screened, "rank_error") == [0, 1]


@pytest.mark.parametrize("weak", ["low", "high"])
def test_tied_parts_fail_at_the_mean_over_their_ranks(weak):
    sign, ends = 1 if weak == "low" else -1, [(0, 60), (60, 63), (63, 400)]
    grades = sign * np.repeat([1.0, 2.0, 3.0], [60, 3, 337])
    model = model_of(choose_batches(Survey(range(400), grades, weak)))
    each = [surveyed(LAW.cdf(340), (place + 0.5) / 400, 400) for place in range(400)]
    expected = [np.mean(each[start:end]) for start, end in ends]
    found = shares(model, [340] * 3, sign * np.array([0.9, 2.4, 2.6]), **COPULA)
    assert found == pytest.approx(expected, rel=0.01)


def flaws(sizes=SIZES, **options):
    return choose_batches(Survey(range(len(sizes)), sizes, "high"), True, **options)


def with_flaw(stress, rank, log_error):
    made = -math.log1p(-by_rank(LAW.cdf(stress * math.exp(-0.1)), rank, log_error))
    return -math.expm1(-((made**4 + LAW.logsf(stress) ** 4) ** 0.25))


def test_a_machined_flaw_is_a_natural_one_of_its_rank_made_milder():
    rank, model = 9.5 / 900, model_of(flaws())
    found = shares(model, [300, 400, 300], [SIZES[9], SIZES[9], np.inf], **COPULA, flaw_shift=0.1)
    error = math.sqrt((1 - rank) / (rank * 900))
    expected = [with_flaw(300, rank, error), with_flaw(400, rank, error), LAW.cdf(300)]
    assert found == pytest.approx(expected)


def test_beyond_the_survey_a_flaws_rank_follows_hills_tail():
    index = 1 / np.mean(np.log(SIZES[:31] / SIZES[30]))
    assert index == pytest.approx(3, rel=0.06)
    top, beyond = 0.5 / 900, index * math.log(1.5)
    error = math.hypot(math.sqrt((1 - top) / 0.5), beyond / 2)
    found = shares(model_of(flaws()), [260], [1.5 * SIZES[0]], **COPULA, flaw_shift=0.1)
    assert found == pytest.approx(with_flaw(260, top * math.exp(-beyond), error))


def log_ranks(batches, sizes):
    return batches.columns(np.array(sizes), np.zeros(len(sizes), int), np.log)["log_rank"]


def test_a_flaws_rank_is_continuous_and_a_tie_is_as_common_as_all_its_parts():
    saturated = flaws(SIZES.clip(max=SIZES[44]))
    assert np.exp(log_ranks(saturated, [SIZES[44]])) == pytest.approx(44.5 / 900)
    # Censored sizes count in Hill's sum, but not among the sizes seen.
    index = 31 / np.sum(np.log(SIZES.clip(max=SIZES[44])[:75] / SIZES[74]))
    step = np.diff(log_ranks(saturated, [SIZES[44], 2 * SIZES[44]]))
    assert step == pytest.approx(-index * math.log(2))
    sizes = np.geomspace(1, 20, 3000)
    for batches in (saturated, flaws(np.r_[SIZES.round(1), 5.001, [5.0] * 30])):
        slopes = np.diff(log_ranks(batches, sizes)) / np.diff(np.log(sizes))
        assert -31 < slopes.min() <= slopes.max() <= 1e-9


@pytest.mark.parametrize(("alpha", "centre"), [(1e-3, 0.25), (0.999, -0.05)])
def test_a_machined_flaw_is_doubted_to_be_milder_and_not_the_only_cause(alpha, centre):
    model = model_of(flaws(flaw_bias=0.1, flaw_error=0.15), alpha=alpha)
    assert points(model, "flaw_shift") == [0.1, 0.25]
    assert points(model.cautious_forms()[0], "flaw_shift") == [centre, centre + 0.15]
    assert "unseen_share" in model.cautious_forms()[0].names
    assert points(model_of(flaws()), "flaw_shift") == [0.2, 0.4]


def test_the_assumption_states_the_range_of_the_flaws_bias():
    assert "12% weaker to 70% stronger" in flaws().assumes(True)


def test_a_surveys_ranks_and_readings_are_inverses():
    survey = Survey("abcdefghijkl", [5, 3, None, 9, 1, 7, 2, 8, 4, 6, 10, None], "high")
    assert np.ravel(survey.ranks(np.array([10, 7.4, -3]))) == pytest.approx(
        [0, 0.3, 0.9, 0.1, 0.4, 1]
    )
    assert survey.at_rank(np.array([0, 0.35, 1])).tolist() == [10, 7, 1]
    places, ranks = survey.unused(["k", "h"])
    assert (places[:2].tolist(), ranks[:2].tolist()) == ([3, 5], [0.1, 0.3])
    assert (survey.missing, survey.with_missing_weakest().ranks(np.array(10))[0]) == (2, 2 / 12)
    with pytest.raises(InputError, match="Did you mean 'k'"):
        survey.place("kk")
    with pytest.raises(InputError, match="1 to 10"):
        survey.check_scale("reading", 31, 3)
    assert survey.flipped().at_rank(0) == 1
    assert survey.matches(survey.flipped().digest[:16])


@pytest.mark.parametrize(
    ("shift", "fine", "far"), [(10, [3.4, 1200], [3.3, 1230]), (-100, [-1290, 1490], [-1300, 1500])]
)
def test_a_reading_far_outside_the_survey_is_refused(shift, fine, far):
    batches = choose_batches(Survey(range(400), np.arange(400.0) + shift, "low"))
    for reading in fine:
        batches.check(Group(300, 1, 1, reading=reading))
    for reading in far:
        with pytest.raises(InputError, match="same unit"):
            batches.check(Group(300, 1, 1, reading=reading))


def test_the_anchor_parts_failures_from_run_outs_despite_a_stray():
    results = [(100, 1), (280, 0), (290, 0), (300, 0), (300, 1), (310, 1), (320, 1), (330, 1)]
    trials = Trials.of([Group(s, 1, k) for s, k in results])
    assert (trials.anchor(ExactCuts()), trials.overlap) == (300, True)
    assert Trials.of([Group(s, 2, 1) for s in range(1, 6)]).anchor(ExactCuts()) == 3
    assert Trials.of([Group(300, 2, 1)]).overlap
    assert Trials.of([Group(290, 2, 0), Group(300, 2, 2), Group(310, 2, 0)]).overlap
    assert not Trials.of([Group(300, 2, 0), Group(310, 2, 2)]).overlap
    assert not Trials.of([Group(300, 2, 0)]).mixed
