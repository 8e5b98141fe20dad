"""Each question from the first page to its answer, and each table as a piece of work."""

import json
import re
import time
from pathlib import Path

import numpy as np
import openpyxl
import pandas
import pytest
from browsing import download, drop, follow, press, record, start, unfold, usable
from playwright.sync_api import expect
from support import STAIRCASE, STEEL, WELDS, WELDS_CSV, served

from bayes_split import Campaign, compare, fit

pytestmark = pytest.mark.manual
IN_LOTS = "heat,strength (MPa)\n" + "".join(
    f"{heat},{400 + 25 * heat + 7 * i}\n" for heat in (1, 2, 3) for i in range(5)
)


def test_a_table_is_found_again_after_a_restart_and_a_newer_version_takes_over(
    page, table, tmp_path
):
    (folder := tmp_path / "bench").mkdir()
    path, verdict = table(IN_LOTS, "疲労 試験.csv"), page.locator(".verdict")
    with served(folder) as (address, _):
        drop(page, address, path)
        page.get_by_label("Instead").select_option(label="Answer for lots to come, by “heat”")
        press(page, "Go")
        unfold(page, "asked", "about")
        page.get_by_label("Share that may fail").fill("1")
        page.get_by_label("Material", exact=True).fill("42CrMo4")
        press(page, "Save the details")
        expected = fit(path, lots="heat", alpha=0.01, engine="fast").estimate().answer.verdict
        expect(verdict).to_have_text(expected)
    with served(folder) as (address, _):
        page.goto(address)
        usable(page)
        follow(page.get_by_role("link", name="疲労 試験.csv"))
        expect(verdict).to_have_text(expected)
        expect(page.get_by_label("Material", exact=True)).to_have_value("42CrMo4")
        drop(page, address, path)
        expect(verdict).to_have_text(expected)

        drop(page, address, table(IN_LOTS + "3,490\n", "疲労 試験 (2).csv"))
        expect(page.get_by_label("Material", exact=True)).to_have_value("")
        press(page, "Take over its question and details")
        expect(page.locator("#answer")).to_contain_text("from lots still to come")
        expect(page.get_by_label("Material", exact=True)).to_have_value("42CrMo4")


def test_two_sheets_keep_their_details_apart_and_nothing_typed_is_dropped(page, address, tmp_path):
    book = openpyxl.Workbook()
    for sheet, factor in ((book.active, 1), (book.create_sheet(), 2)):
        sheet.title = "Steel" if factor == 2 else "Alloy"
        for row in [("stress (MPa)", "failed"), *((s * factor, k) for s, k in STAIRCASE)]:
            sheet.append(row)
    book.save(tmp_path / "both.xlsx")
    material = page.get_by_label("Material", exact=True)
    drop(page, address, tmp_path / "both.xlsx", "Metal")
    page.get_by_label("Which sheet is it?").select_option(label="Alloy")
    press(page, "Continue")
    unfold(page, "about")
    material.fill("Al 7075-T6")
    report = download(page, "Download the report")
    assert "<dd>Al 7075-T6" in report and "both.xlsx (sheet &#39;Alloy&#39;" in report

    page.goto(address)
    follow(page.get_by_role("link", name="both.xlsx, sheet Alloy"))
    unfold(page, "asked", "about")
    page.get_by_label("Sheet", exact=True).select_option("Steel")
    press(page, "Work it out again")
    expect(material).to_have_value("")
    report = download(page, "Download the report")
    assert "Al 7075" not in report and "sheet &#39;Steel&#39;" in report

    page.goto(address)
    follow(page.get_by_role("link", name="both.xlsx, sheet Alloy"))
    unfold(page, "asked", "about")
    material.fill("S355")
    page.get_by_label("Sheet", exact=True).select_option("Steel")
    press(page, "Save the details")
    press(page, "Those of sheet Steel")
    expect(page.get_by_role("heading", level=1)).to_contain_text("sheet Steel")
    expect(material).to_have_value("S355")
    page.goto(address)
    expect(page.locator("#tables li")).to_contain_text(["S355", "Al 7075-T6"])


def test_the_verdict_is_on_the_first_screen_under_one_question(page, address, shared):
    page.set_viewport_size({"width": 1280, "height": 720})
    drop(page, address, shared / "materials" / "composite_lots.csv")
    expect(page.locator(".verdict")).to_be_in_viewport(ratio=1)
    expect(page.locator("#asked > summary")).to_be_in_viewport(ratio=1)
    expect(page.locator("#answer form:visible")).to_have_count(1)


