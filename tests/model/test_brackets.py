"""Each kind of result against its own term, written out here; and the engines against a grid."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

from bayes_split import Group, InputError, fit
from bayes_split.core.question import Question
from bayes_split.core.specimens import counts, linked
from bayes_split.families.ops import NUMPY
from bayes_split.model.as_trials import as_trials, without_coaxing
from bayes_split.model.batches.choice import choose_batches
from bayes_split.model.batches.survey import Survey
from bayes_split.model.counted import as_counts
from bayes_split.model.likelihood import Likelihood
from bayes_split.model.sn_curve import TwoSlope
from bayes_split.model.strength import StrengthModel

GAP = special.ndtri(0.25) - special.ndtri(1e-3)
LAW = stats.lognorm(0.44 / GAP, scale=380 * math.exp(-0.44 / GAP * special.ndtri(0.25)))


def model_of(life=None, alpha=1e-3, **more):
    return StrengthModel.build("lognormal", 380, Question(alpha=alpha, life=life), **more)


def law_of(model):
    point = model.prior_coordinates(np.full((len(model.priors), 1), 0.5))
    point[0] = special.logit(0.25)
    if model.question.life:
        point[-4:, 0] = math.log(6), -1, special.logit(0.2), math.log(1.5)
    return model.law(point)


def log_likelihood(groups, model=None):
    model = model or model_of()
    return Likelihood(model, as_trials([groups], model)[1]).total(law_of(model))[0]


def test_a_retest_and_a_last_step_are_one_bracket():
    bracket = pytest.approx(math.log(LAW.cdf(400) - LAW.cdf(360)))
    step = Group(400, 1, 1, survived=360)
    ids = [
        Group(400, 1, 1, specimen_id="a"),
        *(Group(s, 1, 0, specimen_id="a") for s in (360, 320)),
    ]
    for groups in ([step], [Group(360, 1, 0), step], ids):
        assert (log_likelihood(groups), counts(groups)) == (bracket, (1, 1))
    assert log_likelihood([Group(400, 2, 0, survived=360)]) == pytest.approx(2 * LAW.logsf(400))
    assert counts([Group(360, 1, 0), step, step]) == (2, 2)


def test_ids_that_name_lots_link_nothing():
    rows = [
        ("A", 300, 0),
        ("A", 320, 1),
        ("B", 300, 1),
        ("B", 320, 1),
        ("C", 300, 0),
        ("C", 300, 1),
    ]
    groups = [Group(s, 1, k, specimen_id=name) for name, s, k in rows]
    assert linked(groups) == groups
    assert linked(groups[:4])[1].survived == 300


def test_the_cautious_results_are_first_tests_or_lowered_steps():
    first, step = Group(360, 1, 0), Group(440, 1, 1, survived=385)
    own, lowered = without_coaxing([first, Group(400, 1, 1, survived=360), step])
    assert (own, (lowered.stress, lowered.survived)) == (first, pytest.approx((400, 350)))


@pytest.mark.parametrize(("size", "used"), [(6, 6), (15, 9), (30, 12), (100, 25)])
def test_weak_strengths_count_by_their_density_and_the_rest_as_stronger(size, used):
    values = LAW.ppf((np.arange(size) + 0.5) / size)
    expected = np.sum(LAW.logpdf(values[:used]) + np.log(2e-4 * values[:used]))
    expected += (size - used) * LAW.logsf(values[used - 1] * 1.0001)
    assert log_likelihood(list(map(Group.measured, values))) == pytest.approx(expected, abs=1e-4)
    values[used:] *= 3
    assert log_likelihood(list(map(Group.measured, values))) == pytest.approx(expected, abs=1e-4)


def test_a_step_test_counts_by_its_weak_end_however_it_is_written():
    tops = [320] * 2 + [360] * 7 + [400] * 4 + [440] * 2
    last = [Group(s, 1, 1, survived=s - 40) for s in tops]
    every = [
        Group(s, 1, int(s == top), specimen_id=i)
        for i, top in enumerate(tops)
        for s in range(280, top + 1, 40)
    ]
    shares = np.diff(LAW.cdf([280, 320, 360, np.inf]))
    for groups in (last, every):
        assert log_likelihood(groups) == pytest.approx(np.log(shares) @ [2, 7, 6])


def test_for_an_upper_point_it_is_the_strong_end_that_counts():
    values = LAW.ppf((np.arange(15) + 0.5) / 15)
    expected = np.sum(LAW.logpdf(values[6:]) + np.log(2e-4 * values[6:]))
    expected += 6 * LAW.logcdf(values[6] * 0.9999)
    found = log_likelihood(list(map(Group.measured, values)), model_of(alpha=0.999))
    assert found == pytest.approx(expected, abs=1e-4)


def test_rounded_strengths_are_brackets_and_one_that_outlasts_the_rig_is_a_pass():
    values = [340, 360, 360, 380, 380, 400]
    groups = [*map(Group.measured, values), Group(450, 1, 0), Group(350, 1, 0)]
    expected = np.log(LAW.cdf(np.add(values, 10)) - LAW.cdf(np.add(values, -10))).sum()
    assert log_likelihood(groups) == pytest.approx(expected + LAW.logsf([410, 350]).sum())


def test_a_screened_weak_end_is_that_of_all_parts():
    model = model_of(batches=choose_batches(Survey(range(1000), np.arange(1000.0), "low")))
    ranks = [*range(25), 300, 500, 700, 800, 900]
    trials = as_trials([[Group.measured(300 + rank / 10, reading=rank) for rank in ranks]], model)[
        1
    ]
    assert trials.from_new.sum() in (26, 27)


def by_life(stress, cycles):
    """P(N <= n | s), from the manual, for a design life of 1e7."""

    def softmin(x, y):
        line, limit = x + (y + 1 - 0.2) / 6, (x + (0.2 * (y + 1) - 0.2) / 6) / 1.5
        return -special.logsumexp([-12 * line, -12 * limit]) / 12

    u = softmin(math.log(stress / 380), math.log(cycles / 1e7)) - softmin(0, 0)
    return LAW.cdf(380 * math.exp(u))


def test_a_life_counts_by_its_density_and_a_stopped_test_by_its_survival():
    model, h = model_of(1e7), 1e-5
    density = (by_life(500, 4e5 * (1 + h)) - by_life(500, 4e5 * (1 - h))) / (2 * h)
    for group, term in [
        (Group(500, 1, 1, cycles=4e5), 0.01 * density),
        (Group(450, 1, 0, cycles=2e6), 1 - by_life(450, 2e6)),
        (Group(380, 1, 1), 0.25),
        (Group(380, 2, 2, cycles=1e7), 0.25**2),
        (Group(400, 2, 1, cycles=3e7), by_life(400, 3e7) * (1 - by_life(400, 3e7))),
    ]:
        assert log_likelihood([group], model) == pytest.approx(math.log(term), abs=1e-4)
    assert log_likelihood(
        [Group(380, 1, 1), Group(500, 1, 1, cycles=9, survived=1)], model
    ) == pytest.approx(math.log(0.25))


def test_a_failure_at_the_cycles_of_the_run_outs_came_at_any_time_before():
    groups = [Group(380, 1, failed, cycles=1e7) for failed in (0, 1)]
    assert log_likelihood(groups, model_of(1e7)) == pytest.approx(math.log(0.25 * 0.75))


@pytest.mark.parametrize("life", [1e4, 3e6, 1e9])
def test_the_strength_at_any_life_inverts_the_curve(life):
    model = model_of(life, anchor_life=1e7)
    for share in (1e-5, 1e-3, 0.5, 0.99):
        stress = model.stress(law_of(model).log_quantile(math.log(share)))[0]
        assert by_life(stress, life) == pytest.approx(share, rel=1e-6)
    knee = dict(model_of(life, anchor_life=100, life_factor=1e3).priors)["knee"]
    assert (knee.median, knee.sd) == (pytest.approx(math.log(20)), 1.8)


def test_a_screened_life_is_the_parts_share_by_that_life():
    batches = choose_batches(Survey(range(100), np.arange(100.0), "low"))
    timed, plain = model_of(1e7, batches=batches), model_of(batches=batches)
    alike = Group(LAW.ppf(by_life(450, 2e6)), 1, 0, reading=7)
    found = log_likelihood([replace(alike, stress=450, cycles=2e6)], timed)
    assert found == pytest.approx(log_likelihood([alike], plain))


def test_results_become_counts_for_the_checks():
    lives = [
        Group(400, 1, 1, cycles=1e6),
        Group(300, 1, 1, cycles=8e6),
        Group(350, 1, 0, cycles=1e5),
    ]
    lives += [Group(300, 1, 0, cycles=5e6), Group(280, 1, 0, cycles=5e6)]
    found = as_counts(as_trials([lives], model_of(1e7))[1], model_of(1e7))
    assert np.array(found.columns[:4:2] + found.columns[3:4]).T.tolist() == [
        [400, 1, 1],
        [300, 2, 0],
        [280, 1, 0],
    ]
    steps = [Group(s, 1, 1, survived=s - 10) for s in (310, 320, 320, 330)]
    found = as_counts(as_trials([steps], model_of())[1], model_of())
    assert (found.specimens.tolist(), found.failures.tolist()) == ([1, 3, 4], [1, 2, 1])


@pytest.mark.parametrize("engine", ["fast", pytest.param("pymc", marks=pytest.mark.slow)])
def test_the_engines_match_a_grid_on_strengths_steps_and_retests(engine):
    values, steps = [352, 371, 380, 396, 433], [(360, 390), (390, 420)]
    groups = [*map(Group.measured, values), *(Group(b, 1, 1, survived=a) for a, b in steps)]
    groups += [Group(365, 1, 0), Group(385, 1, 0, survived=365)]
    analysis = fit(groups, family="lognormal", engine=engine)
    logit, log_spread = (
        a.ravel() for a in np.meshgrid(np.linspace(-5, 5, 301), np.linspace(-4, 1, 301))
    )
    sigma, anchor = np.exp(log_spread) / GAP, analysis.fitted.model.anchor
    law = stats.lognorm(sigma, scale=anchor * np.exp(-sigma * special.ndtri(special.expit(logit))))
    total = stats.t.logpdf(logit, 4, 0, 2) + stats.norm.logpdf(log_spread, math.log(0.44), 1.3)
    total += sum(map(law.logpdf, values)) + law.logsf(385)
    total += sum(np.log(law.cdf(b) - law.cdf(a) + 1e-300) for a, b in steps)
    weights, point = special.softmax(total), np.log(law.ppf(1e-3))
    wanted = np.quantile(point, [0.05, 0.5, 0.95], weights=weights, method="inverted_cdf")
    found = np.log(analysis.fitted.posterior.allowable([0.05, 0.5, 0.95]))
    assert np.abs(found - wanted).max() < 0.15 * math.sqrt(np.cov(point, aweights=weights))


def test_the_priors_of_the_curve_are_the_manuals():
    priors = dict(StrengthModel.build("pareto-weibull", 1, Question(life=2e6)).priors)
    found = [priors[name].numbers[:2] for name in ("slope_k", "knee", "kept", "wider")]
    assert np.ravel(found) == pytest.approx([math.log(7), 1, 0, 1.8, -1, 1.8, 0, 0.6])


def test_each_rows_terms_add_up_to_the_likelihood():
    model = model_of()
    trials = as_trials([[Group.measured(350), Group(360, 1, 1)]], model)[1]
    reached = Likelihood(model, trials).log_reached(law_of(model)).ravel()
    assert reached == pytest.approx([0, LAW.logsf(350 * 0.9999)])
    assert (trials.plain, trials.mixed) == (False, True)
    plain = as_trials([[Group(360, 1, 1)]], model)[1]
    assert (plain.plain, plain.mixed, Likelihood(model, plain).log_reached(law_of(model))) == (
        True,
        False,
        0,
    )


def test_lives_are_counted_at_the_life_of_the_run_outs():
    groups = [
        Group(400, 1, 1, cycles=1e5),
        Group(350, 1, 1, cycles=1e6),
        Group(300, 1, 0, cycles=4e6),
    ]
    found = as_counts(as_trials([groups], model_of(1e7))[1], model_of(1e7))
    assert (set(found.cycles), found.totals) == ({4e6}, (3, 2))


@pytest.mark.parametrize(("values", "low", "high"), [([400] * 3, 396, 404), ([2, 2, 9], 1, 3)])
def test_a_bracket_has_a_width_and_stays_above_zero(values, low, high):
    trials = as_trials([list(map(Group.measured, values))], model_of())[1]
    assert (trials.lower_stress[-1], trials.stress[-1]) == (low, high)


@pytest.mark.parametrize("mark", ["weakened_to", "flaw_size"])
def test_lives_take_no_cut_and_no_machined_flaw(mark):
    with pytest.raises(InputError, match="ordinary or screened"):
        log_likelihood([Group(300, 1, 1, cycles=1e5, **{mark: 400})], model_of(1e7))


def test_specimens_that_outlast_the_rig_count_in_the_size_of_the_sample():
    groups = [*map(Group.measured, range(301, 321)), Group(500, 10, 0)]
    assert as_trials([groups], model_of())[1].from_new.sum() == 12


def test_counts_keep_plain_failures_and_long_run_outs():
    groups = [Group(310, 1, 1, survived=300), Group(330, 1, 1, survived=310), Group(330, 2, 0)]
    found = as_counts(as_trials([[*groups, Group(400, 3, 3)]], model_of())[1], model_of())
    assert (found.stress.tolist(), found.specimens.tolist()) == ([400, 330, 310], [3, 3, 4])
    timed = as_trials([[Group(300, 1, 0, cycles=5e7)]], model_of(1e7))[1]
    assert as_counts(timed, model_of(1e7)).totals == (1, 0)


def test_the_curve_passes_through_its_point_with_the_knee_anywhere():
    values = {"slope_k": 6.0, "knee": -3.0, "kept": 0.2, "wider": 3.0}
    curve = TwoSlope(values, NUMPY)
    # Far beyond the knee only the second line counts.
    assert curve.exposure(1.0, 20.0) == pytest.approx((1 + 0.2 * 20 / 6) / 3, abs=1e-3)
