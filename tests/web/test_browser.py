"""The page as a technician uses it, in Chromium."""

import re
import shutil

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright
from support import STAIRCASE, STAIRCASE_GROUPS, STEEL, served

from bayes_split import Campaign, fit
from bayes_split.studies.presets import LABS

pytestmark = pytest.mark.manual
expect.set_options(timeout=240_000)
HOSTILE = "<img src=x onerror=\"document.title='run'\"><script>document.title='run'</script>"


@pytest.fixture
def page():
    errors = []
    with sync_playwright() as driver:
        context = driver.chromium.launch(executable_path=shutil.which("chromium")).new_context()
        context.set_default_timeout(240_000)
        context.on("weberror", lambda error: errors.append(error.error))
        context.on(
            "console", lambda said: "Content Security" in said.text and errors.append(said.text)
        )
        context.on(
            "request", lambda r: re.match("data:|http://127.0.0.1:", r.url) or errors.append(r.url)
        )
        yield context.new_page()
    assert not errors


@pytest.fixture
def address(tmp_path):
    with served(tmp_path) as (found, _):
        yield found


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()


def start(page, address, lab, specimens):
    page.goto(address + "start")
    page.get_by_label(lab).check()
    page.get_by_label("Name", exact=True).fill("gear")
    page.get_by_label("Specimens in all").fill(str(specimens))
    page.get_by_label("First stress").fill("385")


def usable(page):
    """Every control has a label, and nothing runs off the side of a tablet or a phone."""
    controls = "[...document.querySelectorAll('input:not([type=hidden]), select')]"
    assert page.evaluate(f"{controls}.every(control => control.labels.length)")
    for width in (400, 768, 1280):
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate("document.documentElement.scrollWidth") <= width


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
        expect(page.locator("#saved")).to_contain_text("1 failure among 1 specimen at 385")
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
        design = str(Campaign.open(tmp_path / "gear.jsonl").estimate()).splitlines()[0]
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
    page.get_by_role("link", name="Work order").click()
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
        page.get_by_role("link", name="c.jsonl").click()
        expect(page.locator("h1")).to_contain_text("2 of 250")
    assert [group.failures for group in Campaign.open(tmp_path / "c.jsonl").groups] == [1, 0]
