"""Whole jobs on the page, and the slips that it must not turn into lost or wrong work."""

import re

import pandas
import pytest
from browsing import choose, download, drop, follow, press, start, unfold, usable
from playwright.sync_api import expect
from programmes import RATIOS, cycles_at, lives
from support import WELDS, WELDS_CSV, served

from bayes_split import Campaign, Group, compare, fit, fit_conditions

pytestmark = pytest.mark.manual
WITH_A_SLIP = WELDS_CSV + "150,61,failed\n"


def suppliers(rows):
    lines = "".join(f"{name},{stress:g},{cycles:.0f}\n" for name, stress, cycles in rows)
    return f"Supplier,Stress amplitude (MPa),Cycles to failure\n{lines}"


def compared(page, address, path):
    drop(page, address, path, "Whether batches differ", "Metal")
    choose(page, "Which column names the batch?", "Supplier")
    choose(page, "Which is the old batch", "old")
    choose(page, "Which specimens ran out?", "Every specimen failed")


def test_two_suppliers_are_compared_from_cycles_to_failure_alone(page, address, table):
    batches = {
        name: [Group(share * g.stress, 1, 1, cycles=g.cycles) for g in WELDS]
        for name, share in (("new", 0.75), ("old", 1))
    }
    rows = [(name, g.stress, g.cycles) for name, groups in batches.items() for g in groups]
    compared(page, address, table(suppliers(rows)))
    new, old = (fit(one, life=3.9e6, material="metal", engine="fast") for one in batches.values())
    expected = compare(new, old, margin=0.05).verdict("Supplier new", "Supplier old")
    assert re.search(r"is worse than Supplier old: it has 0\.7\d* times the median", expected)
    expect(page.locator(".verdict")).to_have_text(expected)
    expect(page.locator("#answer .warning")).to_have_count(0)
    expect(page.locator(".main-plots img")).to_be_visible()
    page.set_viewport_size({"width": 1280, "height": 800})
    assert page.evaluate("document.documentElement.scrollHeight") <= 2 * 800


def test_lives_at_one_stress_take_a_margin_on_life(page, address, table):
    cycles = [310e3, 420e3, 380e3, 505e3, 350e3, 460e3]
    rows = [(name, 300, f * n) for name, f in (("new", 0.3), ("old", 1)) for n in cycles]
    compared(page, address, table(suppliers(rows)))
    expect(page.locator("#answer")).to_contain_text("All the lives are at one stress")
    unfold(page, "asked")
    page.get_by_label("Margin (%)").fill("20")
    page.get_by_label("The margin is on").select_option("life")
    press(page, "Work it out again")
    expect(page.locator(".verdict")).to_contain_text(
        re.compile(r"is worse.* times the median life")
    )


def test_details_are_saved_from_two_tabs(page, address, table, tmp_path):
    Campaign(380, engine="fast").save(tmp_path / "c")
    drop(page, address, table(WELDS_CSV))
    other = page.context.new_page()
    for place, fold in (
        (page.url, "Details for the report"),
        (address + "campaigns/c", "Details of"),
    ):
        for tab in (page, other):
            tab.goto(place)
            tab.get_by_text(fold).click()
        for tab, label, text in ((page, "Material", "S355"), (other, "Rig", "Rig 2")):
            tab.get_by_role("textbox", name=label, exact=True).fill(text)
            press(tab, "Save the details")
        page.reload()
        expect(page.locator("#about_material")).to_have_value("S355")
        expect(page.locator("#about_rig")).to_have_value("Rig 2")
    assert Campaign.open(tmp_path / "c").details == {"material": "S355", "rig": "Rig 2"}


def accept(page, reason):
    page.get_by_text("Accept an alarm").click()
    page.get_by_label("Alarm", exact=True).select_option("stray-life")
    page.get_by_label("Why it does not hold here").fill(reason)
    press(page, "Accept it")


