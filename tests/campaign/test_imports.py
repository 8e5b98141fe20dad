"""An import sets each row of a sheet beside the record: new, known or changed."""

import json
import sys
from collections import Counter
from dataclasses import replace

import pytest
from support import STAIRCASE, STAIRCASE_CSV, STAIRCASE_GROUPS, refused

from bayes_split import Campaign, Group, InputError, fit
from bayes_split.app.cli import output

COUNTS = [
    Group(
        stress, sum(s == stress for s, _ in STAIRCASE), sum(k for s, k in STAIRCASE if s == stress)
    )
    for stress in sorted({stress for stress, _ in STAIRCASE})
]
LIVES = [Group(s, 1, int(n < 1e7), cycles=n) for s, n in ((330, 7e5), (320, 2e6), (310, 1e7))]


def started(groups=STAIRCASE_GROUPS, **settings):
    campaign = Campaign(260, design="direct", engine="fast", **settings)
    campaign.record_table(groups, "first.csv")
    return campaign


def named(groups, letter="A"):
    return [replace(group, specimen_id=f"{letter}{i}") for i, group in enumerate(groups, 1)]


def specimens(groups):
    tally = Counter()
    for group in groups:
        tally[group.stress, True] += group.failures
        tally[group.stress, False] += group.specimens - group.failures
    return +tally


@pytest.mark.parametrize("first", [STAIRCASE_GROUPS, COUNTS, named(STAIRCASE_GROUPS)])
@pytest.mark.parametrize(
    "again", [STAIRCASE_GROUPS[:5], STAIRCASE_GROUPS[::-1], COUNTS, named(STAIRCASE_GROUPS)]
)
def test_the_same_results_in_any_form_are_known(first, again):
    with pytest.raises(InputError, match="no new row"):
        started(first).record_table(again, only_new=True)


@pytest.mark.parametrize("first", [STAIRCASE_GROUPS, COUNTS, named(STAIRCASE_GROUPS)])
@pytest.mark.parametrize("form", ["specimens", "counts"])
@pytest.mark.parametrize("change", [{"stress": 255.5}, {"failures": 1}])
def test_a_changed_cell_is_offered_as_a_correction_and_never_doubles(first, form, change):
    sheet = [replace(STAIRCASE_GROUPS[0], **change), *STAIRCASE_GROUPS[1:]]
    if form == "counts":
        tally = specimens(sheet)
        levels = {stress for stress, _ in tally}
        sheet = [Group(s, tally[s, True] + tally[s, False], tally[s, True]) for s in sorted(levels)]
    campaign = started(first)
    for flags in ({}, {"only_new": True}):
        with refused("--changed correct"):
            campaign.record_table(sheet, **flags)
    campaign.record_table(sheet, changed="correct")
    assert specimens(campaign.groups) == specimens(sheet)


def test_a_changed_row_can_be_skipped_or_taken_as_a_further_test():
    odd, extra = Group(255.5, 1, 0), Group(300, 1, 1)
    sheet = [odd, *STAIRCASE_GROUPS[1:], extra]
    assert started().record_table(sheet, changed="skip") == [extra]
    assert started().record_table(sheet, changed="new") == [odd, extra]
    with pytest.raises(InputError, match="leave out"):
        started().record_table(sheet, changed="new", again=True)


def test_results_typed_by_hand_are_known_in_the_sheet():
    campaign, more = started(), [Group(320, 1, 1), Group(240, 1, 0), Group(245, 1, 0)]
    for group in more[:2]:
        campaign.record(group.failures, specimens=1, stress=group.stress)
    assert campaign.record_table([*STAIRCASE_GROUPS, *more], only_new=True) == more[2:]


def test_ids_settle_which_rows_are_new_with_no_flag():
    sheet = named(STAIRCASE_GROUPS[:7])
    campaign = started(sheet[:4])
    for group in sheet[4:6]:
        campaign.record(
            group.failures, specimens=1, stress=group.stress, specimen_id=group.specimen_id
        )
    assert campaign.record_table(sheet) == sheet[6:]
    assert len(campaign.record_table(named(STAIRCASE_GROUPS[:7], "B"))) == 7


def test_a_corrected_id_is_a_change():
    campaign, sheet = started(named(STAIRCASE_GROUPS)), named(STAIRCASE_GROUPS)
    sheet[2] = replace(sheet[2], specimen_id="A33")
    assert (campaign.record_table(sheet, changed="correct"), campaign.groups) == ([], sheet)


def test_lives_tell_rows_apart_in_any_order():
    shorter = [Group(330, 1, 1, cycles=3e5), Group(320, 1, 1, cycles=9e5)]
    sheet = sorted([*LIVES, *shorter], key=lambda group: (group.stress, group.cycles))
    assert set(started(LIVES, life=1e7).record_table(sheet, only_new=True)) == set(shorter)


def test_a_life_that_was_not_typed_is_offered():
    campaign = Campaign(300, life=1e7, engine="fast")
    campaign.record(1, specimens=1, stress=330, specimen_id="A1")
    campaign.record_table(named(LIVES), changed="correct")
    assert campaign.groups == named(LIVES)


