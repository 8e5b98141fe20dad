"""A specimen is its lot and its id, and counts once."""

import json

import pytest

from bayes_split import Campaign, Group, InputError, fit, read_trials
from bayes_split.reporting.report import report_of

FAST = {"engine": "fast"}
SURVEY = {"survey": {f"P{i}": i for i in range(40)}, "weak": "low"}
#: Two heats that each number their specimens from 1: (id, stress, cycles).
STRONG = [(1, 210, 1e7), (2, 220, 1e7), (3, 230, 1e7), (4, 270, 9e5), (5, 250, 3e6)]
WEAK = [(1, 220, 8e5), (2, 230, 6e5), (3, 240, 3e5), (4, 200, 1e7), (5, 210, 2e6)]


def heats(heading="heat"):
    rows = [(heat, *row) for heat, own in (("H1", STRONG), ("H2", WEAK)) for row in own]
    lines = (f"{heat},{name},{s},{n:.0f},{int(n < 1e7)}\n" for heat, name, s, n in rows)
    return f"{heading},specimen,stress,cycles,failed\n" + "".join(lines)


def alarms(estimate):
    return " ".join(estimate.alarms)


@pytest.mark.parametrize("heading", ["heat", "supplier"])
def test_lots_that_number_their_specimens_anew_lose_no_failure(table, heading):
    path = table(heats(heading))
    found = fit(path, life=1e7, **FAST).estimate()
    unnamed = fit(read_trials(path, lives=True, id_column="none"), life=1e7, **FAST).estimate()
    assert (found.specimens, found.failures, found.lower_bound) == (10, 6, unnamed.lower_bound)


def test_a_campaign_keeps_the_lots_and_dates_of_its_sheet(cli, table):
    sheet = "".join(f"{line},2026-03-{day:02}\n" for day, line in enumerate(heats().splitlines()))
    cli("init", "c", "--first-stress", 230, "--life", 1e7, "--engine", "fast")
    cli("record", "c", "--from", table(sheet.replace("2026-03-00", "test date"), "heats.csv"))
    campaign = Campaign.open("c")
    assert (campaign.estimate().specimens, campaign.estimate().failures) == (10, 6)
    assert all(text in cli("log", "c").out for text in ("H2", "2026-03-10", "heats.csv"))
    cli("export", "c", "-o", "out.csv")
    assert [(g.lot, g.date) for g in read_trials("out.csv")] == [
        (g.lot, g.date) for g in campaign.groups
    ]
    retest = ["record", "c", "--retest", "--id", 1, "--stress", 260, "--failures", 1]
    assert "Say which was retested, with --lot" in cli(*retest, status=2).err
    assert "has failed" in cli(*retest, "--lot", "H2", status=2).err
    assert "a retest after 210" in cli(*retest, "--lot", "H1").out
    typed = ["record", "c", "--id", 1, "--failures", 0, "--specimens", 1]
    assert "--lot" in cli(*typed, status=2).err
    cli(*typed, "--lot", "H3")
    assert Campaign.open("c").estimate().specimens == 11


@pytest.mark.parametrize(
    "command",
    ["fit --life 1e7", "fit --method mle", "life --material metal", "fit --life 1e7 --by x"],
)
def test_a_guessed_retest_that_drops_a_failure_is_an_alarm(cli, table, command):
    rows = [*STRONG, *((name + 10, *rest) for name, *rest in WEAK), (1, 300, 1e5)]
    text = "id,stress,cycles,failed,x,note\n" + "\n".join(
        f"{name},{s},{n},{int(n < 1e7)},1," for name, s, n in rows
    )
    name, *flags = command.split()
    flags += [] if "mle" in flags else ["--engine", "fast"]
    assert "Check this first: 1 failure left out" in cli(name, table(text), *flags).out
    assert "failure left out" not in cli(name, table(text + "retest"), *flags).out


def test_a_guess_among_groups_is_an_alarm_too_but_a_stated_retest_is_none():
    first = [Group(s, 1, int(n < 1e7), specimen_id=str(name), cycles=n) for name, s, n in STRONG]
    for survived, alarmed in ((None, True), (210, False)):
        retest = Group(300, 1, 1, specimen_id="1", cycles=1e5, survived=survived)
        found = fit([*first, retest], life=1e7, **FAST).estimate()
        assert ("failure left out" in alarms(found)) == alarmed


def test_ids_that_cannot_be_specimens_drop_no_failure():
    rows = [*STRONG, *WEAK, (6, 260, 1e6), (6, 250, 4e5)]
    groups = [Group(s, 1, int(n < 1e7), specimen_id=str(name), cycles=n) for name, s, n in rows]
    assert fit(groups, life=1e7, **FAST).estimate().failures == 8


def test_rows_pasted_twice_are_an_alarm(table):
    rows = "".join(f"S{name},{s},{int(n < 1e7)}\n" for name, s, n in STRONG)
    found = fit(table("id,stress,failed\n" + 2 * rows), **FAST).estimate()
    assert "more than once for 5 specimens" in alarms(found)


