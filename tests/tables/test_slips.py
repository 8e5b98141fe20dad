"""Tables that invite a wrong reading: each is read rightly, asked about, or loudly doubted."""

import json
import math

import numpy as np
import pytest
from support import STAIRCASE, refused

from bayes_split import Group, InputError, read_trials
from bayes_split.core.alarms import Alarm
from bayes_split.core.messages import in_flags
from bayes_split.life import read_lives
from bayes_split.tables import read_strengths

FAILURES = [failed for _, failed in STAIRCASE]
LIVES = [(300, 2.1e4), (300, 3.4e4), (260, 7.2e4), (260, 1.1e5), (220, 3.1e5), (220, 4.4e5)]


def written(header, yes="1", no="0"):
    return header + "\n" + "".join(f"{s},{yes if k else no}\n" for s, k in STAIRCASE)


def failures_of(path, **options):
    return [group.failures for group in read_trials(path, **options)]


def alarms(read):
    return [text for text in read.warnings if isinstance(text, Alarm)]


@pytest.mark.parametrize(
    ("wanted", "other"),
    [("304L", "304H"), ("7075-T6", "7075-T73"), ("1A", "1B"), ("17-4PH", "17-7PH"), ("2", "2b")],
)
def test_a_label_is_text_unless_it_is_wholly_a_number(table, wanted, other):
    rows = "".join(f"{name},{s},{k}\n" for name in (wanted, other) for s, k in STAIRCASE)
    path = table(f"alloy,stress,failed\n{rows}")
    assert failures_of(path, where=f"alloy={wanted}") == FAILURES
    assert any("2 values" in text for text in read_trials(path).warnings)


@pytest.mark.parametrize(
    ("header", "yes", "no", "quantity"),
    [
        ("Impact velocity (m/s),Result", "CP", "PP", "velocity"),
        ("Strike velocity (ft/s),Penetration", "complete", "partial", "velocity"),
        ("Drop height (cm),Outcome", "go", "no-go", "height"),
        ("Drop height (cm),Outcome", "Fire", "No fire", "height"),
        ("Voltage (kV),Result", "breakdown", "withstand", "voltage"),
        ("Peak (kV),Flashover", "yes", "no", "voltage"),
        ("Flaw size (mm),Result", "hit", "miss", "flaw size"),
        ("Crack length (mm),hit/miss", "1", "0", "crack length"),
        ("Dose (mg/kg),Outcome", "died", "lived", "dose"),
        ("Concentration (ppm),Affected", "1", "0", "concentration"),
        ("Strain amplitude (%),Result", "failed", "run-out", "strain"),
    ],
)
def test_other_trades_need_no_flags(table, header, yes, no, quantity):
    read = read_trials(table(written(header, yes, no)))
    assert ([group.failures for group in read], read.quantity) == (FAILURES, quantity)


def test_the_answer_names_the_tables_own_quantity(cli, table, tmp_path):
    path = table(written("Strain (%),failed"))
    printed = cli("report", path, "-o", "r.html", "--engine", "fast").out
    assert "Median strain" in printed
    assert ">Strain (%)</th>" in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("yes", "no"), [("fired", "failed"), ("go", "fail"), ("detonated", "pass"), ("hit", "failed")]
)
def test_beside_a_wanted_response_a_verdict_is_asked_about(table, yes, no):
    path = table(written("height,result", yes, no))
    with pytest.raises(InputError, match="mean a failure or a run-out"):
        read_trials(path)
    assert failures_of(path, failure_value=yes) == FAILURES


@pytest.mark.parametrize(
    ("yes", "no"), [("+", "-"), ("+", "–"), ("crack", "none"), ("x", ""), ("✓", "")]
)
def test_a_dash_or_a_blank_beside_one_mark_is_the_other_outcome(table, yes, no):
    path = table(written("stress,result", yes, no))
    assert failures_of(path, failure_value=yes) == FAILURES
    try:
        assert failures_of(path) == FAILURES
    except InputError as error:
        assert "--failure-value" in in_flags(error.message)


def test_a_blank_beside_a_ticked_run_out_is_a_failure(table):
    rows = "".join(f"{s},{n},\n" for s, n in LIVES) + "200,1e7,y\n190,1e7,y\n"
    lives = read_lives(table(f"stress,cycles,runout\n{rows}"))
    assert lives.failed.tolist() == [True] * 6 + [False] * 2