def test_a_draft_comes_back_whole_after_a_change_in_another_tab(page, address, tmp_path):
    survey = {f"P{i}": i for i in range(60)}
    campaign = Campaign(380, survey=survey, weak="low", life=1e7, total=10, engine="fast")
    campaign.save(tmp_path / "c")
    page.goto(address + "campaigns/c")
    part, stress = (page.locator(f"#{name}").input_value() for name in ("id", "stress"))
    page.locator("#cycles").fill("640000")
    campaign.record(failed=[part], parts=[part], cycles=3e5)
    campaign.recommend(aim_again=True)
    page.reload()
    expect(page.locator(".draft")).to_contain_text("The campaign has changed since")
    found = [page.locator(f"#{name}").input_value() for name in ("id", "stress", "cycles")]
    assert found == [part, stress, "640000"]
    page.get_by_role("button", name="Clear it").click()
    expect(page.locator("#id")).not_to_have_value(part)
    expect(page.locator("#cycles")).to_have_value("")


def test_a_plan_hands_what_it_found_to_its_campaign(page, address, tmp_path):
    start(page, address, "Nothing special", 7)  # a draft, which must not win
    page.goto(address + "plan?scatter=5&total=10&alpha=10&precision=5&material=metal")
    link = page.get_by_role("link", name="specimens: direct")
    needed = int(link.inner_text().split()[0])
    expect(page.locator("#plan")).to_contain_text(f"direct needs about {needed} specimens")
    follow(link)
    page.get_by_label("Name", exact=True).fill("planned")
    page.get_by_label("First stress").fill("380 MPa")
    press(page, "Start")
    settings = Campaign.open(tmp_path / "planned.jsonl").settings
    assert needed > 10 and settings.budget(settings.stages) == needed
    handed = settings.alpha, settings.precision, settings.material, settings.scatter
    assert handed == (0.1, 0.05, "metal", None)


def test_a_campaign_runs_to_its_decision_and_shows_as_finished(page, address):
    start(page, address, "Nothing special", 30)
    page.get_by_label("Whether parts meet").check()
    page.get_by_label("Required stress").fill("150")
    page.get_by_label("Metal", exact=True).check()
    page.get_by_label("Design life").fill("2e6")
    usable(page)
    press(page, "Start")
    strengths = iter(STEEL.rvs(30, np.random.default_rng(0)))
    while "done" not in page.locator(".next").inner_text():
        life = round(2e6 * (float(page.locator("#stress").input_value()) / next(strengths)) ** -9)
        record(page, "Failed" if life < 2e6 else "Ran out", cycles=life if life < 2e6 else "")
    expect(page.locator(".verdict")).to_contain_text("150 MPa for 2,000,000 cycles is met")
    progress = page.locator("h1 small").inner_text()
    assert re.fullmatch(r"1?\d of 30 tested, finished", progress)
    page.get_by_text("A design curve, and a life").click()
    page.get_by_label("The tests' stress is").select_option("amplitude")
    assert "stress_is: amplitude" in json.loads(download(page, "Download it for pyLife"))
    page.goto(address)
    expect(page.locator("#campaigns")).to_contain_text(progress)


def test_two_batches_are_compared(page, address, table):
    rows = [("new", 0.75 * g.stress, g.cycles) for g in WELDS] + [
        ("old", g.stress, g.cycles) for g in WELDS
    ]
    path = table(
        "supplier,stress (MPa),cycles,result\n"
        + "".join("{},{},{:.0f},failed\n".format(*row) for row in rows)
    )
    drop(page, address, path, "Whether batches differ", "Welded joint")
    page.get_by_label("Which column names the batch?").select_option(label="supplier")
    press(page, "Continue")
    page.get_by_label("Which is the old batch").select_option(label="old")
    press(page, "Continue")
    unfold(page, "asked")
    page.get_by_label("Design life").fill("1.000.000")
    press(page, "Work it out again")
    frame = pandas.read_csv(path)
    new, old = (
        fit(frame[frame.supplier == name], life=1e6, material="weld", engine="fast")
        for name in ("new", "old")
    )
    expected = compare(new, old, margin=0.05).verdict("supplier new", "supplier old")
    assert " is worse than" in expected
    expect(page.locator(".verdict")).to_have_text(expected)
    usable(page)


def test_a_curve_is_downloaded_and_loads_give_a_service_life(page, address, table):
    path, loads = table(WELDS_CSV), table("stress,count\n150,100\n70,9000\n", "loads.csv")
    drop(page, address, path, "Welded joint")
    unfold(page, "asked")
    page.get_by_label("Design life").fill("2e6")
    page.get_by_label("A design curve").check()
    expect(page.get_by_label("Design life")).to_have_value("2e6")
    expect(page.get_by_label("Margin (%)")).to_be_hidden()
    page.get_by_label("Service loads").set_input_files(loads)
    press(page, "Work it out again")
    expect(page.locator("#answer")).to_contain_text(
        re.compile("loads.csv: its first rows.*9000", re.S)
    )
    page.get_by_label("In loads.csv: What does 'stress' hold?").select_option(label="Ranges")
    press(page, "Continue")
    analysis = fit(path, life=2e6, material="weld", engine="fast")
    life = analysis.service_life({"range": [150, 70], "count": [100, 9000]})
    expect(page.locator(".verdict")).to_have_text(life.answer.verdict)
    usable(page)
    rows = download(page, "Download the curve").splitlines()[1:]
    assert tuple(float(row.split(",")[1]) for row in rows) == analysis.design_curve().stress
    page.goto(address)
    expect(page.locator("#tables li")).to_have_count(1)  # the loads are no piece of work