@pytest.mark.parametrize("flags", [[], ["--step", 20]])
def test_an_export_with_retests_or_steps_fits_to_the_same_answer(cli, table, flags):
    if flags:
        source = table(
            "id,stress (MPa)\n" + "".join(f"S{i},{300 + i % 4 * 20}\n" for i in range(9))
        )
    else:
        retested("c").record(0, specimens=1, stress=300, specimen_id="B")
        source = "c"
    cli("export", source, "-o", "out.csv", *flags)
    own, again = (
        json.loads(cli("fit", *arguments, "--engine", "fast", "--json").out)
        for arguments in ([source, *flags], ["out.csv"])
    )
    assert [again[key] for key in ("lower_bound", "specimens")] == [
        own[key] for key in ("lower_bound", "specimens")
    ]


def retested(path=None):
    campaign = Campaign(300, design="direct", unit="MPa", **FAST)
    campaign.record(0, specimens=1, stress=280, specimen_id="A")
    campaign.record(1, stress=340, specimen_id="A", retest=True)
    if path:
        campaign.save(path)
    return campaign


@pytest.mark.parametrize(
    "change", [{"failures": 1}, {"void": True}, {"new_id": "B"}, {"stress": 350}]
)
def test_a_retest_cannot_be_restored_without_its_run_out(change):
    campaign = retested()
    campaign.correct(entry=3, void=True, reason="slip")
    campaign.correct(entry=2, reason="slip", **change)
    with pytest.raises(InputError, match="needs its run-out"):
        campaign.correct(entry=3, reason="restore")


def test_a_restored_retest_follows_what_its_run_out_has_become():
    campaign = retested()
    campaign.correct(entry=3, void=True, reason="slip")
    campaign.correct(entry=2, stress=270, reason="slip")
    assert campaign.correct(entry=3, reason="restore").survived == 270
    campaign.correct(entry=2, lot="H7", reason="from the label")
    assert [group.lot for group in campaign.groups] == ["H7", "H7"]


def test_a_voided_retest_that_failed_is_weighed():
    campaign = retested()
    campaign.record(1, specimens=1, stress=350)
    campaign.correct(entry=3, void=True, reason="grip")
    assert "1 failure was voided (A)" in " ".join(campaign.estimate().warnings)


@pytest.mark.parametrize("settings", [SURVEY, {"design": "staircase", "step": 20}])
def test_a_retest_uses_no_specimen_and_the_advice_stands(settings):
    campaign = Campaign(380, total=5, stages=1, **FAST, **settings)
    for number in range(4):
        name = str((campaign.recommend().parts or [f"S{number}"])[0])
        campaign.record(number % 2, specimens=1, specimen_id=name)
    before, first = campaign.recommend(), campaign.groups[0].specimen_id
    campaign.record(1, stress=500, specimen_id=first, retest=True)
    after = campaign.recommend()
    assert (campaign.done, after.stress, after.parts) == (False, before.stress, before.parts)
    if "design" in settings:
        assert campaign.recommend(aim_again=True).stress == before.stress


@pytest.mark.slow
@pytest.mark.guard
def test_a_lost_part_has_its_reason_and_can_be_corrected_voided_and_found(cli):
    Campaign(380, **FAST, **SURVEY).save("c")
    cli("record", "c", "--lost", "P3", "--note", "dropped in the yard")
    assert "P3     lost" in cli("log", "c").out
    assert "lost already" in cli("record", "c", "--lost", "P3", status=2).err
    assert (
        "P4 lost (dropped"
        in cli("correct", "c", "--id", "P3", "--new-id", "P4", "--reason", "x").out
    )
    cli("correct", "c", "--id", "P4", "--void", "--reason", "x")
    campaign = Campaign.open("c")
    assert campaign.logbook.state().lost == []
    cli("correct", "c", "--id", "P4", "--reason", "it is lost after all")
    assert campaign.logbook.state().lost == ["P4"]
    campaign.record(parts=["P4", "P5"], failed=["P5"])
    assert (
        campaign.logbook.state().lost,
        campaign.correct("P4", stress=370, reason="x").stress,
    ) == (
        [],
        370,
    )
    page = report_of(campaign).html().decode()
    assert all(text in page for text in ("found again: entry 6", "dropped in the yard"))
    assert "could not be tested" not in page
    with pytest.raises(InputError, match="lost and tested"):
        campaign.lose("P5")


def test_a_stage_that_is_added_after_an_excess_gives_a_next_test():
    campaign = Campaign(300, design="direct", total=5, **FAST)
    campaign.record_table([Group(290 + i, 1, i % 2) for i in range(12)])
    assert campaign.done
    campaign.extend()
    assert (campaign.done, campaign.recommend().stage) == (False, 6)


def test_an_old_record_that_is_impossible_can_still_be_added_to_and_mended():
    campaign = retested()
    now = {"stress": 280.0, "specimens": 1, "failures": 1, "specimen_id": "A"}
    change = {"entry": 2, "row": 1, "was": None, "now": now}
    campaign.logbook.journal.append({"type": "correction", "changes": [change], "reason": "old"})
    campaign.record(0, specimens=1, specimen_id="B")
    campaign.correct(entry=3, void=True, reason="it cannot be")
    assert [group.specimen_id for group in campaign.groups] == ["A", "B"]


def test_an_old_export_of_strengths_with_no_settings_is_still_strengths(table):
    header = "stage,stress,specimens,failures,weakened_to,specimen_id,note,is_strength\n"
    found = read_trials(table(header + "1,310.0,1,1,,,,1.0\n1,500.0,1,0,,,,\n"))
    assert found.groups == [Group.measured(310), Group(500, 1, 0)]
