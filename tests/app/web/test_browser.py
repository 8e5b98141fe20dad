"""The page as a technician uses it, in Chromium."""

import re
from datetime import date

import numpy as np
import openpyxl
import pytest
from browsing import follow, press, record, start, usable
from playwright.sync_api import expect
from support import STAIRCASE, STAIRCASE_GROUPS, STEEL, served

from bayes_split import Campaign, fit
from bayes_split.studies.presets import LABS

pytestmark = pytest.mark.manual
HOSTILE = "<img src=x onerror=\"document.title='run'\"><script>document.title='run'</script>"


def test_a_dropped_french_workbook_gives_its_answer_and_report(page, address, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Contrainte (MPa)", "Résultat"])
    for stress, failed in STAIRCASE:
        book.active.append([str(stress).replace(".", ","), "Rompue" if failed else "Non rompue"])
    book.save(tmp_path / "essais.xlsx")
    page.goto(address)
    usable(page)
    page.evaluate(
        """bytes => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([new Uint8Array(bytes)], "essais.xlsx"));
          const event = new DragEvent("drop", {dataTransfer, bubbles: true});
          document.querySelector(".drop").dispatchEvent(event);
        }""",
        list((tmp_path / "essais.xlsx").read_bytes()),
    )
    design = str(fit(STAIRCASE_GROUPS, unit="MPa", engine="fast").estimate()).splitlines()[0]
    expect(page.locator(".verdict")).to_have_text(design)
    expect(page.locator("#understood")).to_contain_text("outcome from 'Résultat'")
    assert "--" not in page.locator("main").inner_text()
    usable(page)
    page.get_by_role("link", name="Open the report").click()
    expect(page.locator(".verdict")).to_have_text(design)


def test_a_doubt_is_asked_with_a_menu(page, address, table):
    page.goto(address)
    page.get_by_label("Drop a spreadsheet").set_input_files(
        table("dose,result\n4,S\n5,D\n4,D\n3,S\n5,D\n")
    )
    page.get_by_label("what marks a failure").select_option(label="D")
    press(page, "Continue")
    expect(page.locator("#understood")).to_contain_text("5 specimens, 3 failures")


def test_a_plain_campaign_through_pymc_with_undo_and_hostile_notes(page, tmp_path):
    rng = np.random.default_rng(0)
    with served(tmp_path, "--engine", "pymc") as (address, _):
        start(page, address, "Nothing special", 5)
        usable(page)
        press(page, "Start")
        page.get_by_label("Note", exact=True).fill(HOSTILE)
        page.get_by_label("Note", exact=True).press("Enter")
        page.get_by_role("button", name="Failed").dblclick()
        expect(page.locator("#saved")).to_contain_text("one specimen failed at 385 MPa")
        page.reload()
        expect(page.locator("#history td", has_text=HOSTILE)).to_have_count(1)
        assert page.title() != "run"
        press(page, "Undo")
        assert not Campaign.open(tmp_path / "gear.jsonl").groups
        for _ in range(5):
            stress = float(page.get_by_label("Stress applied").input_value())
            button = page.get_by_role(
                "button", name="Failed" if STEEL.rvs(random_state=rng) <= stress else "Ran out"
            )
            expect(button).to_be_enabled()
            with page.expect_navigation():
                button.press("Enter")
        expect(page.locator(".next")).to_have_text("The campaign is done")
        design = Campaign.open(tmp_path / "gear.jsonl").estimate().answer.verdict
        expect(page.locator("#quick")).to_have_count(0)
        expect(page.locator(".verdict")).to_have_text(design)
        with page.expect_download() as download:
            page.get_by_role("link", name="Download the results").click()
        assert len(download.value.path().read_text("utf-8").splitlines()) == 6


def test_a_screened_campaign(page, address, table, tmp_path):
    strengths, readings = LABS["tight"].make(1500, np.random.default_rng(0))
    survey = table(
        "id,hardness,mass\n" + "".join(f"P{i},{r + 9:.2f},1\n" for i, r in enumerate(readings))
    )
    start(page, address, "Screen many parts", 20)
    page.get_by_label("Survey", exact=True).set_input_files(survey)
    page.get_by_label("Low ones").check()
    press(page, "Start")
    page.get_by_label("Which column holds the reading").select_option(label="hardness (column 2)")
    press(page, "Continue")
    follow(page.get_by_role("link", name="Work order"))
    expect(page.locator(".blank tbody tr")).to_have_count(2)
    page.go_back()
    press(page, "This part is lost")
    while "done" not in page.locator(".next").inner_text():
        stress = float(page.locator("#stress").input_value())
        parts = page.locator(".parts").inner_text().removeprefix("Parts: ").split(", ")
        outcomes = ["Failed" if strengths[int(part[1:])] <= stress else "Ran out" for part in parts]
        if len(parts) == 1:
            press(page, outcomes[0])
            continue
        page.get_by_text("Record several at once").click()
        for part, outcome in zip(parts, outcomes):
            page.get_by_label(f"Outcome of {part}", exact=True).select_option(label=outcome)
        press(page, "Record them")
    expect(page.locator("#answer")).to_contain_text("reading cannot see")
    usable(page)
    groups = Campaign.open(tmp_path / "gear.jsonl").groups
    assert [g.failures for g in groups] == [
        strengths[int(g.specimen_id[1:])] <= g.stress for g in groups
    ]
    assert len(groups) == 20


def test_two_tabs_and_a_killed_server_lose_nothing_and_double_nothing(page, tmp_path):
    Campaign(380, engine="fast").save(tmp_path / "c.jsonl")
    other = page.context.new_page()
    with served(tmp_path) as (address, server):
        for tab in (page, other):
            tab.goto(address + "campaigns/c.jsonl")
            expect(tab.locator(".next")).to_contain_text("12 ordinary")
        press(page, "Failed")
        press(other, "Ran out")
        expect(other.get_by_role("alert")).to_contain_text("nothing was changed")
        press(other, "Ran out")
        expect(other.locator("#saved")).to_be_visible()
        server.kill()
    with served(tmp_path) as (address, _):
        page.goto(address)
        follow(page.get_by_role("link", name="c.jsonl"))
        expect(page.locator("h1")).to_contain_text("2 of 250 tested")
    assert [group.failures for group in Campaign.open(tmp_path / "c.jsonl").groups] == [1, 0]


def test_an_old_result_is_corrected_and_another_voided(page, address, tmp_path):
    campaign = Campaign(250.5, design="staircase", step=12, total=15, unit="MPa", engine="fast")
    campaign.save(tmp_path / "c")
    for number, (stress, failed) in enumerate(STAIRCASE, 1):
        campaign.record(failed, stress=stress, specimen_id=f"A{number}")
    page.goto(address + "campaigns/c")
    usable(page)
    follow(page.get_by_role("row", name="A4").get_by_role("link", name="Correct"))
    page.get_by_label("Ran out").check()
    page.get_by_label("Stress applied").fill("2655")
    page.get_by_label("Reason").fill(HOSTILE)
    usable(page)
    press(page, "Save the correction")
    expect(page.get_by_role("alert")).to_contain_text("2655 MPa is far from")
    page.get_by_label("Stress applied").fill("265,5")
    press(page, "Save the correction")
    expect(page.locator("#saved")).to_contain_text("A4 ran out at 265.5 MPa (was: A4 failed at")
    follow(page.get_by_role("row", name="A7").get_by_role("link", name="Correct"))
    page.get_by_label("Reason").fill("rig tripped")
    press(page, "Void this result")
    expect(page.locator("#history .struck").first).to_contain_text("VOID: rig tripped")
    expected = [*STAIRCASE[:3], (265.5, 0), *STAIRCASE[4:6], *STAIRCASE[7:]]
    assert [(g.stress, g.failures) for g in campaign.groups] == expected
    page.get_by_role("link", name="Open the report", exact=True).click()
    expect(page.locator(".facts").first).to_contain_text("1 corrected, 1 voided")
    assert page.title() != "run"


def test_results_are_recorded_while_a_long_fit_runs(page, tmp_path, table, endless_pymc):
    rows = (
        f"{s},{2e5 * (s / 350) ** -8 * f:.0f}\n" for s in (400, 350, 300) for f in (0.8, 1, 1.3)
    )
    with served(tmp_path, "--engine", "pymc") as (address, _):
        other = page.context.new_page()
        other.goto(address)
        other.get_by_label("A design curve").check()
        other.get_by_label("Drop a spreadsheet").set_input_files(
            table("stress,cycles\n" + "".join(rows))
        )
        expect(other.locator("#quick")).to_contain_text("Quick answer")
        start(page, address, "Nothing special", 23)
        press(page, "Start")
        for outcome in ("Ran out", "Failed", "Ran out", "Ran out"):
            advice = page.locator(".next").inner_text()
            expect(page.locator("#stress")).to_have_value(advice.split()[-2])
            press(page, outcome)
            expect(page.get_by_role("button", name=outcome)).to_be_focused()
        expect(page.locator("h1")).to_contain_text("4 of 23 tested")
        expect(page.locator("#quick")).to_be_visible()
        expect(other.locator("[data-pending]")).to_contain_text("Sampling with PyMC")
        press(other, "Cancel")
        expect(other.locator("#answer")).to_contain_text("Sampling with PyMC: cancelled")
        expect(other.locator("#quick")).to_be_visible()


def test_a_draft_outlives_the_work_order_and_a_restart(page, tmp_path):
    Campaign(380, engine="fast", unit="MPa").save(tmp_path / "c")
    note = page.get_by_label("Note", exact=True)
    with served(tmp_path) as (address, _):
        page.goto(address + "campaigns/c")
        note.fill("crack at the fillet")
        follow(page.get_by_role("link", name="Work order"))
        expect(page.locator("h1")).to_contain_text(date.today().isoformat())
        follow(page.get_by_role("link", name="Back to the campaign"))
        expect(note).to_have_value("crack at the fillet")
    expect(page.locator("#offline")).to_be_visible()
    page.get_by_label("Specimen id").fill("G20")
    page.get_by_role("button", name="Failed").click()
    expect(page.locator("#offline")).to_contain_text("was not saved")
    with served(tmp_path) as (address, _):
        (page := page.context.new_page()).goto(address + "campaigns/c")
        expect(page.locator(".draft")).to_contain_text("was not saved")
        press(page, "Failed")
        expect(page.locator("#saved")).to_have_text("✓ Saved: G20 failed at 380 MPa")
        expect(page.get_by_label("Note", exact=True)).to_have_value("")
    assert [g.note for g in Campaign.open(tmp_path / "c").groups] == ["crack at the fillet"]


def test_a_result_whose_reply_was_lost_is_known_to_be_saved(page, address, tmp_path):
    Campaign(380, engine="fast").save(tmp_path / "c")
    page.goto(address + "campaigns/c")
    page.get_by_label("Specimen id").fill("G1")
    page.route("**/campaigns/c", lambda route: (route.fetch(), route.abort()), times=1)
    page.get_by_role("button", name="Ran out").click()
    expect(page.locator(".draft")).to_contain_text("was saved")
    expect(page.get_by_label("Specimen id")).to_have_value("")
    assert [g.specimen_id for g in Campaign.open(tmp_path / "c").groups] == ["G1"]


def test_a_campaign_with_lives_to_its_signed_report(page, address, tmp_path):
    start(page, address, "Nothing special", 11)
    page.get_by_label("Metal", exact=True).check()
    page.get_by_label("Design life").fill("2.000.000")
    page.get_by_label("Highest stress").fill("600")
    page.get_by_label("Smallest step").fill("5")
    page.get_by_text("Details for the report").click()
    page.get_by_label("Lot", exact=True).fill("007")
    press(page, "Start")
    record(page, "Failed", stress=4000, cycles="500.000")
    expect(page.get_by_role("alert")).to_contain_text("above the rig's highest stress, 600 MPa")
    record(page, "Failed", stress=400)
    expect(page.locator("#saved")).to_contain_text("failed at 400 MPa after 500,000 cycles")
    for strength in STEEL.rvs(10, np.random.default_rng(0)) - 50:
        life = round(2e6 * (float(page.locator("#stress").input_value()) / strength) ** -9)
        record(page, "Failed" if life < 2e6 else "Ran out", cycles=life if life < 2e6 else "")
    page.get_by_role("link", name="Open the report to sign").click()
    verdict = Campaign.open(tmp_path / "gear.jsonl").estimate().answer.verdict
    assert re.match(r"Design to \d+ MPa for 2,000,000 cycles", verdict)
    expect(page.locator(".verdict")).to_have_text(verdict)
    expect(page.locator(".facts").first).to_contain_text("007")
    expect(page.get_by_label("Specimens").get_by_role("row", name=str(date.today()))).to_have_count(
        11
    )


def test_a_campaign_with_measured_strengths_and_an_imported_sheet(page, address, table, tmp_path):
    strengths = STEEL.rvs(12, np.random.default_rng(0)).round(1).tolist()
    start(page, address, "Nothing special", 13)
    page.get_by_label("loaded until it breaks").check()
    press(page, "Start")
    for strength in strengths[:4]:
        record(page, "Broke", stress=strength)
    record(page, "Did not break", stress=450)
    page.get_by_text("Import results").click()
    sheet = table("strength\n" + "".join(f"{strength}\n" for strength in strengths[4:]))
    page.get_by_label("Spreadsheet of results").set_input_files(sheet)
    press(page, "Show how it is read")
    expect(page.locator("#understood")).to_contain_text("8 specimens")
    usable(page)
    press(page, "Record these results")
    expect(page.locator(".next")).to_have_text("The campaign is done")
    campaign = Campaign.open(tmp_path / "gear.jsonl")
    assert [group.stress for group in campaign.groups if group.is_strength] == strengths
    expect(page.locator(".verdict")).to_have_text(campaign.estimate().answer.verdict)


def test_each_changed_row_of_a_sheet_has_its_own_choice(page, address, table, tmp_path):
    head, last = "id,stress,cycles,result,note\n", "A4,320,400000,failed,"
    log = f"{head}A1,310,800000,failed,\nA2,300,2400000,failed,\nA3,290,9000000,failed,\n{last}"
    campaign = Campaign(300, life=1e7, material="metal", engine="fast")
    campaign.record_table(table(log))
    campaign.correct("A3", void=True, reason="grip")
    campaign.save(tmp_path / "gear.jsonl")
    before = campaign.groups
    page.goto(address)
    follow(page.get_by_role("link", name="gear"))
    page.get_by_text("Import results").click()
    newer = log.replace("0000,failed,\n", "0001,failed,\n") + "invalid\nA5,280,1e7,run-out,"
    page.get_by_label("Spreadsheet of results").set_input_files(table(newer))
    press(page, "Show how it is read")
    page.get_by_label("Do these count").select_option(label="No, leave them out")
    press(page, "Continue")
    expect(page.locator("tbody tr").first).to_contain_text("correcting it restores it")
    usable(page)
    choices = {2: "Correct the record", 3: "Keep the record", 4: "Leave it void", 5: "Void it"}
    for row, choice in choices.items():
        page.get_by_label(f"For row {row}").select_option(label=choice)
    press(page, "Record, as chosen")
    assert [group.cycles for group in campaign.groups] == [800_001, 2_400_000, 1e7]
    press(page, "Undo")
    assert campaign.groups == before
