"""Advice that a lab would follow."""

import numpy as np
import pytest
from scipy import stats
from support import STEEL, run_campaign

from bayes_split import Campaign, fit
from bayes_split.analysis.exports import results_csv
from bayes_split.studies import Correlated, Truth
from bayes_split.studies.campaigns import simulate_screening
from bayes_split.studies.lab import new_lab


def direct(first, seed=0, law=STEEL, **more):
    return run_campaign(law, first, seed, design="direct", **{"specimens": 6, **more})


@pytest.mark.parametrize("falling", [False, True])
@pytest.mark.parametrize("fails", [False, True])
def test_steps_start_at_six_percent_and_grow_by_half_while_one_outcome_repeats(fails, falling):
    campaign = Campaign(380, design="direct", engine="fast", specimens=10, falling=falling)
    steps = []
    for _ in range(8):
        steps.append(campaign.recommend())
        campaign.record(int(fails))
    moves = np.diff(np.log([step.stress for step in steps])) * (1 if fails == falling else -1)
    assert moves == pytest.approx(0.06 * 1.5 ** np.arange(7), abs=0.006)
    assert ["longer step" in " ".join(step.warnings) for step in steps] == [False] * 5 + [True] * 3


def test_a_coarse_rig_still_moves_the_search():
    campaign = Campaign(400, design="direct", engine="fast", specimens=10, resolution=100)
    campaign.record(0)
    assert campaign.recommend().stress == 500


def test_a_right_guess_keeps_the_advice_near_the_median_in_round_numbers():
    advised = np.array([g.stress for seed in range(6) for g in direct(380, seed).groups])
    assert np.mean(np.abs(advised / 400 - 1) <= 0.3) >= 0.95
    assert (advised == advised.round(1)).all()
    assert np.mean(advised == advised.round()) > 0.8


def test_rounding_is_finer_than_a_very_small_scatter():
    last = [g.stress for g in direct(1000, law=stats.norm(1000, 1), specimens=12).groups[-10:]]
    assert np.abs(np.array(last) - 1000).max() < 30
    assert any(stress % 10 for stress in last)


@pytest.mark.parametrize("specimens", [6, 50])
@pytest.mark.parametrize("first", [380 / 3, 380 * 3])
def test_a_guess_that_is_off_threefold_finds_both_outcomes_within_eight(first, specimens):
    campaign = Campaign(first, design="direct", engine="fast", specimens=specimens)
    while sum(group.specimens for group in campaign.groups) < 8:
        step = campaign.recommend()
        campaign.record(step.specimens * (step.stress > 400))
    assert {group.failures > 0 for group in campaign.groups} == {True, False}


def test_a_refuted_guess_is_not_taken_for_scatter_by_the_campaign_or_its_export(tmp_path):
    campaign = direct(380 * 3, specimens=8)
    found = campaign.estimate()
    assert found.scatter[0] < 0.12
    (tmp_path / "out.csv").write_bytes(results_csv(campaign.analysis))
    assert fit(tmp_path / "out.csv", engine="fast").estimate().lower_bound == found.lower_bound


def test_cuts_are_round_and_stay_above_their_stress():
    groups = run_campaign(STEEL, 380, specimens=20).groups
    cuts = [(group.stress, group.weakened_to) for group in groups if group.weakened_to]
    assert len(cuts) >= 4
    assert all(stress < cut == round(cut, 1) for stress, cut in cuts)


@pytest.mark.parametrize("design", ["neyer", "3pod"])
def test_the_standard_tests_advise_round_stresses(design):
    groups = run_campaign(STEEL, None, design=design, low=300, high=500, sigma=20).groups
    assert all(group.stress == round(group.stress) for group in groups)


@pytest.mark.parametrize(("correlation", "fair"), [(0.0, True), (0.95, False)])
@pytest.mark.slow
@pytest.mark.guard
def test_a_reading_that_proves_poor_gives_way_to_fair_samples(correlation, fair):
    late = []
    for seed in range(3):
        lab = new_lab(Truth("", Correlated(STEEL, correlation)), 80, 4, np.random.default_rng(seed))
        campaign = simulate_screening(lab)
        late += [stats.norm.cdf(group.reading) for group in campaign.groups[-30:]]
    assert (np.mean(late) > 0.33) == fair