def test_a_tables_alarm_is_accepted_with_its_reason_for_that_question_alone(page, address, table):
    drop(page, address, table(WITH_A_SLIP), "Welded joint")
    alarm = page.get_by_role("alert").filter(has_text="[stray-life]")
    expect(alarm).to_have_count(1)
    accept(page, "<b>Grip</b> failure, see log 7")
    expect(page.locator("#answer")).to_contain_text("This alarm was accepted")
    expect(alarm).to_have_count(0)
    unfold(page, "about")
    page.get_by_label("Rig", exact=True).fill("Rig 2")
    first_page = download(page, "Download the report").partition("Prepared by")[0]
    assert "&lt;b&gt;Grip&lt;/b&gt; failure, see log 7" in first_page
    page.goto(address)
    follow(page.get_by_role("link", name="results.csv"))
    unfold(page, "asked")
    page.get_by_label("Design life").fill("1 million")
    press(page, "Work it out again")
    expect(page.locator("#answer")).to_contain_text("1,000,000 cycles")
    expect(alarm).to_have_count(1)


def test_a_campaigns_alarm_is_accepted_in_its_record(page, address, tmp_path):
    campaign = Campaign(150, life=2e6, total=20, material="weld", engine="fast")
    campaign.record_table([*WELDS, Group(150, 1, 1, cycles=61)])
    campaign.save(tmp_path / "c")
    page.goto(address + "campaigns/c")
    accept(page, "Grip failure")
    expect(page.locator("#saved")).to_contain_text("accepted stray-life. Reason: Grip failure")
    alarms = Campaign.open(tmp_path / "c").estimate().alarms
    assert [alarm.accepted for alarm in alarms if alarm.code == "stray-life"] == [True]
    assert "because: Grip failure" in download(page, "Download the report")


def test_a_programme_is_taken_to_a_service_life(page, address, table):
    path = table(lives(RATIOS).to_csv(index=False))
    loads = table(cycles_at([-1, 0.3], [200, 110], [10, 1000]).to_csv(index=False), "loads.csv")
    page.goto(address)
    for label in ("Several ratios", "Metal"):
        page.get_by_label(label).check()
    page.get_by_label("Service loads").set_input_files(loads)
    with page.expect_navigation():
        page.get_by_label("Drop a spreadsheet").set_input_files(path)
    choose(page, "Which column holds the condition?", "R")
    unfold(page, "asked")
    page.get_by_label("Design life").fill("1e6")
    page.get_by_label("For the condition").fill("0.3")
    press(page, "Work it out again")
    programme = fit_conditions(path, "R", life=1e6, material="metal", engine="fast")
    expect(page.locator(".verdict")).to_have_text(programme.service_life(loads).answer.verdict)
    expect(page.get_by_alt_text("Haigh")).to_be_visible()
    usable(page)
    assert page.evaluate("document.documentElement.scrollHeight") <= 2 * 900
    assert "This is for R = 0.3" in download(page, "Download the curve")


def test_pooled_ratios_lead_to_their_programme(page, address, table):
    drop(page, address, table(lives(RATIOS).to_csv(index=False)), "Metal")
    page.get_by_label("Instead").select_option(label="Answer at each “R”, and between them")
    press(page, "Go")
    expect(page.locator(".verdict")).to_contain_text("at 3 of 3 conditions")


def test_a_choice_in_a_menu_outlasts_a_change_of_the_answer(page, table, tmp_path, endless_pymc):
    with served(tmp_path, "--engine", "pymc") as (address, _):
        drop(page, address, table(lives(RATIOS).to_csv(index=False)), "Metal")
        menu = page.get_by_label("Instead")
        (chosen,) = menu.select_option(label="Answer at each “R”, and between them")
        menu.focus()
        (other := page.context.new_page()).goto(page.url)
        expect(other.locator("#answer img").first).to_be_visible()
        press(other, "Cancel")
        expect(page.locator("#answer")).to_contain_text("cancelled")
        assert menu.input_value() == chosen
        expect(menu).to_be_focused()


def test_a_slip_in_the_question_is_in_view_and_not_called_saved(page, address, table):
    page.set_viewport_size({"width": 1280, "height": 600})
    drop(page, address, table(WELDS_CSV))
    unfold(page, "asked")
    page.get_by_label("Design life").fill("two million")
    press(page, "Work it out again")
    expect(page.get_by_role("alert")).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("alert")).to_contain_text("Design life must be a number")
    expect(page.locator("#saved")).to_have_count(0)


def test_a_detail_that_contradicts_the_table_is_told_at_once(page, address, table):
    drop(page, address, table(lives({0.1: 200}).to_csv(index=False)))
    unfold(page, "about")
    page.locator("#about_stress_ratio").fill("R = -1")
    press(page, "Save the details")
    expect(page.locator("#answer")).to_contain_text("no report until this is mended")


