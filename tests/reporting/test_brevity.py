"""How much an answer and a report say."""

import json
import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from programmes import lives
from support import STAIRCASE_CSV, WELDS, WELDS_CSV

from bayes_split import Campaign, Group, compare, fit

FAST = ("--engine", "fast")
WELD = ("--material", "weld", *FAST)
LOADS = "range (MPa),count\n180,10\n140,100\n100,1000\n"


def test_a_clean_weld_table_gets_a_short_answer_and_no_warning(cli, table):
    printed = cli("life", table(WELDS_CSV).name, "--material", "weld")
    assert len((printed.out + printed.err).split()) <= 150
    assert "Warning" not in printed.err
    assert "a usual weld" in printed.out and "extrapolation" in printed.out


def test_the_details_and_json_keep_the_rest(cli, table):
    line = "life", table(WELDS_CSV), *WELD
    short, full = cli(*line).out, cli(*line, "--details").out
    for text in ("IIW, long formula", "Basquin mean", "effective sample size", "700 real"):
        assert text in full and text not in short
    data = json.loads(cli(*line, "--json").out)
    assert data["sn_lines"] and data["lives"] and data["diagnostics"]
    assert any("extrapolation" in text for text in data["notes"])


def test_a_standards_figures_are_shown_when_they_were_asked_for(cli, table):
    strengths = [Group.measured(value) for value in np.linspace(370, 430, 30)]
    assert "B-basis" not in str(fit(strengths, engine="fast").estimate())
    assert "B-basis" in str(fit(strengths, alpha=0.1, engine="fast").estimate())
    assert "Dixon-Mood mean" in cli("fit", table(STAIRCASE_CSV), "--method", "dixon-mood").out


def test_a_life_under_one_cycle_is_not_called_safe(cli, table):
    file = table(
        lives({0.1: 200}, scatter=0.02).assign(cycles=lambda t: t.cycles // 20000).to_csv()
    )
    flags = "--life", 50, "--at", 295, "--accept", "life-unit", "--material", "metal", *FAST
    printed = cli("life", file, *flags, "--details").out
    assert printed.startswith("No safe life at 295 MPa amplitude: the weakest parts may break")
    assert not re.search(r"\b0\.\d+\*", printed)


def test_the_table_of_lives_claims_nothing_under_an_alarm(cli, table):
    printed = cli("life", table(WELDS_CSV + "150,61,failed\n"), *WELD, "--details").out
    assert "Bound, not claimed" in printed and "Safe life" not in printed


def test_the_checks_say_by_when_failures_are_counted(cli, table):
    printed = cli("fit", table(WELDS_CSV), "--life", 1e6, *WELD, "--checks").out
    assert "Failed by 1,000,000 cycles" in printed


def test_a_step_prints_as_a_sentence():
    step = Campaign(380, unit="MPa", engine="fast").recommend()
    assert str(step) == "Stage 1, pilot: test 12 ordinary specimens at 380 MPa."


def test_a_margin_on_life_is_judged_by_the_lives():
    def batch(factor):
        groups = [Group(g.stress, 1, 1, cycles=factor * g.cycles) for g in WELDS]
        return fit(groups, life=1e6, material="weld", engine="fast")

    new, old = batch(0.55), batch(1)
    # With a slope near 3, the new batch has 0.82 of the strength.
    assert compare(new, old, margin=0.35).decision == "no worse"
    on_life = compare(new, old, margin=0.15, margin_on="life")
    assert on_life.decision == "worse" and "times the median life" in on_life.verdict()
    assert compare(new, old, margin=0.45, margin_on="life").chance_within_margin == pytest.approx(
        0.5, abs=0.1
    )


def test_the_report_states_every_setting_without_its_appendix(cli, table, tmp_path):
    asked = "--loads", table(LOADS, "l.csv"), "--loads-scale", 0.9, "--required-passes", 7
    flags = *asked, "--ratio", 0.1, "--life", 2e6, "--no-appendix", "-o", "r.html"
    cli("report", table(WELDS_CSV), *WELD, *flags)
    page = (tmp_path / "r.html").read_text("utf-8")
    facts = dict(re.findall(r"<dt>(.*?)</dt><dd>(.*?)</dd>", page))
    assert {"0.9", "7", "R = 0.1", "0.3", "2,000,000 cycles", "weld"} <= set(facts.values())
    assert "SHA-256" in page and "Appendix" not in page
    first_page = page.partition("Prepared by")[0]
    assert first_page.count("<img") == 1 and "class 71" in first_page


@pytest.mark.manual
def test_reports_are_short_on_paper(cli, table, tmp_path):
    one = table(lives({0.1: 100}, each=20).to_csv(index=False), "one.csv")
    ratios = dict(zip((10, -2, -1, -0.5, 0.1, 0.5), (150, 190, 200, 180, 140, 100)))
    six = table(lives(ratios, each=5).to_csv(index=False), "six.csv")
    loads = "--loads", table(LOADS, "l.csv"), "--required-passes", 7
    lines = {
        ("life", one, *WELD, "--no-appendix"): 2,
        ("life", one, *WELD, *loads, "--no-appendix"): 2,
        ("life", six, *WELD, "--over", "R"): 5,
        ("life", six, *WELD, "--by", "R", "--no-appendix"): 5,
    }
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        for line, most in lines.items():
            cli(*line, "-o", "r.html")
            page.goto((tmp_path / "r.html").as_uri())
            pages = len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True)))
            assert 2 <= pages <= most, line


def test_a_table_of_failures_is_told_to_use_its_lives(cli, table):
    printed = cli("fit", table(WELDS_CSV), *WELD).out
    assert "Give --life" in printed and "Test lower" not in printed


def test_a_comparisons_report_counts_and_ties_both_batches(cli, table, tmp_path):
    rows = [f"{name},{g.stress:g},{g.cycles:g},failed\n" for name in "ab" for g in WELDS]
    feet = set()
    for last in (rows[-1], rows[-1].replace("95", "96")):
        file = table("lot,stress,cycles,result\n" + "".join([*rows[:-1], last]))
        cli("life", file, "--by", "lot", *WELD, "-o", "r.html")
        page = (tmp_path / "r.html").read_text("utf-8")
        assert "lot a: 10 specimens, 10 failures\nlot b: 10 specimens" in page
        feet.add(re.search(r"Results (\w+), written", page)[1])
    assert len(feet) == 2