@pytest.mark.parametrize("name", ["cut angle", "Cut depth (mm)", "cut", "cutoff", "weakening"])
def test_a_column_that_raises_the_bound_is_never_guessed(table, name):
    path = table(f"{name},stress,failed\n" + "".join(f"300,{s},{k}\n" for s, k in STAIRCASE))
    try:
        assert {group.weakened_to for group in read_trials(path)} == {None}
    except InputError as error:
        assert "--weakened-column none" in in_flags(error.message)
    assert {group.weakened_to for group in read_trials(path, weakened_column="1")} == {300}


@pytest.mark.parametrize(
    ("name", "kept", "gone"),
    [
        ("note", "", "invalid: grip slipped"),
        ("comment", "small void at origin", "VOID"),
        ("valid", "yes", "no"),
        ("excluded", "", "x"),
        ("remark", "", "do not use"),
    ],
)
def test_a_cancelled_row_is_asked_about(table, name, kept, gone):
    rows = "".join(f"{s},{k},{kept}\n" for s, k in STAIRCASE) + f"290,0,{gone}\n"
    path = table(f"stress,failed,{name}\n{rows}")
    with refused(r"row 14 \(cancelled.*--voided skip"):
        read_trials(path)
    assert failures_of(path, voided="skip") == FAILURES
    assert failures_of(path, voided="keep") == [*FAILURES, 0]


@pytest.mark.parametrize("name", ["dataset id", "rig", "operator", "source", "xyz"])
def test_unlike_series_are_found_under_any_heading(table, name):
    def two(factor):
        rows = (f"{n},{s * f},{k}\n" for n, f in ((1, 1), (2, factor)) for s, k in STAIRCASE * 2)
        return read_trials(table(f"{name},stress,failed\n{''.join(rows)}"))

    assert "differ by about 3" in alarms(two(1.33))[0]
    assert not alarms(two(1))


def test_unlike_lives_and_strengths_are_found_too(table):
    rows = "".join(f"{n},{s * f},{life},1\n" for n, f in ((7, 1), (8, 1.5)) for s, life in LIVES)
    assert "about 50%" in alarms(read_lives(table(f"run,stress,cycles,failed\n{rows}")))[0]
    rows = "".join(f"{n},{s * f}\n" for n, f in (("a", 1), ("b", 1.2)) for s, _ in STAIRCASE)
    assert "about 20%" in alarms(read_strengths(table(f"oven,strength\n{rows}")))[0]


def test_dropped_rows_that_could_move_the_answer_come_before_it(cli, table):
    path = table(written("stress,failed") + "200,?\n")
    assert cli("fit", path, "--engine", "fast").out.startswith("Check this first")
    path = table(written("stress,failed") + "286.5,?\n")
    assert not alarms(read_trials(path))


@pytest.mark.parametrize(
    ("name", "log"), [("log10 cycles", math.log10), ("lg N", math.log10), ("ln(life)", math.log)]
)
def test_logarithms_are_undone(table, name, log):
    rows = "".join(f"{s},{log(n):.9f},1\n" for s, n in LIVES)
    lives = read_lives(table(f"stress,{name},failed\n{rows}"))
    assert lives.cycles == pytest.approx([n for _, n in LIVES])


def test_logarithms_of_unknown_base_or_under_a_plain_heading_are_doubted(table):
    rows = "".join(f"{s},{math.log10(n):.3f},1\n" for s, n in LIVES)
    with pytest.raises(InputError, match="log10 or ln"):
        read_lives(table(f"stress,log cycles,failed\n{rows}"))
    assert "logarithms" in alarms(read_lives(table(f"stress,cycles,failed\n{rows}")))[0]


def test_lives_that_rise_with_the_load_are_a_step_test(table):
    rows = "".join(f"{200 * i},{10_000 * i - 700 * (i % 3)},1\n" for i in (3, 4, 4, 5, 6, 7, 8))
    path = table(f"load,cycles,failed\n{rows}")
    with pytest.raises(InputError, match="step test"):
        read_lives(path)
    assert "step test" in alarms(read_trials(path))[0]