def test_a_firing_test_speaks_of_shots_and_gives_the_standards_point(page, address, tmp_path):
    page.goto(address + "start")
    page.get_by_label("An all-fire or no-fire point").check()
    page.get_by_label("Neyer").check()
    expect(page.get_by_label("Share that may fail")).to_be_hidden()
    expect(page.get_by_label("Unit", exact=True)).to_have_value("")
    assert not re.search(
        "(?i)stress|cycles|specimens in",
        " ".join(page.locator(".fields:visible").all_inner_texts()),
    )
    fields = {"Name": "igniter", "Shots in all": 14, "Low": 1, "High": 3, "Unit": "A"}
    for label, text in (fields | {"Guess at the standard deviation": 0.2}).items():
        page.get_by_label(label, exact=True).fill(str(text))
    press(page, "Start")
    page.get_by_label("Level applied").fill("20")
    page.get_by_role("button", name="Fired", exact=True).click()
    expect(page.get_by_role("button", name="It is right")).to_contain_text("one shot fired at 20 A")
    page.get_by_label("Level applied").fill("2")
    for threshold in np.random.default_rng(0).normal(2, 0.2, 14):
        has_fired = float(page.get_by_label("Level applied").input_value()) >= threshold
        press(page, "Fired" if has_fired else "Did not fire")
    assert Campaign.open(tmp_path / "igniter.jsonl").settings.alpha == 0.999
    expect(page.locator("#answer")).to_contain_text("Normal fit's 99.9% point")
    of_fatigue = "(?i)fail|ran out|run-out|stress|cycles|specimen"
    assert not re.search(of_fatigue, page.locator("main").inner_text())
    follow(page.get_by_role("link", name="Correct entry").first)
    assert not re.search(of_fatigue, page.locator("main").inner_text())
    page.go_back()
    assert not re.search(
        r"(?i)\bfail|ran out", re.sub("<img.*", "", download(page, "Download the report"))
    )


def busy_workers(server):
    """Return the server's processes that use the processor over two seconds."""

    def ticks():
        tasks = Path(f"/proc/{server.pid}/task").glob("*/children")
        children = [pid for task in tasks for pid in task.read_text().split()]
        stats = {pid: Path(f"/proc/{pid}/stat").read_text().split() for pid in children}
        return {pid: int(stat[13]) + int(stat[14]) for pid, stat in stats.items()}

    before = ticks()
    time.sleep(2)
    return [pid for pid, used in ticks().items() if used > before.get(pid, 0) + 2]


@pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="reads Linux's /proc")
def test_a_replaced_job_stops_and_cancel_leaves_no_worker_busy(page, table, tmp_path, endless_pymc):
    with served(tmp_path, "--engine", "pymc") as (address, server):
        drop(page, address, table(WELDS_CSV))
        expect(page.locator("[data-pending]")).to_contain_text("Sampling with PyMC: running")
        unfold(page, "asked")
        page.get_by_label("Metal", exact=True).check()
        press(page, "Work it out again")
        expect(page.locator("#answer")).to_contain_text("a usual metal")
        expect(page.locator("#answer img").first).to_be_visible()
        page.goto(address)
        work = page.locator("#running .working")
        expect(work).to_have_text([re.compile(r"report for results.csv, by PyMC:\s+running")])
        assert "material=metal" in work.get_by_role("link").get_attribute("href")
        assert len(busy_workers(server)) == 1
        press(page, "Cancel")
        expect(work).to_have_count(0)
        assert not busy_workers(server)


def test_a_download_that_had_to_wait_arrives_and_leads_back(page, address, tmp_path):
    campaign = Campaign(150, life=5e6, total=10, engine="fast")
    campaign.record_table(WELDS)
    campaign.save(tmp_path / "c")
    page.goto(address + "campaigns/c")
    page.get_by_text("Details of the test").click()
    page.get_by_label("Rig", exact=True).fill("Rig 2")
    assert "<dd>Rig 2" in download(page, "Download the report")
    expect(page.get_by_role("status")).to_contain_text("in your downloads")
    follow(page.get_by_role("link", name="Back to the answer"))
    expect(page.locator(".next")).to_have_text("The campaign is done")
