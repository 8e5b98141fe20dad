"""Putting the record right: a corrected campaign answers as if the slip had never been made."""

import json
import shutil
import sys

import numpy as np
import pytest
from support import ROOT, STAIRCASE, STAIRCASE_CSV, STEEL, refused, run_to_end

from bayes_split import Campaign, InputError, fit
from bayes_split.app.cli import output
from bayes_split.app.web.forms import typed_cycles
from bayes_split.reporting.report import report_of

FAST = {"engine": "fast", "unit": "MPa"}
SURVEY = {"survey": {f"P{i}": i for i in range(40)}, "weak": "low"}


def staircase(results=STAIRCASE, **settings):
    campaign = Campaign(250.5, design="staircase", step=12, specimens=15, **FAST, **settings)
    for number, (stress, failed) in enumerate(results, 1):
        campaign.record(failed, stress=stress, specimen_id=f"A{number}")
    return campaign


@pytest.mark.slow
@pytest.mark.guard
def test_a_corrected_campaign_is_one_without_the_slip(cli, tmp_path):
    staircase([*STAIRCASE[:3], (226.5, 0), *STAIRCASE[4:]]).save(path := tmp_path / "c")
    before, wrong = path.read_bytes(), Campaign.open(path).estimate()
    flags = ["--id", "A4", "--failures", "1", "--stress", "262.5", "--reason"]
    said = cli("correct", "c", *flags, "misread counter").out
    assert "A4 failed at 262.5 MPa (was: A4 ran out at 226.5 MPa). Reason: misread" in said
    assert path.read_bytes().startswith(before)
    mended, right = Campaign.open(path), staircase()
    assert (mended.groups, mended.estimate()) == (right.groups, right.estimate())
    assert mended.recommend() == right.recommend()
    assert "corrected: misread counter" in cli("log", "c").out
    cli("undo", "c")
    assert mended.estimate() == wrong != right.estimate()


@pytest.mark.parametrize("version", [1, 2])
def test_released_journals_take_a_correction(tmp_path, version):
    path = shutil.copy(ROOT / "tests" / "fixtures" / f"format-{version}.jsonl", tmp_path)
    campaign = Campaign.open(path, engine="fast")
    first, *later = campaign.groups
    new = campaign.correct(first.specimen_id, failures=0, stress=375, reason="misread")
    campaign.correct(entry=7, void=True, reason="the wrong sheet")
    campaign.set_details(lot="12")
    again = Campaign.open(path, engine="fast")
    assert (new.stress, new.failures, new.note, new.reading) == (375, 0, first.note, first.reading)
    assert again.groups == [new, *later[:1]]
    page = report_of(again).html().decode()
    assert all(text in page for text in ("misread", "VOID: the wrong sheet", "(undone)"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"specimen_id": "A4", "failures": 0, "reason": " "}, "Say why"),
        ({"failures": 0}, "Say which result"),
        ({"specimen_id": "B4", "failures": 0}, "no result for 'B4'"),
        ({"specimen_id": "A4", "entry": 2, "failures": 0}, "in entry 2"),
        ({"entry": 99, "void": True}, "Entry 99 holds no result"),
        ({"entry": 2.1, "void": True}, "text such as"),
        ({"specimen_id": "A4", "failures": 1}, "changes nothing"),
        ({"specimen_id": "A4", "failures": 2}, "2 failures among 1"),
        ({"specimen_id": "A4", "stress": -1}, "above zero"),
        ({"specimen_id": "A4", "failures": 0, "void": True}, "not both"),
        ({"specimen_id": "A4", "new_id": "A5"}, "has another result"),
        ({"specimen_id": "A4", "weakened_to": 300}, "ordinary specimens only"),
        ({"specimen_id": "A4", "flaw_size": 0.3}, "belongs to a test with"),
        ({"specimen_id": "A4", "strength": 300}, "pass/fail"),
    ],
)
def test_a_bad_correction_names_its_cause_and_changes_nothing(arguments, cause):
    campaign = staircase()
    with refused(cause):
        campaign.correct(**{"reason": "slip", **arguments})
    assert len(campaign.logbook.journal.entries) == 1 + len(STAIRCASE)


def test_voiding_moves_no_result_to_another_stage_and_frees_room_only_in_the_last():
    campaign = Campaign(380, specimens=2, stages=2, design="direct", **FAST)
    for name, failed in zip("ABCD", (0, 1, 0, 1)):
        campaign.record(failed, specimens=1, specimen_id=name)

    def stages():
        return [
            "".join(g.specimen_id for g in one) for one in campaign.logbook.state().progress.stages
        ]

    campaign.correct("A", void=True, reason="grip")
    assert (stages(), campaign.done) == (["B", "CD"], True)
    campaign.correct("D", void=True, reason="grip")
    assert (stages(), campaign.done, campaign.recommend().stage) == (["B", "C"], False, 2)
    campaign.correct("A", reason="it was sound after all")
    assert stages() == ["AB", "C"]