def test_a_life_past_the_run_out_limit_is_known_only_to_reach_it(table):
    rows = "".join(f"{s},{n}\n" for s, n in LIVES)
    lives = read_lives(table(f"stress,cycles\n{rows}"), runout_cycles=2e5)
    assert (lives.cycles[-2:].tolist(), lives.failed.sum()) == ([2e5, 2e5], 4)


def test_compression_is_taken_by_its_size(table):
    read = read_trials(table("stress,failed\n" + "".join(f"-{s},{k}\n" for s, k in STAIRCASE)))
    assert (read.groups[0], "compression" in read.warnings[0]) == (Group(250.5, 1, 0), True)


def test_a_staircase_chart_and_a_table_on_its_side_are_read(table):
    marks = [
        f"{level}," + ",".join("OX"[k] if s == level else "" for s, k in STAIRCASE)
        for level in sorted({s for s, _ in STAIRCASE}, reverse=True)
    ]
    chart = "\n".join(["Stress," + ",".join(map(str, range(1, 13))), *marks])
    side = "\n".join(",".join(map(str, row)) for row in zip(("stress", "failed"), *STAIRCASE))
    for text in (chart, side):
        assert [(g.stress, g.failures) for g in read_trials(table(text))] == STAIRCASE


@pytest.mark.parametrize("method", ["mle --family lognormal", "dixon-mood"])
def test_a_classical_fit_that_misses_its_counts_says_so_first(cli, table, method):
    def printed(*failures):
        rows = "".join(f"{10 * (i + 1)},60,{k}\n" for i, k in enumerate(failures))
        path = table(f"stress,specimens,failures\n{rows}")
        return cli("fit", path, "--method", *method.split()).out

    assert "does not fit" in printed(14, 3, 5, 58, 60).splitlines()[0]
    assert "mle" not in method or "does not fit" not in printed(0, 8, 31, 49, 56)


@pytest.mark.parametrize(
    ("name", "options", "specimens", "failures"),
    [
        ("numbered-materials.csv", {"where": "material=316L"}, 12, None),
        ("fired-failed.csv", {"failure_value": "fired"}, 16, 9),
        ("plus-minus.csv", {"failure_value": "+"}, 16, None),
        ("merged-counts.xlsx", {}, 20, 9),
        ("runout-flag-blank.csv", {"lives": True}, 10, 8),
        ("dart-grid.csv", {}, 14, 8),
    ],
)
def test_the_field_cases_are_counted_rightly(shared, name, options, specimens, failures):
    read = read_trials(shared / "field-cases" / name, **options)
    assert sum(group.specimens for group in read) == specimens
    assert failures in (None, sum(group.failures for group in read))


@pytest.mark.parametrize(
    ("command", "median"),
    [
        ("plus-minus.csv --failure-value +", 25.7),
        ("cut-angle.csv", 40.2),
        ("inline-doubled.xlsx", 306),
    ],
)
def test_the_field_cases_give_their_medians(shared, cli, command, median):
    name, *flags = command.split()
    flags += ["--alpha", "0.5", "--engine", "fast", "--json"]
    found = json.loads(cli("fit", shared / "field-cases" / name, *flags).out)
    assert found["stress"] == pytest.approx(median, rel=0.01)


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        ("fit fired-failed.csv", 2, "a failure or a run-out"),
        ("fit hidden-rows.xlsx", 2, "(hidden)"),
        ("fit hidden-sheet.xlsx", 2, "only hidden"),
        ("life step-stress.csv", 2, "step test"),
        ("fit mle-misfit.csv --method mle --family lognormal", 0, "chi-square 102 on 4"),
    ],
)
def test_the_field_cases_that_must_be_doubted(shared, cli, command, status, words):
    verb, name, *flags = command.split()
    printed = cli(verb, shared / "field-cases" / name, *flags, "--engine", "fast", status=status)
    assert words in printed.out + printed.err


def test_the_field_cases_of_lives(shared):
    folder = shared / "field-cases"
    assert alarms(read_lives(folder / "datasets-pooled.csv"))
    assert read_lives(folder / "log-cycles.csv").cycles[0] == pytest.approx(10**4.31)
    assert np.all(read_lives(folder / "compression.csv").stress > 0)
    assert read_trials(folder / "empty-style.xlsx").groups
    assert 260 in {group.stress for group in read_trials(folder / "scaling-format.xlsx")}
