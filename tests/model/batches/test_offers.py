"""Which specimens each kind of batch offers, and how it names and checks them."""

import math

import numpy as np
import pytest
from support import refused

from bayes_split import Group, InputError, Step
from bayes_split.core.question import Question
from bayes_split.model.anchor import TABLE_ANCHOR_PRIOR
from bayes_split.model.batches.choice import choose_batches
from bayes_split.model.batches.cuts import ExactCuts
from bayes_split.model.batches.survey import Survey
from bayes_split.model.description import describe
from bayes_split.model.strength import StrengthModel
from bayes_split.model.trials import Trials

SCREENED = choose_batches(Survey(range(1000), np.arange(1000.0), "low"))
MACHINED = choose_batches(Survey(range(2000), np.arange(2000.0, 0, -1), "high"), True)


class Laws:
    def __init__(self, tau):
        self.values = {"tau": np.array([tau])}


@pytest.mark.parametrize(
    ("law", "edges"),
    [
        (None, [0, 1000]),
        (Laws(0.5), [0, 20, 80, 250, 500, 900, 1000]),
        (Laws(0.6), [0, 10, 30, 100, 250, 500, 900, 1000]),
    ],
)
def test_parts_are_offered_evenly_from_each_band(law, edges):
    offers = SCREENED.offers([], 5, law, np.random.default_rng(0))
    assert len(offers) == len(edges) - 1
    for offer, start, end in zip(offers, edges, edges[1:]):
        assert [(part - start) * 5 // (end - start) for part in offer.parts] == [0, 1, 2, 3, 4]
        assert SCREENED.marks_of(Step(1, 1, None, 5, parts=offer.parts)).tolist() == [*offer.parts]


def test_a_band_that_runs_out_borrows_from_its_neighbour():
    used = [str(part) for part in (*range(18), *range(900, 998))]
    offers = SCREENED.offers(used, 4, Laws(0.5), np.random.default_rng(0))
    assert (offers[0].parts, offers[-1].parts) == ((18, 19, 20, 21), (898, 899, 998, 999))


def test_results_are_shown_by_band_or_by_grade():
    labels = [SCREENED.label(mark) for mark in (19, 20, 999, math.inf)]
    assert labels == ["weakest 2%", "rank 2 to 8%", "rank 90 to 100%", "none"]
    graded = choose_batches(Survey(range(100), [1] * 55 + [2] * 20 + [3] * 25, "low"))
    assert [graded.label(grade) for grade in (1, 2)] == ["1", "rank 50 to 90%"]


def test_a_screened_result_takes_its_reading_from_its_id():
    assert SCREENED.named(Group(1, 1, 1, specimen_id="7", reading=3)).reading == 7
    assert SCREENED.named(Group(1, 4, 1, reading=3)).reading == 3
    for group in (Group(1, 1, 1), Group(1, 2, 1, specimen_id="7")):
        with pytest.raises(InputError, match="its own row"):
            SCREENED.named(group)


def test_the_anchor_comes_from_parts_that_are_much_like_ordinary_ones():
    weak, usual = Group(200, 1, 1, reading=90), Group(300, 2, 1, reading=110)
    assert Trials.of([weak, weak, usual]).anchor(SCREENED) == 300
    assert Trials.of([weak, Group(180, 1, 0, reading=5)]).anchor(SCREENED) == 200
    assert Trials.of([Group(300, 5, 1, 320), Group(280, 5, 1, 300)]).anchor(ExactCuts()) == 320


def test_flaws_are_offered_at_their_ranks_and_never_larger():
    sizes = [offer.flaw_size for offer in MACHINED.offers([], 5, Laws(0.5), None)]
    assert sizes == [None, 1990, 1990, 1990, 1980, 1940, 1800, 1500]
    assert len(MACHINED.offers([], 5, None, None)) == 1


def test_a_flaw_as_rare_as_alpha_is_owed_until_it_has_broken_three():
    broken = [Group(1, 5, 2, flaw_size=1450), Group(1, 5, 5, flaw_size=1430), Group(1, 5, 5)]
    assert MACHINED.required(broken, 0.1).marks.tolist() == [1800]
    assert MACHINED.required([*broken, Group(1, 1, 1, flaw_size=1800)], 0.1) is None


def test_a_flaw_twenty_times_the_largest_is_in_another_unit():
    MACHINED.check(Group(1, 1, 1, flaw_size=39_000))
    with pytest.raises(InputError, match="same unit"):
        MACHINED.check(Group(1, 1, 1, flaw_size=41_000))


@pytest.mark.parametrize(
    ("ids", "readings", "words"),
    [
        (range(9), range(9), "10 readings or more"),
        (range(10), [3] * 10, "Every reading"),
        ("abcdefghia", range(10), "'a' is in the survey twice"),
        (range(10), [*range(9), math.inf], "finite"),
    ],
)
def test_a_survey_that_cannot_rank_is_refused(ids, readings, words):
    with refused(words):
        Survey(ids, readings, "low")


def test_a_survey_is_stored_with_its_gaps():
    survey = Survey(range(11), [*range(10), math.nan], "low")
    assert (survey.stored()["readings"][-2:], survey.reading(10)) == ([9, None], None)
    with refused("--weak high"):
        choose_batches(survey, True)


def test_exact_cuts_are_checked_both_ways():
    assert [cuts.factor for cuts in ExactCuts().variants().values()] == [0.98, 1.02]
    assert (ExactCuts().assumes(False), "2% off" in ExactCuts().assumes(True)) == (None, True)


def test_a_model_explains_its_priors():
    # Student's 95% point on 4 degrees of freedom is 2.132; the normal's is 1.645.
    _, share, spread = describe(StrengthModel.build("lognormal", 380), "MPa")
    assert "at 380 MPa is about 25% (90% sure: 2.5% to 81%)" in share
    assert "to the 0.1% point is about 36% (90% sure: 5.1% to 98%)" in spread
    assert "quartile" in describe(StrengthModel.build("lognormal", 380, Question(alpha=0.99)))[2]


def test_another_family_is_asked_the_same_question():
    model = StrengthModel.build(
        "normal", 380, Question(alpha=0.9, falling=True), 0.1, {"share": {"median": 0.4}}
    )
    other = model.with_family("lognormal")
    assert (other.family.name, other.priors[0][1].median, other.question.falling) == (
        "lognormal",
        0.4,
        True,
    )
    law = other.law(other.prior_coordinates(np.full((2, 1), 0.5)))
    found = other.variables(law)
    sigma = math.sqrt(math.log(1.01))
    assert found["sigma_log"] == pytest.approx(sigma, rel=3e-3)
    assert found["allowable_stress"] == pytest.approx(380 * math.exp(-1.535 * sigma), rel=1e-3)


def test_one_reading_that_differs_is_enough_and_ten_are_needed():
    assert len(Survey(range(10), [3] * 9 + [4], "low")) == 10


def test_a_table_has_a_wider_prior_at_its_anchor():
    share = describe(StrengthModel.build("lognormal", 380, share=TABLE_ANCHOR_PRIOR))[1]
    assert "about 50% (90% sure: 1.4% to 99%)" in share