def test_a_campaign_goes_on_when_every_result_is_voided():
    for settings in ({}, {"design": "direct"}, SURVEY):
        campaign = Campaign(380, specimens=4, **FAST, **settings)
        first = campaign.recommend()
        campaign.record(0)
        campaign.correct(entry=3, void=True, reason="rig fault")
        assert (campaign.groups, campaign.recommend().stress) == ([], first.stress)
        assert campaign.estimate().design_value is None


def test_a_voided_failure_cannot_raise_the_bound_in_silence(cli, tmp_path):
    (campaign := staircase([*STAIRCASE, (214.5, 1)], material="metal")).save(tmp_path / "c")
    with_it = campaign.estimate().lower_bound
    campaign.correct("A13", void=True, reason="broke at the grip")
    found = campaign.estimate()
    (text,) = (text for text in found.alarms if "1 failure was voided (A13)" in text)
    assert found.lower_bound > 1.05 * with_it
    assert float(text.split("would be ")[1].split()[0]) == pytest.approx(with_it, rel=0.02)
    cli("export", "c", "-o", "c.csv")
    assert any("voided" in text for text in fit("c.csv", engine="fast").estimate().warnings)


def test_advice_stands_after_a_correction_and_says_so():
    campaign = staircase(STAIRCASE[:3])
    assert campaign.recommend().stress == 262.5
    campaign.correct("A3", failures=0, reason="it had not cracked")
    step = campaign.recommend()
    assert (step.stress, "`aim_again`" in step.warnings[0]) == (262.5, True)
    assert campaign.recommend(aim_again=True).stress == 286.5


def test_a_corrected_outcome_is_given_no_life_that_flatters_it():
    campaign = Campaign(300, life=1e7, **FAST)
    campaign.record(0, specimens=1, specimen_id="A")
    campaign.record(1, cycles=3e5, specimen_id="B")
    assert campaign.correct("A", failures=1, reason="found cracked").cycles is None
    assert campaign.correct("B", failures=0, reason="the rig tripped").cycles == 3e5
    assert campaign.correct("B", cycles=4e5, reason="misread").cycles == 4e5


def test_a_retest_follows_its_run_out():
    campaign = Campaign(300, design="direct", **FAST)
    campaign.record(0, specimens=1, stress=280, specimen_id="A")
    campaign.record(1, stress=340, specimen_id="A", retest=True)
    with pytest.raises(InputError, match="entry 2, 3"):
        campaign.correct("A", stress=270, reason="slip")
    for change in ({"failures": 1}, {"void": True}, {"new_id": "B"}):
        with pytest.raises(InputError, match="Void the retest first"):
            campaign.correct(entry=2, reason="slip", **change)
    campaign.correct(entry=2, stress=270, reason="slip")
    assert [(g.stress, g.survived) for g in campaign.groups] == [(270, None), (340, 270)]


def test_strengths_and_screened_parts_are_corrected_in_their_own_terms():
    campaign = Campaign(50, measured=True, **FAST, **SURVEY)
    campaign.record(strengths={"P1": 31.2, "P2": 40})
    assert campaign.correct("P1", strength=32.1, reason="swapped digits").stress == 32.1
    assert campaign.correct(entry="2.2", new_id="P20", reason="label").reading == 20
    assert not campaign.correct("P20", failures=0, reason="it slipped out").is_strength
    campaign.lose("P3")
    for change, cause in (({"failures": 1}, "--strength"), ({"new_id": "P3"}, "lost and tested")):
        with refused(cause):
            campaign.correct("P20", reason="slip", **change)


@pytest.mark.parametrize("mended_too", [False, True])
def test_a_sheet_is_known_again_whether_or_not_it_was_corrected_too(cli, table, mended_too):
    cli("init", "c", "--first-stress", 260, "--design", "direct")
    cli("record", "c", "--from", table(STAIRCASE_CSV))
    cli("correct", "c", "--entry", "2.8", "--stress", 268.5, "--reason", "swapped digits")
    cli("correct", "c", "--entry", "2.1", "--void", "--reason", "grip")
    sheet = STAIRCASE_CSV.replace("286.5", "268.5") if mended_too else STAIRCASE_CSV
    cli("record", "c", "--from", table(sheet + "240,0\n"), "--only-new")
    assert len(Campaign.open("c").groups) == len(STAIRCASE)