def test_a_separate_sheet_that_agrees_by_chance_is_added_with_an_alarm(cli, table):
    started(STAIRCASE_GROUPS[:6]).save("c")
    later = table("stress,failed\n" + "".join(f"{s},{k}\n" for s, k in STAIRCASE[6:]))
    assert "only look alike" in cli("record", "c", "--from", later, "--only-new", status=2).err
    assert "Check this first: Every row" in cli("record", "c", "--from", later).out
    assert Campaign.open("c").groups == STAIRCASE_GROUPS


def test_a_campaign_knows_its_own_export_with_retests_and_all(cli):
    campaign = started(named(LIVES), life=1e7)
    campaign.record(1, stress=380, cycles=1e5, specimen_id="A3", retest=True)
    campaign.save("c")
    cli("export", "c", "-o", "out.csv")
    assert "0 new, 4 known" in cli("record", "c", "--from", "out.csv", status=2).err


def test_ids_that_repeat_impossibly_in_a_sheet_are_refused():
    with pytest.raises(InputError, match="'A1' has two results"):
        started(2 * named(STAIRCASE_GROUPS))


def test_the_terminal_shows_the_rows_before_it_saves_and_asks_a_person(cli, table, monkeypatch):
    started().save("c")
    sheet = table(STAIRCASE_CSV.replace("250.5,0", "255.5,0", 1) + "300,1\n")
    rows = json.loads(cli("record", "c", "--from", sheet, "--dry-run", "--json").out)["rows"]
    assert (rows[0], rows[-1]["status"]) == (
        {"row": 2, "status": "changed", "entries": ["2.1"]},
        "new",
    )
    assert Campaign.open("c").groups == STAIRCASE_GROUPS
    monkeypatch.setattr(output.typer, "prompt", lambda text: "correct")
    for stream in (sys.stdin, sys.stdout):
        monkeypatch.setattr(stream, "isatty", lambda: True)
    printed = cli("record", "c", "--from", sheet)
    assert "1 new, 11 known, 1 changed" in printed.err
    assert "Reason: changed in results.csv" in printed.out
    assert [group.stress for group in Campaign.open("c").groups[::12]] == [255.5, 300]


LOG = [
    "Specimen,Stress (MPa),Cycles,Result,Note",
    "A1,310,800000,failed,",
    "A2,300,2400000,failed,",
    "A3,290,10000000,run-out,",
    "A4,300,10000000,run-out,",
    "A5,320,400000,failed,",
]
A6 = "A6,280,10000000,run-out,"


@pytest.fixture
def log(cli, table):
    """Start a campaign from the log. Return a function that imports the log with changes."""

    def imported(*flags, add=(), swap=(), ids=True, status=0):
        text = "\n".join([*LOG, *add])
        for old, new in swap:
            text = text.replace(old, new)
        lines = [line if ids else line.partition(",")[2] for line in text.splitlines()]
        return cli("record", "c", "--from", table("\n".join(lines)), *flags, status=status)

    Campaign(300, life=1e7, material="metal", engine="fast").save("c")
    return imported


def lives():
    return sorted(group.cycles for group in Campaign.open("c").groups)


@pytest.mark.parametrize("ids", [True, False])
@pytest.mark.parametrize("stress", [343, 280])
def test_a_typed_failure_is_never_taken_for_an_unrelated_new_row(log, ids, stress):
    log(ids=ids)
    Campaign.open("c").record(1, specimens=1, stress=stress, cycles=210_000)
    printed = log("--changed", "correct", add=[A6], swap=[("2400000", "2140000")], ids=ids)
    assert "1 new, 4 known, 1 changed" in printed.err
    assert "Not in this sheet, and kept: entry 3." in printed.err
    assert ("counts twice" in printed.out) == (stress == 280)
    assert lives() == [2.1e5, 4e5, 8e5, 2.14e6, 1e7, 1e7, 1e7]


def test_a_typed_failure_is_known_by_its_life_though_its_stress_was_mistyped(log):
    log()
    Campaign.open("c").record(1, specimens=1, stress=334, cycles=210_123)
    log("--changed", "correct", add=["A6,343,210123,failed,"])
    assert [(g.specimen_id, g.stress) for g in Campaign.open("c").groups[5:]] == [("A6", 343)]


def test_a_row_that_is_gone_is_not_corrected_by_another_that_is_new(log):
    log(ids=False)
    printed = log("--only-new", swap=[(LOG[5], A6)], ids=False)
    assert "The sheet lacks entry 2.5" in printed.out
    assert lives() == [4e5, 8e5, 2.4e6, 1e7, 1e7, 1e7]


TWO_CHANGES = [("2400000", "2140000"), ("800000", "880000")]


def test_each_changed_row_has_its_own_choice(log):
    log()
    assert "--changed 2=correct,3=skip" in log(swap=TWO_CHANGES, status=2).err
    assert "(entry 2.1)" in log("--changed", "3=correct", swap=TWO_CHANGES, status=2).err
    assert "not changed" in log("--changed", "correct,4=skip", swap=TWO_CHANGES, status=2).err
    assert "correct or skip" in log("--changed", "skip,3=new", swap=TWO_CHANGES, status=2).err
    log("--changed", "skip,3=correct", swap=TWO_CHANGES)
    assert lives()[:3] == [4e5, 8e5, 2.14e6]