def test_new_loads_are_read_afresh_and_a_new_question_wins(page, address, table):
    path = table(WELDS_CSV)
    drop(page, address, path, "A design curve", "Welded joint")
    for name, text, scale in (
        ("a", "range,count\n15,100\n", "10"),
        ("b", "range,count\n160,90\n", ""),
    ):
        unfold(page, "asked")
        page.get_by_label("Service loads").set_input_files(table(text, f"{name}.csv"))
        if scale:
            page.get_by_text("More: the damage sum").click()
            page.get_by_label("Multiply the loads by").fill(scale)
        press(page, "Work it out again")
        expect(page.locator("#answer")).to_contain_text(f"range is {150 if scale else 160} MPa")
    drop(page, address, path)
    expect(page.locator(".verdict")).to_contain_text("Design to")


def test_two_files_are_both_kept_and_a_picture_is_not(page, address, table, tmp_path):
    (tmp_path / "photo.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(200))
    drop(page, address, tmp_path / "photo.png")
    expect(page.get_by_role("alert")).to_contain_text("neither a text table nor a workbook")
    drop(page, address, [table(WELDS_CSV, "a.csv"), table(WITH_A_SLIP, "b.csv")])
    expect(page.get_by_role("status")).to_contain_text("Kept 2 tables")
    assert sorted(page.locator("#tables a").all_inner_texts()) == ["a.csv", "b.csv"]


def test_hiding_one_sheet_leaves_the_other(page, address, tmp_path):
    with pandas.ExcelWriter(tmp_path / "both.xlsx") as book:
        for name in ("Steel", "Alloy"):
            lives({0.1: 200}).to_excel(book, sheet_name=name, index=False)
    drop(page, address, tmp_path / "both.xlsx")
    table_address = page.url.partition("?")[0]
    for name in ("Steel", "Alloy"):
        page.goto(f"{table_address}?sheet={name}")
        unfold(page, "about")
        page.get_by_label("Material", exact=True).fill(name)
        press(page, "Save the details")
    page.goto(address)
    press(page, "Take both.xlsx, sheet Alloy off the list")
    expect(page.locator("#tables a")).to_have_text(["both.xlsx, sheet Steel"])


def test_the_cancel_buttons_keep_their_places(page, table, tmp_path, endless_pymc):
    with served(tmp_path, "--engine", "pymc") as (address, _):
        tabs = [page.context.new_page() for _ in "ab"]
        for tab, name, text in zip(tabs, "ab", (WELDS_CSV, WITH_A_SLIP)):
            drop(tab, address, table(text, f"{name}.csv"))
            expect(tab.locator("#answer img").first).to_be_visible()
        for tab in (*tabs, *tabs[::-1]):
            tab.reload()
            page.goto(address)
            expect(page.locator("#running .working")).to_contain_text(["a.csv", "b.csv"])


def test_the_start_form_is_whole_after_a_plan(page, address, tmp_path):
    start(page, address, "Nothing special", 12)
    page.get_by_label("Unit", exact=True).fill("ksi")
    page.get_by_label("Or its only levels").fill("250,300,385")
    follow(page.get_by_role("link", name="How many specimens"))
    expect(page.get_by_label("Specimens in all")).to_have_value("12")
    press(page, "Simulate")
    follow(page.get_by_role("link", name="12 specimens: direct"))
    press(page, "Start")
    settings = Campaign.open(tmp_path / "gear.jsonl").settings
    assert (settings.unit, settings.levels) == ("ksi", (250, 300, 385))
    assert settings.budget(settings.stages) == 12


def test_a_campaign_says_where_it_stands(page, address, tmp_path):
    campaign = Campaign(150, total=8, precision=0.001, required=60, engine="fast")
    campaign.save(tmp_path / "c")
    page.goto(address)
    expect(page.locator("#campaigns")).to_contain_text("still open: there is no result yet")
    campaign.finish()
    page.goto(address + "campaigns/c")
    expect(page.locator("#next")).to_contain_text("It was finished by hand.")
    press(page, "Carry on")
    assert (campaign.done, campaign.logbook.state().precision) == (False, 0.001)
    campaign.record(5, specimens=11, stress=150)
    page.goto(address + "campaigns/c")
    expect(page.locator("h1")).to_contain_text("11 tested, where 8 were planned")
