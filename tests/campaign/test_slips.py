"""Slips at the bench that must not raise a bound or change a record."""

import json

import numpy as np
import pytest
from support import STEEL

from bayes_split import Campaign, Group, InputError, fit
from bayes_split.core.alarms import Alarm
from bayes_split.reporting.report import report_of

SIZES = np.random.default_rng(0).lognormal(-2.8, 0.5, 2000).round(4)
CURVE = [0.2, 0.2, 1, 1], [Group(s, 4, k) for s, k in ((350, 1), (380, 3), (280, 1), (310, 3))]


def test_both_specimens_of_a_pair_are_recorded_at_the_stress_handed_out(cli):
    start = "--design direct --first-stress 380 --specimens 12 --stages 1 --group-size 2"
    cli("init", "c", *start.split(), "--engine", "fast")
    applied, strengths = [], iter(STEEL.rvs(12, random_state=1))
    for _ in range(6):
        applied += [json.loads(cli("next", "c", "--json").out)["stress"]] * 2
        for _ in range(2):
            assert json.loads(cli("next", "c", "--json").out)["stress"] == applied[-1]
            cli("record", "c", "--failures", int(next(strengths) <= applied[-1]), "--specimens", 1)
    assert [group.stress for group in Campaign.open("c").groups] == applied


def test_the_first_group_stands_though_nobody_asked_for_it_until_it_is_aimed_again():
    campaign = Campaign(380, design="direct", group_size=2, engine="fast")
    campaign.record(0, specimens=1)
    assert (campaign.recommend().stress, campaign.recommend().specimens) == (380, 1)
    again = campaign.recommend(aim_again=True)
    assert campaign.record(0).stress == again.stress > 380


@pytest.mark.slow
@pytest.mark.guard
def test_the_export_of_flawed_specimens_keeps_the_campaigns_caution(cli):
    campaign = Campaign(380, engine="fast")
    campaign.calibrate_flaws(*CURVE)
    campaign.record(12, specimens=50)
    campaign.record(12, specimens=50, stress=368, weakened_to=380)
    campaign.save("c")
    cli("export", "c", "-o", "out.csv")
    assert fit("out.csv", engine="fast").estimate().lower_bound == campaign.estimate().lower_bound
    assert cli("fit", "out.csv", "--method", "backward").out.startswith("Check this first")
    cli("init", "d", "--first-stress", 380)
    assert "exact cuts" in cli("record", "d", "--from", "out.csv", status=2).err


@pytest.mark.slow
@pytest.mark.guard
def test_a_flaw_just_past_a_saturated_survey_is_no_rarer_than_the_survey_shows():
    def answer(size):
        groups = [Group(s, 80, k, flaw_size=size) for s, k in ((300, 8), (330, 40), (350, 70))]
        groups += [Group(360, 200, 10), Group(400, 200, 100)]
        return fit(groups, survey=SIZES.clip(max=0.15), machined=True, engine="fast").estimate()

    at, past = answer(0.15), answer(0.153)
    assert past.stress == pytest.approx(at.stress, rel=0.03)
    assert any("could read no more" in text for text in past.warnings)


@pytest.mark.parametrize("machined", [True, False])
def test_sizes_or_readings_in_another_unit_are_refused(machined):
    mark = {"flaw_size" if machined else "reading": 250}
    with pytest.raises(InputError, match="same unit"):
        fit([Group(300, 1, 1, **mark)], survey=SIZES, weak="high", machined=machined)


def test_a_tiny_cut_error_earns_no_more_trust_than_none(finished):
    exact, tiny = (fit(finished.groups, engine="fast", cut_error=e).estimate() for e in (0, 2e-4))
    assert tiny.cautious_bound == pytest.approx(exact.cautious_bound, rel=2e-3)


def test_each_weakened_batch_side_by_side_has_its_assumption(cli, table, finished):
    rows = (
        f"{lot},{g.stress},{g.weakened_to or ''},{g.specimens},{g.failures}\n"
        for lot in "AB"
        for g in finished.groups
    )
    path = table("lot,stress,weakened_to,specimens,failures\n" + "".join(rows))
    printed = cli("fit", path, "--by", "lot", "--engine", "fast").out
    assert all(words in printed for words in ("Cautious bound", "exactly like ordinary parts"))


@pytest.mark.slow
@pytest.mark.guard
def test_blank_readings_and_lost_parts_show_with_what_they_could_do():
    rng = np.random.default_rng(0)
    strengths = STEEL.rvs(600, random_state=rng)
    readings = strengths + rng.normal(0, 8, 600)
    readings[readings < np.quantile(readings, 0.03)] = np.nan
    campaign = Campaign(
        385, survey=readings, weak="low", specimens=15, stages=3, group_size=15, engine="fast"
    )
    while not campaign.done:
        lost, *parts = (step := campaign.recommend()).parts
        failed = [part for part in parts if strengths[part] <= step.stress]
        campaign.record(failed=failed, parts=parts, lost=[lost], close_stage=True)
    page = report_of(campaign).html().decode()
    assert "18 parts of the survey had no reading" in page
    assert "could not be tested" in page
    assert "failed, the bound would be" in " ".join(campaign.estimate().warnings)


@pytest.mark.slow
@pytest.mark.guard
def test_a_calibration_is_hashed_and_exported(cli):
    hashes = set()
    for name, failures in (("a", 1), ("b", 8)):
        campaign = Campaign(385, survey=SIZES, machined=True, specimens=20, stages=1, engine="fast")
        campaign.record(5, specimens=20)
        campaign.calibrate_flaws([0.3, 0], [Group(300, 10, failures), Group(400, 10, 5)])
        campaign.save(name)
        cli("export", name, "-o", "out.csv")
        again = fit("out.csv", survey=SIZES, engine="fast")
        assert again.estimate().lower_bound == campaign.estimate().lower_bound
        hashes.add(report_of(campaign).stamps["SHA-256 of the results"])
    assert len(hashes) == 2


def test_a_campaign_whose_survey_is_used_up_has_a_report():
    campaign = Campaign(380, survey=np.arange(12.0), weak="low", specimens=12, engine="fast")
    campaign.record(failed=[0, 1, 4], parts=range(12))
    assert b"used up" in report_of(campaign).html()


def test_a_staircase_finer_than_the_rig_is_refused():
    with pytest.raises(InputError, match="finer than the rig"):
        Campaign(100, design="staircase", step=4, resolution=10)


def test_3pod_doubles_sigma_at_every_third_outward_step_and_keeps_it():
    """gonogo's rule gives these levels for a median of 80."""
    campaign = Campaign(design="3pod", low=30, high=50, sigma=1, engine="fast")
    for _ in range(11):
        stress = campaign.recommend().stress
        campaign.record(int(stress > 80), stress=stress)
    levels = [group.stress for group in campaign.groups]
    assert levels[:8] == [35, 45, 51.5, 53, 59, 62, 65, 86]
    # With sigma at 4, a gap of 5.2 is no longer bisected: the next test is 0.3 sigma beyond it.
    assert levels[8:] == pytest.approx([75.5, 80.75, 80.75 + 0.3 * 4], abs=0.06)


def test_a_far_flaw_is_an_alarm():
    groups = [Group(385, 20, 5), Group(200, 10, 5, flaw_size=8 * SIZES.max())]
    warnings = fit(groups, survey=SIZES, machined=True, engine="fast").estimate().warnings
    assert any(isinstance(text, Alarm) and "same unit" in text for text in warnings)
