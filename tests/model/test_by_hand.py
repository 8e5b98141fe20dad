"""Small cases of the model's bookkeeping, each worked out by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

from bayes_split import Group
from bayes_split.core.question import Question
from bayes_split.model import lots, parts, quadrature, weak_end
from bayes_split.model.anchor import FIRST_STRESS_PRIOR, TABLE_ANCHOR_PRIOR, campaign_anchor
from bayes_split.model.as_trials import trials_of
from bayes_split.model.batches import copula
from bayes_split.model.batches.cuts import UncertainCuts
from bayes_split.model.batches.screened import Screened
from bayes_split.model.batches.survey import Survey
from bayes_split.model.counted import as_counts, counted, run_out_life, weak_end_edge
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Row, Trials


def lognormal(**question):
    return StrengthModel.build("lognormal", 380, Question(**question), anchor_life=1e5)


def middle(model):
    return model.law(model.prior_coordinates(np.full((len(model.priors), 1), 0.5)))


def counts_of(trials):
    return [(row.lower_stress, row.stress, row.specimens, row.failures) for row in trials.rows]


def search(*tests, size=2):
    return [Group(stress, size, failures) for stress, failures in tests]


@pytest.mark.parametrize(
    ("groups", "anchor"),
    [
        (search((100, 0), (120, 0), (128, 0), (200, 1)), 160),
        (search((100, 2), (80, 2), (64, 2), (25, 0)), 40),
        (search((100, 0), (120, 0), (130, 0), (140, 2)), None),  # within a factor of 1.4
        (search((100, 2), (90, 2), (80, 2), (70, 0)), None),
        (search((100, 0), (128, 0), (128, 0), (200, 1)), None),  # too short a search
        (search((100, 0), (120, 0), (128, 0), (200, 0)), None),  # it has not ended
        (search((100, 1), (120, 2), (128, 2), (150, 2), (200, 0)), None),
        ([*search((100, 0), (120, 0), (128, 0)), Group(200, 2, 1, 210)], None),
        ([], None),
    ],
)
def test_only_a_long_search_that_ends_far_off_moves_the_anchor(groups, anchor):
    expected = (anchor, TABLE_ANCHOR_PRIOR) if anchor else (100, FIRST_STRESS_PRIOR)
    assert campaign_anchor(100, "direct", groups) == expected
    assert campaign_anchor(100, "neyer", groups) == (anchor or 100, TABLE_ANCHOR_PRIOR)


def test_the_anchors_priors_are_those_of_the_manual():
    assert FIRST_STRESS_PRIOR.numbers[:2] == pytest.approx((-1.1, 1.2))
    assert TABLE_ANCHOR_PRIOR.numbers[:2] == pytest.approx((0, 2))


def test_rows_pool_by_their_test_and_keep_their_columns():
    life = Row(300, math.inf, 1, 1, 300, 9e4, 1e5, 1, 2)
    pooled = Trials.pooled([Row(200, 7, 3, 1), life, Row(200, 7, 4, 2), Row(200, 8, 1, 0)])
    assert pooled.rows == [life, Row(200, 8, 1, 0), Row(200, 7, 7, 3)]
    assert (pooled.totals, pooled.runouts.tolist(), list(pooled.by_lot)) == (
        (9, 4),
        [0, 1, 4],
        [0, 2],
    )
    assert Row.of(Group(300, 2, 1, survived=280), is_retest=False)[4:] == (280, 0, 0, 1, 0)
    assert Row.of(Group(300, 2, 1, survived=280))[4:] == (280, 0, 0, 0, 0)


LIVES = [
    Group(400, 1, 1, cycles=2e4),
    Group(350, 1, 1, cycles=3e5),
    Group(340, 2, 2, cycles=5e4),
    Group(330, 2, 2, cycles=6e5),
    Group(320, 3, 1, cycles=1e6),
    Group(310, 1, 0, cycles=5e4),
    Group(300, 2, 0, cycles=1e6),
    Group(290, 1, 0, cycles=4e6),
]


@pytest.mark.parametrize(
    ("design_life", "life", "outcomes"),
    [
        (1e5, 1e5, {400: 1, 350: 0, 340: 2, 300: 0, 290: 0}),
        (1e6, 6e5, {400: 1, 350: 1, 340: 2, 330: 2, 300: 0, 290: 0}),
    ],
)
def test_lives_are_counted_at_one_life_where_the_outcome_is_known(design_life, life, outcomes):
    model = lognormal(life=design_life)
    counts = as_counts(trials_of(LIVES, model), model)
    assert dict(zip(counts.stress, counts.failures)) == outcomes
    assert set(counts.cycles) == {life}


def test_a_life_is_counted_as_a_failure_by_the_run_out_life():
    model = lognormal(life=1e5)
    trials = trials_of(LIVES, model)
    counts = counted(trials, model.question)
    assert counts.cycles.tolist() == [4e6, 4e6, *(group.cycles for group in LIVES[2:])]
    assert not (counts.lower_stress.any() or counts.lower_cycles.any() or counts.from_new.any())
    assert run_out_life(trials[:2], 1e5) == pytest.approx(3e6, rel=0.01)
    assert run_out_life(Trials.of([Group(300, 1, 0)]), 7e5) == 7e5


STRENGTHS = [Group.measured(value) for value in range(301, 331)]


@pytest.mark.parametrize(("alpha", "edge", "failures"), [(0.01, 312, 12), (0.99, 319, 18)])
def test_strengths_are_counted_at_the_edge_of_their_tail(alpha, edge, failures):
    model = lognormal(alpha=alpha)
    trials = trials_of(STRENGTHS, model)
    assert weak_end_edge(trials, model.question) == pytest.approx(edge, abs=0.04)
    counts = counted(trials, model.question)
    assert counts.stress == pytest.approx(edge, abs=0.04)
    assert counts.totals == (30, failures)


def test_strengths_are_checked_in_ranges_among_those_that_reached_each():
    model = lognormal(alpha=0.01)
    counts = as_counts(trials_of([*STRENGTHS, Group(250, 4, 1), Group(305, 2, 0)], model), model)
    assert np.round(counts_of(counts)[::-1]).tolist() == [
        [0, 250, 4, 1],
        [0, 301, 32, 1],
        [301, 304, 31, 3],
        [304, 307, 26, 3],
        [307, 310, 23, 3],
        [310, 313, 20, 3],
    ]


def test_in_an_upper_tail_the_ranges_hold_only_the_strongest_twelve_of_thirty():
    model = lognormal(alpha=0.99)
    counts = sorted(counts_of(as_counts(trials_of(STRENGTHS, model), model)))
    assert np.round(counts).tolist() == [
        [0, 319, 30, 18],
        [319, 321, 12, 3],
        [321, 324, 9, 3],
        [324, 327, 6, 3],
    ]


@pytest.mark.parametrize(("alpha", "is_changed"), [(0.001, True), (0.999, False)])
def test_a_material_changes_the_shape_of_the_weak_tail_only(alpha, is_changed):
    of_welds, usual = (
        StrengthModel.build("pareto-weibull", 380, Question(alpha=alpha), material=material)
        for material in ("weld", None)
    )
    assert (dict(of_welds.priors)["theta"] != dict(usual.priors)["theta"]) == is_changed


@pytest.mark.parametrize(
    ("size", "by_value"), [(8, 8), (10, 9), (15, 9), (30, 12), (100, 25), (1000, 100)]
)
def test_the_share_of_strengths_that_count_by_their_values(size, by_value):
    trials = trials_of([Group.measured(300 + i / 7) for i in range(size)], lognormal())
    assert trials.failures.sum() == pytest.approx(by_value, abs=0.01 * by_value)
    at_a_fifth = trials_of([Group.measured(300 + i) for i in range(size)], lognormal(alpha=0.2))
    assert at_a_fifth.failures.sum() == max(by_value, size // 2)


def test_each_groups_term_is_its_binomial_or_the_chance_of_its_bracket():
    model = lognormal()
    law = middle(model)
    groups = [Group(400, 3, 2, survived=370), Group(350, 5, 1)]
    low, mid, high = np.exp(law.log_cdf(np.log(np.array([350, 370, 400]) / 380)))
    expected = [2 * np.log(high - mid) + np.log(1 - high), np.log(low) + 4 * np.log(1 - low)]
    rows = [Row.of(group, is_retest=False) for group in groups]
    likelihood = Likelihood(model, Trials.from_rows(rows))
    assert likelihood.of_each_group(law).ravel() == pytest.approx(expected)
    assert likelihood.total(law) == pytest.approx([sum(expected)])


def in_lot(groups, lot):
    return [Group(**{**vars(group), "lot": lot}) for group in groups]


def cells_of(groups, **question):
    model = lognormal(lots=True, **question)
    cells = quadrature.cells(model, trials_of(in_lot(groups, "A"), model))
    guess = {name: np.mean(cells[name]) for name in ("log_stress", "log_life", "worth")}
    return cells["node"].size, math.exp(cells["log_share"].mean()), guess


def test_a_lots_nodes_gather_where_its_results_put_it():
    def at(stress, life, worth):
        logs = {"log_stress": math.log(stress / 380), "log_life": math.log(life / 1e5)}
        return pytest.approx({**logs, "worth": worth}, abs=0.01)

    lives = [Group(s, 1, 1, cycles=n) for s, n in ((400, 1e4), (380, 1e5), (361, 1e6))]
    stopped = Group(300, 1, 0, cycles=2e6)
    assert cells_of([*lives, stopped], life=1e6) == (9, pytest.approx(3 / 8), at(380, 1e5, 2.1))
    assert cells_of([lives[0], stopped], life=1e6) == (
        25,
        pytest.approx(3 / 8),
        at(346.4, 1.414e5, 2 / 3),
    )
    assert cells_of([*lives, Group(100, 40, 0, cycles=2e6)], life=1e6)[0] == 25
    assert cells_of([*lives, Group(100, 6, 0, cycles=2e6)], life=1e6)[0] == 9
    assert cells_of([Group(400, 5, 2)]) == (25, pytest.approx(2.5 / 6), at(400, 1e5, 5 / 3))
    assert cells_of(STRENGTHS[:4]) == (9, pytest.approx(0.5), at(302.5, 1e5, 2.8))
    assert cells_of(STRENGTHS[:4], alpha=0.99)[0] == 25


def test_with_normal_results_a_lots_nodes_centre_on_the_conjugate_posterior():
    model = lognormal(lots=True)
    law = middle(model)
    cells = quadrature.cells(model, trials_of(in_lot(STRENGTHS[:4], "A"), model))
    levels, log_weights = quadrature.nodes(law, {k: v[..., 0, :, None] for k, v in cells.items()})
    between, guessed = lots.between(law), -law.slope * cells["log_stress"].mean()
    variance = 1 / (1 / between**2 + 2.8)
    centre = variance * (law.level / between**2 + 2.8 * guessed)
    steps = np.arange(-4, 5)[:, None] * 0.6
    assert levels == pytest.approx(centre + np.sqrt(variance) * np.sinh(steps), abs=2e-3)
    over_prior = stats.norm.logpdf(levels, centre, variance**0.5)
    over_prior -= stats.norm.logpdf(levels, law.level, between)
    assert special.logsumexp(log_weights + over_prior) == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("alpha", [1e-3, 0.4])
@pytest.mark.parametrize(
    "asked", [{"lots": True}, {"reject": 0.1}, {"lots": True, "size_ratio": 9}]
)
def test_the_search_for_the_parts_point_starts_either_side_and_ends_on_it(asked, alpha):
    question, law = Question(alpha=alpha, **asked), middle(lognormal(lots=True))

    def passed(law, log_stress):
        """Inspection takes out a third of those that would fail."""
        return law.log_cdf(log_stress) + math.log(2 / 3 / 0.9)

    def share(log_stress):
        return math.exp(parts.log_share(question, passed, law, log_stress)[0])

    low, high = parts._bracket(question, law)
    assert share(low) < alpha < share(high)
    assert share(parts.log_point(question, passed, law)) == pytest.approx(alpha, rel=2e-5)
    if question.reject:
        of_specimens = np.exp([law.log_cdf(low)[0], law.log_cdf(high)[0]])
        assert of_specimens == pytest.approx([0.9 * alpha / 2, 0.1 + 0.9 * min(2 * alpha, 0.7)])


def test_a_lot_that_is_known_from_one_side_is_integrated_closely():
    model = lognormal(lots=True)
    law, trials = (
        middle(model),
        trials_of([Group(330, 40, 0, lot="A"), Group(420, 3, 2, lot="A")], model),
    )
    scores, lot = np.linspace(-8, 8, 1601), Likelihood(model, trials.by_lot[1])
    each = [lot.total(lots.at_level(law, law.level + lots.between(law) * z))[0] for z in scores]
    expected = special.logsumexp(each + special.log_softmax(-(scores**2) / 2))
    assert Likelihood(model, trials).total(law) == pytest.approx([expected], abs=1e-5)


@pytest.mark.parametrize(
    ("parts_surveyed", "tested", "stress", "standing"),
    [
        (400, 3, 380, "untried"),
        (400, 4, 380, "poor"),
        (400, 11, 50, "untried"),
        (400, 12, 50, "poor"),
    ],
)
def test_a_doubtful_reading_is_tried_on_a_third_of_a_small_surveys_weak_looking_parts(
    parts_surveyed, tested, stress, standing
):
    survey = Survey(range(parts_surveyed), np.arange(parts_surveyed), "low")
    model = StrengthModel.build("lognormal", 380, batches=Screened(survey=survey))
    law = middle(model)
    law = replace(law, values={**law.values, "tau": np.array([0.05])})
    groups = [Group(stress, 1, 0, reading=reading) for reading in [*range(tested), 300]]
    log_stress = model.log_ratio(np.full(len(groups), stress))
    assert model.batches.standing(groups, law, log_stress) == standing


def test_an_unread_part_stands_for_the_middle_ranks_among_screened_strengths():
    survey = Survey(range(100), np.arange(100), "low")
    model = StrengthModel.build("lognormal", 380, batches=Screened(survey=survey))
    groups = [Group.measured(300, reading=9), Group.measured(400), Group.measured(420, reading=90)]
    assert weak_end._weights(groups, model) == pytest.approx([0.2975, 0.405, 0.2975], abs=0.006)


@pytest.mark.parametrize(("error", "is_freed"), [(0.009, True), (0.01, False)])
def test_cuts_free_the_tail_only_with_an_error_under_one_percent(error, is_freed):
    batches = UncertainCuts(error=error)
    assert batches.measure_the_tail([Group(370, 9, 3, 380)]) == is_freed
    assert (" or 2%" in batches.assumes(True)) == is_freed


def test_the_spread_between_lots_is_relative_to_that_within_on_any_paper():
    law = middle(StrengthModel.build("weibull-strength", 380, Question(lots=True)))
    within = np.diff(stats.gumbel_l.ppf(stats.norm.cdf([-1, 1])))[0] / 2
    assert lots.between(law) == pytest.approx([0.7 * within], rel=1e-3)


def test_the_ends_of_a_survey_rank_half_a_part_inside_it():
    log_ranks, errors = copula.survey_ranks(np.array([0.0, 0.25, 1.0]), 100)
    assert np.exp(log_ranks) == pytest.approx([0.005, 0.25, 0.995])
    assert errors[1] == pytest.approx(stats.binom(100, 0.25).std() / 25)


def test_parts_with_one_reading_share_the_ranks_that_it_stands_for():
    survey = Survey(range(100), np.arange(100), "low")
    model = StrengthModel.build("lognormal", 380, batches=Screened(survey=survey))
    groups = [Group.measured(300 + i, reading=mark) for i, mark in enumerate((9, 9, 9, 90))]
    assert weak_end._weights(groups, model) == pytest.approx([1 / 6, 1 / 6, 1 / 6, 1 / 2])


def test_the_strong_end_reaches_down_to_a_failure_but_not_to_a_run_out():
    model = lognormal(alpha=0.99)
    strengths = [Group.measured(value) for value in (340, 350, 360, 370, 380)]
    trials = trials_of([*strengths, Group(320, 1, 1), Group(200, 1, 0)], model)
    assert weak_end_edge(trials, model.question) == pytest.approx(320, abs=0.04)