@pytest.mark.slow
@pytest.mark.guard
def test_details_stay_text_change_no_figure_and_open_the_report(cli, tmp_path, table):
    staircase().save(tmp_path / "c")
    before = Campaign.open("c").estimate()
    cli("details", "c", "--material", "metal", "--lot", "007", "--tested-by", "<b>=1+1")
    shown = json.loads(cli("details", "c", "--material", "", "--json").out)["details"]
    assert (shown, Campaign.open("c").estimate()) == (
        {"lot": "007", "tested_by": "<b>=1+1"},
        before,
    )
    cli(
        "report",
        "c",
        "-o",
        "r.html",
        "--material",
        "metal",
        "--detail",
        "rig=Rig 2",
        "--engine",
        "fast",
    )
    page = (tmp_path / "r.html").read_text("utf-8").partition("<body>")[2]
    order = ["007", "Rig 2", "&lt;b&gt;=1+1", "Design to", "Prepared by", "A12", "Appendix"]
    assert sorted(order, key=page.index) == order
    cli("report", table(STAIRCASE_CSV), "-o", "t.html", "--engine", "fast", "--detail", "lot=K9")
    assert "<dd>K9</dd>" in (tmp_path / "t.html").read_text("utf-8")
    assert "stress_ratio" in cli("report", "c", "-o", "r.html", "--detail", "R=1", status=2).err


@pytest.mark.parametrize("total", [1, 4, 23])
@pytest.mark.parametrize(
    "settings", [{}, {"design": "direct"}, {"design": "staircase", "step": 20}, SURVEY]
)
@pytest.mark.slow
@pytest.mark.guard
def test_any_number_of_specimens_is_tested_exactly(total, settings):
    campaign, rng = Campaign(380, total=total, **FAST, **settings), np.random.default_rng(0)
    while settings is SURVEY and not campaign.done:
        campaign.record(failed=campaign.recommend().parts[:1])
    run_to_end(campaign, STEEL, rng)
    sizes = [sum(g.specimens for g in stage) for stage in campaign.logbook.state().progress.stages]
    assert (sum(sizes), max(sizes) - min(sizes) <= 1) == (total, True)


def test_a_total_takes_no_specimens_and_an_even_one_needs_no_new_format():
    with pytest.raises(InputError, match="not both"):
        Campaign(380, total=23, specimens=23)
    assert Campaign(**vars(own := Campaign(380, total=23).settings)).settings == own
    assert Campaign(380, total=20).logbook.journal.entries[0]["format"] == 1


def test_a_campaign_finished_early_says_so_and_can_go_on(cli, tmp_path):
    staircase().save(tmp_path / "c")
    cli("finish", "c", "--now")
    campaign = Campaign.open("c")
    assert campaign.done
    assert report_of(campaign).record.facts["Campaign"].endswith("it was finished by hand")
    cli("finish", "c", "--precision", 0)
    assert not campaign.done


@pytest.mark.parametrize(("answer", "saved"), [(False, 0), (True, 1)])
def test_a_person_is_asked_before_an_odd_stress_is_saved(cli, monkeypatch, answer, saved):
    cli("init", "c", "--first-stress", 500, "--max-stress", 600)
    asked = []
    monkeypatch.setattr(output.typer, "confirm", lambda text: asked.append(text) or answer)
    for stream in (sys.stdin, sys.stdout):
        monkeypatch.setattr(stream, "isatty", lambda: True)
    cli("record", "c", "--failures", 1, "--stress", 610, status=0 if answer else 2)
    assert asked == ["610 is above the rig's highest stress, 600. Save it anyway?"]
    assert len(Campaign.open("c").groups) == saved


def test_a_program_is_warned_instead_and_marks_between_thousands_are_read(cli):
    cli("init", "c", "--first-stress", 500, "--max-stress", 600, "--life", "500.000")
    said = cli("record", "c", "--failures", 1, "--stress", 4000, "--cycles", "120.000")
    assert "above the rig's highest" in said.err
    assert "far from" in cli("correct", "c", "--entry", 2, "--stress", 40, "--reason", "x").err
    campaign = Campaign.open("c")
    assert (campaign.settings.life, campaign.groups[0].cycles) == (5e5, 1.2e5)


def test_decimals_in_a_life_never_multiply_it(cli):
    cli("init", "millions", "--first-stress", 500, "--life", 10)
    cli("record", "millions", "--failures", 1, "--stress", 500, "--cycles", "2.345")
    assert Campaign.open("millions").groups[0].cycles == 2.345
    cli("correct", "millions", "--entry", 2, "--cycles", "2.125", "--reason", "x")
    assert Campaign.open("millions").groups[0].cycles == 2.125
    assert typed_cycles({"n": "2.345"}, "n", "Cycles", life=10) == 2.345
    for text in ("500,000.000", "500.000,000", "500 000", "500.000"):
        assert typed_cycles({"n": text}, "n", "Cycles", life=1e7) == 5e5


def test_advice_that_needs_no_sampling_gets_none(monkeypatch):
    from bayes_split.inference import history

    engines, usual = [], history._engine
    monkeypatch.setattr(history, "_engine", lambda name, _: engines.append(name) or usual(name, {}))
    for settings in ({"design": "staircase", "step": 9}, {"design": "direct"}, {}):
        campaign = Campaign(380, **settings)
        campaign.recommend()
        campaign.record(0, specimens=1)
        assert campaign.recommend() == campaign.recommend()
    assert set(engines) == {"fast"}