def test_a_person_is_asked_row_by_row(log, monkeypatch):
    log()
    answers = iter(["yes", "skip", "correct"])
    monkeypatch.setattr(output.typer, "prompt", lambda text: next(answers))
    for stream in (sys.stdin, sys.stdout):
        monkeypatch.setattr(stream, "isatty", lambda: True)
    log(swap=TWO_CHANGES)
    assert lives()[:3] == [4e5, 8e5, 2.14e6]


def test_a_row_that_only_looks_recorded_can_be_a_further_test():
    campaign = started(named(LIVES), life=1e7)
    campaign.record(1, specimens=1, stress=340)
    sheet = named([*LIVES, Group(340, 1, 1)])
    assert campaign.record_table(sheet, changed={4: "new"}) == sheet[3:]


@pytest.mark.parametrize("ids", [True, False])
@pytest.mark.parametrize("invalid", ["400000,failed,broke at grip - invalid", "400000,invalid,"])
def test_a_row_that_became_invalid_is_offered_as_a_void_and_then_as_a_restoration(
    log, ids, invalid
):
    log(ids=ids)
    marked = {"swap": [("320,400000,failed,", f"320,{invalid}")], "add": [A6], "ids": ids}
    assert "which voids entry 2.5" in log("--voided", "skip", **marked, status=2).err
    log("--voided", "skip", "--changed", "correct", **marked)
    assert lives() == [8e5, 2.4e6, 1e7, 1e7, 1e7]
    assert Campaign.open("c").logbook.state().voided_failures[0].cycles == 4e5
    assert "no new row" in log("--voided", "skip", **marked, status=2).err
    assert "restores the void entry 2.5" in log(add=[A6], ids=ids, status=2).err


def test_a_restoration_is_shown_first(log):
    log()
    Campaign.open("c").correct("A2", void=True, reason="grip")
    printed = log("--changed", "correct", "--dry-run", swap=TWO_CHANGES)
    assert printed.err.index("correcting it restores it") < printed.err.index("entry 2.1 has")
    assert "Row 3 restores entry 2.2, which was voided: grip." in printed.out


def test_an_import_is_one_step_to_undo(log, cli):
    log()
    before = Campaign.open("c").groups
    log("--changed", "correct", add=[A6], swap=TWO_CHANGES)
    printed = cli("undo", "c").out
    assert ("Took back entry 3" in printed, "Took back entry 4" in printed) == (True, True)
    assert Campaign.open("c").groups == before
    cli("undo", "c")
    assert Campaign.open("c").groups == []


@pytest.mark.parametrize("name", ["", "X"])
def test_an_undone_failure_raises_the_alarm_that_a_void_does(name):
    def missing(campaign):
        answers = campaign.estimate(), fit(campaign.to_frame(), engine="fast").estimate()
        return [[a for a in one.alarms if a.code == "missing-results"] for one in answers]

    undone, voided = started(material="metal"), started(material="metal")
    for campaign in (undone, voided):
        campaign.record(1, specimens=1, stress=200, specimen_id=name)
    undone.undo()
    voided.correct(entry=3, void=True, reason="grip")
    (own,), (exported,) = missing(undone)
    assert own == exported == missing(voided)[0][0].replace("voided", "undone")
    undone.record(0, specimens=1, stress=240)
    assert all(missing(undone))
    undone.record(1, specimens=1, stress=200, specimen_id=name)
    assert not any(missing(undone))


def test_a_slip_that_is_undone_and_entered_again_leaves_no_alarm():
    campaign = started()
    campaign.record(1, specimens=1, stress=200)
    campaign.undo()
    campaign.record(1, specimens=1, stress=290)
    assert campaign.logbook.state().voided_failures == []


def test_a_log_whose_ids_changed_their_form_is_not_doubled(log):
    log(swap=[("\nA", "\n")])
    as_pandas = [(f"\nA{number}", f"\n{number}.0") for number in range(1, 6)]
    assert "1 new, 5 known" in log(add=[",280,10000000,run-out,"], swap=as_pandas).err
    assert "0 new, 0 known, 5 changed" in log(status=2).err
    log("--changed", "correct")
    assert [g.specimen_id for g in Campaign.open("c").groups] == ["A1", "A2", "A3", "A4", "A5", ""]


def test_a_typed_run_out_is_offered_as_a_void_when_its_row_becomes_invalid(log):
    log()
    Campaign.open("c").record(0, specimens=1, stress=280, cycles=1e7)
    assert "voids entry 3" in log("--voided", "skip", add=[A6 + "invalid"], status=2).err


def test_python_is_warned_of_rows_that_may_count_twice(table):
    later = table("stress,failed\n" + "".join(f"{s},{k}\n" for s, k in STAIRCASE[6:]))
    with pytest.warns(UserWarning, match="same values as recorded"):
        started(STAIRCASE_GROUPS[:6]).record_table(later)
