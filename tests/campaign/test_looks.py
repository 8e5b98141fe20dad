"""Every route counts a campaign's looks."""

import json
import shutil

import numpy as np
import pytest
from support import ROOT, STEEL, WELDS, codes

from bayes_split import Campaign, Group, compare, fit

WELD = {"life": 2e6, "material": "weld", "stress_is": "range", "engine": "fast"}


def strengths(size):
    values = STEEL.ppf((np.arange(size) + 0.5) / size)
    return [Group.measured(value) for value in np.random.default_rng(0).permutation(values)]


def breaking(total, count, **more):
    campaign = Campaign(400, measured=True, total=total, engine="fast", **more)
    campaign.record_table(strengths(count))
    return campaign


def test_results_past_the_plan_are_an_extension():
    past, extended = breaking(10, 10, required=250), breaking(10, 10, required=250)
    for values in ([390, 410], [385, 405], [395, 420], [380, 400]):
        extended.extend()
        for campaign in (past, extended):
            campaign.record(strengths=values)
        assert past.estimate().chance_needed == extended.estimate().chance_needed
    assert past.estimate().chance_needed == pytest.approx(1 - 0.05 / 5)
    assert breaking(10, 12, required=250).estimate().chance_needed == pytest.approx(0.95)


def test_an_export_with_no_requirement_is_still_an_early_look():
    campaign = breaking(200, 12)
    found = fit(campaign.to_frame(), required=100, engine="fast").estimate()
    assert (found.decision, found.chance_met > 0.95) == ("open", True)
    assert "12 of 200 tested" in found.reasons[0] and found.specimens_to_decide >= 26
    assert fit(campaign.groups, required=100, engine="fast").estimate().decision == "met"


def test_rows_that_are_added_to_a_finished_export_extend_it():
    frame = breaking(20, 20).to_frame()
    longer = fit(frame.iloc[[*range(20), 3, 4]], required=250, engine="fast").estimate()
    assert longer.chance_needed == pytest.approx(0.975)


def test_required_passes_and_a_comparison_follow_the_same_rule():
    campaign, table = Campaign(150, total=40, **WELD), fit(WELDS, **WELD)
    campaign.record_table(WELDS)
    loads = {"range": 150, "count": 1000}
    at_97 = table.service_life(loads, confidence=0.975).safe_passes
    as_table, early = (
        one.service_life(loads, required_passes=at_97) for one in (table, campaign.analysis)
    )
    assert (as_table.decision, early.decision) == ("met", "open")
    assert early.chance_needed == pytest.approx(1 - 0.05 * 0.25**1.5)
    margin = 1 - compare(table, table, level=0.96).median_ratio[1]
    assert [compare(new, table, margin=margin).decision for new in (table, campaign)] == [
        "no worse",
        "open",
    ]


def test_a_finished_campaign_is_met_at_a_high_confidence():
    assert breaking(80, 80, required=120).estimate(confidence=0.999).decision == "met"


def test_bad_news_is_told_at_once_though_the_campaign_goes_on():
    campaign = breaking(200, 12, required=420)
    assert (campaign.estimate().decision, campaign.done) == ("not met", False)


def test_it_is_decided_when_the_advised_group_is_in():
    campaign = breaking(40, 30, group_size=2)
    assert campaign.recommend().specimens == 2
    campaign.require(150)
    campaign.record(strengths=400)
    as_export = fit(campaign.to_frame(), engine="fast")
    assert not campaign.done and campaign.recommend().specimens == 1
    assert campaign.estimate().decision == as_export.estimate().decision == "open"
    campaign.record(strengths=405)
    assert campaign.done and campaign.estimate().decision == "met"


def test_format_4_and_its_exports_open_as_they_did(cli, tmp_path):
    fixtures = ROOT / "tests" / "fixtures"
    shutil.copy(fixtures / "format-4.jsonl", tmp_path)
    for file in ("format-4.jsonl", fixtures / "format-4-export.csv"):
        found = json.loads(cli("fit", file, "--engine", "fast", "--json").out)
        assert found["lower_bound"] == pytest.approx(50.3, rel=0.03)
        assert (found["required"], found["specimens"]) == (50, 10)
        assert found["chance_needed"] == pytest.approx(0.95)
    assert Campaign.open(tmp_path / "format-4.jsonl").estimate().ratio == 0.1  # from its details
    unplanned = fixtures / "format-4-export-unplanned.csv"
    assert not fit(unplanned, engine="fast").estimate().alarms
    found = fit(unplanned, required=20, engine="fast").estimate()
    assert (found.decision, codes(found)) == ("open", ["uncounted-looks"])
