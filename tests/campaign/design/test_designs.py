import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import STEEL, run_campaign, run_to_end

from bayes_split import Campaign, Group, InputError
from bayes_split.campaign.design.flaws import fit_flaws
from bayes_split.campaign.design.gain import most_informative


def test_a_stage_opens_with_a_pilot_and_keeps_its_batch():
    campaign = Campaign(380, engine="fast")
    assert (campaign.recommend().specimens, campaign.recommend().pilot) == (12, True)
    campaign.record(3)
    assert campaign.recommend().specimens == 38
    campaign.record(9)
    pilot = campaign.recommend()
    campaign.record(6)
    rest = campaign.recommend()
    assert (rest.stage, rest.weakened_to) == (2, pilot.weakened_to)
    assert rest.stress < pilot.stress
    assert rest.predicted_interval[0] < rest.predicted_share < rest.predicted_interval[1]
    assert rest.predicted_share == pytest.approx(0.25, abs=0.03)


def test_the_last_stage_lands_on_alpha(finished):
    assert finished.groups[-1].stress == pytest.approx(finished.estimate().stress, rel=0.015)


def test_textbook_cuts_at_the_previous_stress():
    groups = run_campaign(STEEL, 386, textbook=True).groups
    assert [group.specimens for group in groups] == [50] * 5
    assert [group.weakened_to for group in groups] == [None, *(g.stress for g in groups[:-1])]


@pytest.mark.parametrize("textbook", [False, True])
@pytest.mark.parametrize("fails", [False, True])
def test_one_outcome_throughout_keeps_searching_with_ordinary_specimens(fails, textbook):
    campaign = Campaign(380, engine="fast", specimens=8, textbook=textbook)
    while not campaign.done:
        campaign.record(campaign.recommend().specimens * fails)
    assert all(group.weakened_to is None for group in campaign.groups)
    assert all(
        (b.stress <= a.stress) == fails
        for a, b in itertools.pairwise(campaign.groups)
        if a.stress != b.stress
    )
    assert all(0.49 < b.stress / a.stress < 2.02 for a, b in itertools.pairwise(campaign.groups))
    assert np.isfinite(campaign.estimate().interval).all()
    assert campaign.estimate().design_value is None


@given(
    st.sampled_from([0.1, 1, 7, 25]),
    st.sampled_from([None, 301, 362]),
    st.booleans(),
    st.integers(0, 999),
)
def test_every_step_is_one_the_rig_can_run(resolution, lowest, textbook, seed):
    rig = {"resolution": resolution, "min_stress": lowest, "max_stress": 403}
    campaign = run_campaign(
        STEEL, 380, seed, specimens=4, stages=4, family="weibull", textbook=textbook, **rig
    )
    for group in campaign.groups:
        assert (lowest or 0) <= group.stress <= 403
        assert group.stress / resolution == pytest.approx(round(group.stress / resolution))
        assert group.stress < (group.weakened_to or np.inf)


def test_a_limit_that_binds_is_reported():
    campaign = Campaign(380, max_stress=382, engine="fast")
    campaign.record(0)
    assert campaign.recommend().stress == 382
    assert "limit" in campaign.recommend().warnings[0]


def test_a_group_under_way_keeps_its_stress_and_says_if_the_aim_was_poor():
    campaign = Campaign(380, engine="fast")
    campaign.recommend()
    campaign.record(1, specimens=4)
    assert (campaign.recommend().stress, campaign.recommend().specimens) == (380, 8)
    campaign.undo()
    campaign.record(6, specimens=6)
    assert "poorly aimed" in campaign.recommend().warnings[0]
    assert campaign.recommend(aim_again=True).stress < 380


def test_extra_stages_sharpen_the_answer_without_walking_past_the_tail():
    campaign = run_campaign(STEEL, 380, specimens=20)
    before = campaign.estimate()
    campaign.extend(5)
    after = run_to_end(campaign, STEEL, np.random.default_rng(1)).estimate()
    assert after.specimens == 200
    assert np.ptp(after.interval) < np.ptp(before.interval)
    assert min(group.stress for group in campaign.groups[-5:]) > STEEL.ppf(1e-5)


def test_a_campaign_finishes_at_the_precision_asked():
    estimate = run_campaign(STEEL, 380, precision=0.06).estimate()
    assert estimate.specimens in (100, 150, 200)
    assert estimate.lower_bound >= 0.94 * estimate.stress


def test_the_direct_design_picks_the_least_expected_variance():
    campaign = run_campaign(STEEL, 390, design="direct", specimens=6, family="lognormal")
    assert all(group.weakened_to is None for group in campaign.groups)
    assert "extrapolation" in str(campaign.estimate())
    posterior, stresses = campaign.analysis.fitted.posterior, np.linspace(330, 450, 13)

    def expected_variance(stress):
        outcomes = [
            posterior.weights * p for p in (posterior.shares(stress), 1 - posterior.shares(stress))
        ]
        return sum(w.sum() * np.cov(posterior.log_point, aweights=w, bias=True) for w in outcomes)

    best = most_informative(posterior, stresses, np.full(13, np.inf), 1)
    assert best == np.argmin([expected_variance(stress) for stress in stresses])


def flawed_trials(rng, each=8):
    sizes = np.repeat([0, 0.3, 0.6, 1.2, 1.8], 4)
    medians = 400 / np.sqrt(1 + sizes / 2.5)
    stresses = medians * np.tile([0.93, 0.98, 1.02, 1.07], 5)
    failures = rng.binomial(each, stats.lognorm(0.05).cdf(stresses / medians))
    return sizes.tolist(), [Group(stress, each, k) for stress, k in zip(stresses, failures)]


def test_the_flaw_curve_covers_the_true_one():
    hits = []
    for seed in range(30):
        _, low, high = fit_flaws(*flawed_trials(np.random.default_rng(seed))).strength(0.9)
        hits.append(low < 400 / np.sqrt(1 + 0.9 / 2.5) < high)
        assert high / low < 1.06
    assert sum(hits) >= stats.binom.ppf(0.001, 30, 0.9)


@pytest.mark.slow
def test_both_engines_give_the_same_flaw_curve():
    slow, quick = (fit_flaws(*flawed_trials(np.random.default_rng(0)), e) for e in ("pymc", "fast"))
    np.testing.assert_allclose(slow.strength(0.9), quick.strength(0.9), rtol=0.002)


def test_a_calibrated_campaign_gives_the_flaw_for_the_conditional_median():
    sizes, groups = flawed_trials(np.random.default_rng(0))
    campaign = run_campaign(STEEL, 380)
    campaign.undo()
    campaign.calibrate_flaws(sizes, groups)
    step = campaign.recommend()
    median = STEEL.ppf(STEEL.cdf(step.weakened_to) / 2)
    assert 400 / np.sqrt(1 + step.flaw_size / 2.5) == pytest.approx(median, rel=0.025)
    assert ["`survey`" in warning for warning in step.warnings] == [True]
    campaign.calibrate_flaws(sizes[:8], groups[:8])
    assert any("outside the calibrated" in warning for warning in campaign.recommend().warnings)
    with pytest.raises(InputError, match="two flaw sizes"):
        campaign.calibrate_flaws(sizes[:4], groups[:4])
