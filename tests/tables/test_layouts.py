"""Layouts that labs really use, and the doubts that they raise."""

import csv
import io
import json
import re
import shlex

import pytest
from support import ROOT, refused

from bayes_split import InputError, read_trials
from bayes_split.core.errors import Ambiguity
from bayes_split.core.messages import in_flags
from bayes_split.life import basquin_ml, read_lives
from bayes_split.tables import read_survey
from bayes_split.tables.writing import as_typed, csv_bytes

TWO = [(300, 1, 1), (290, 1, 0)]


def rows(found):
    return [(group.stress, group.specimens, group.failures) for group in found]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("load,broken,intact\n300,x,\n290,,X\n", TWO),
        ("Last;kein Bruch;Bruch\n300;;✓\n290;✓;\n280;;\n", TWO),
        ("load,failures,run-outs\n300,2,\n290,,3\n", [(300, 2, 2), (290, 3, 0)]),
        ('# lot 7, "rig 2\n\nstress,failed\n300,1\n# paused, 12 h\n#295,1\n290,0\n', TWO),
        ("# by hand\n#stress [MPa]  failed\n300 1\n290 0\n", TWO),
        ("# stress, failed\n# ----\n300;1\n290;0\n", TWO),
        ("#,stress,failed\n1,300,1\n2,290,0\n", TWO),
        ("id,stress,failed\n#1,300,1\n#2,290,0\n", TWO),
        ("dose,n,dead\n0,10,0\n3,10,4\n", [(3, 10, 4)]),
        ("stress,what happened\n300,broken\n290,run-out\n", TWO),
        ("voltage (V),fired\n300,1\n290,0\n", TWO),
        (
            "i, X, Y, COUNT, RX, EX, TX, ID\n1,3,1,2,3,3,3,I\n2,2,0,1,2,2,2,I\n3,4,0,0,4,4,4,II\n",
            [(3, 2, 2), (2, 1, 0)],
        ),
    ],
)
def test_layouts_with_one_reading(table, text, expected):
    assert rows(read_trials(table(text))) == expected


#: A table, what its refusal names, the flags that follow, and the specimens and failures.
REFUSALS = [
    ("stress,result\n300,D\n290,S\n", "--failure-value", "--failure-value D", (2, 1)),
    (
        "stress,result\n300,D\n290,survived\n",
        "--outcome-column",
        "--outcome-column result --failure-value D",
        (2, 1),
    ),
    ("stress,failed\n300,X\n290,F\n295,O\n", "--failure-value", "--failure-value X,F", (3, 2)),
    ("Sa,mean stress,failed\n300,9,1\n290,8,0\n", "--stress-column", "--stress-column Sa", (2, 1)),
    (
        "Ampl.,mean stress,failed\n300,9,1\n290,8,0\n",
        "--stress-column",
        "--stress-column Ampl.",
        (2, 1),
    ),
    ("level,F,failed\n2,300,1\n1,290,0\n", "--stress-column", "--stress-column F", (2, 1)),
    ("load,load,failed\n300,3,1\n290,2,0\n", "column 1 or column 2", "--stress-column 1", (2, 1)),
    ("a,b,failed\n300,7,1\n290,7,0\n", "--stress-column", "--stress-column a", (2, 1)),
    ("stress,tested,bad\n300,5,3\n290,5,1\n", "--outcome-column", "--outcome-column bad", (10, 4)),
    (
        "stress,batch size,failures\n300,5,3\n290,5,1\n",
        "--specimens-column",
        "--specimens-column 'batch size'",
        (10, 4),
    ),
    ("stress,failed\n300,2\n290,1\n", "--failure-value", "--failure-value 2", (2, 1)),
    (
        "stress,n,result\n300,5,3\n290,5,1\n",
        "--specimens-column",
        "--outcome-column result --specimens-column n",
        (10, 4),
    ),
    (
        "stress,specimens,failed\n300,1,1\n290,2,0\n300,3,1\n",
        "--specimens-column none",
        "--specimens-column none",
        (3, 2),
    ),
    (
        "stress,go,stop\n300,x,\n290,,x\n300,x,\n",
        "--failure-value",
        "--outcome-column go --failure-value x",
        (3, 2),
    ),
    (
        "stress,failed,status\n300,1,x\n290,0,x\n",
        "--outcome-column",
        "--outcome-column failed",
        (2, 1),
    ),
    ("stress,cycles\n300,5e5\n290,1e7\n", "--runout-cycles", "--runout-cycles 1e7", (2, 1)),
    ("stress;failed\n1.250;1\n1.150;0\n", "--decimal", "--decimal comma", (2, 1)),
    (
        "stress,cut,cutoff,failed\n300,,1,1\n290,310,2,0\n",
        "--weakened-column",
        "--weakened-column cut",
        (2, 1),
    ),
    ("stress,weakened_to,failed\n300,,1\n290,289,0\n", "--cut-error", "--cut-error 0.02", (2, 1)),
]


@pytest.mark.parametrize(("text", "named", "flags", "counts"), REFUSALS)
def test_following_a_refusal_works(cli, table, text, named, flags, counts):
    command = ("export", table(text), "-o", "out.csv")
    assert named in cli(*command, status=2).err
    cli(*command, *shlex.split(flags))
    found = read_trials("out.csv", cut_error=0.02).groups
    assert (sum(g.specimens for g in found), sum(g.failures for g in found)) == counts


@pytest.mark.parametrize(
    ("text", "counts"), [(case[0], case[3]) for case in REFUSALS[:-1] if "go,stop" not in case[0]]
)
def test_a_doubts_menu_leads_to_the_right_reading(table, text, counts):
    def endings(options, depth=0):
        try:
            found = read_trials(table(text), **options).groups
            yield sum(g.specimens for g in found), sum(g.failures for g in found)
        except Ambiguity as doubt:
            for choice in doubt.choices.values() if depth < 3 else ():
                yield from endings({**options, **choice}, depth + 1)
        except InputError:
            return

    assert counts in endings({})


@pytest.mark.parametrize(
    ("command", "text", "named", "flags"),
    [
        (
            "tail --replicates 39",
            "a,b\n" + "".join(f"{400 + n * n % 37},1\n" for n in range(30)),
            "--column",
            "--column a",
        ),
        (
            "flaws --engine fast",
            "d,stress,failed\n0,400,0\n0,420,1\n1,300,0\n1,320,1\n",
            "--flaw-column",
            "--flaw-column d",
        ),
        (
            "life --engine fast --curve basquin",
            "stress,t\n3,11\n3,12\n2,51\n2,62\n",
            "--cycles-column",
            "--cycles-column t",
        ),
        (
            "life --engine fast --curve basquin",
            "stress,cycles\n3,11\n3,12\n2,51\n2,100\n",
            "none if all",
            "--outcome-column none",
        ),
        (
            "init c --first-stress 9 --weak low --survey",
            "id,a,b\n" + "".join(f"p{n},{n},1\n" for n in range(12)),
            "--reading-column",
            "--reading-column a",
        ),
        (
            "init c --first-stress 9 --weak low --survey",
            "tag,a\n" + "".join(f"p{n},{n}\n" for n in range(12)),
            "--id-column",
            "--id-column tag",
        ),
        (
            "fit --engine fast --encoding utf-8",
            "contrainte,cassée\n3,1\n2,0\n",
            "--encoding",
            "--encoding cp1252",
        ),
    ],
)
def test_following_a_refusal_works_in_the_other_commands(cli, table, command, text, named, flags):
    arguments = (*command.split(), table(text, encoding="cp1252"))
    assert named in cli(*arguments, status=2).err
    cli(*arguments, *flags.split())


def test_a_refusal_about_a_second_table_names_that_tables_flag(cli, table):
    survey = table("id;moe\n" + "".join(f"p{n};{n + 1}.250\n" for n in range(12)), "s.csv")
    arguments = (
        "export",
        table("id,stress,failed\np1,300,1\n"),
        "-o",
        "o.csv",
        "--weak",
        "low",
        "--survey",
        survey,
    )
    assert "--survey-decimal point" in cli(*arguments, status=2).err
    cli(*arguments, "--survey-decimal", "point")


def test_every_flag_in_a_message_exists(cli):
    from bayes_split.app.cli import app
    from bayes_split.core.messages import flag_of

    known = " ".join(cli(command.name, "--help").out for command in app.registered_commands)
    source = " ".join(file.read_text("utf-8") for file in (ROOT / "bayes_split").rglob("*.py"))
    named = set(re.findall(r"(?<![\w-])--[a-z]+(?:-[a-z]+)*(?![\w-])", source))
    named |= {flag_of(name) for name in re.findall(r"\bS\.([a-z_]+)", source)}
    assert len(named) > 30
    assert named - set(re.findall(r"--[a-z-]+", known)) == {"--version", "--file", "--undo"}


@pytest.mark.parametrize("cell", ["#N/A", "#REF!", "#DIV/0!", "?", "tbd"])
def test_a_cut_that_is_not_known_is_not_ordinary(table, cell):
    with pytest.raises(InputError, match="row 3"):
        read_trials(table(f"stress,weakened_to,failed\n300,,1\n290,{cell},0\n"))


@pytest.mark.parametrize(
    "heading", ["R", "stress ratio", "T (°C)", "Temperature", "Batch", "Werkstoff", "lot"]
)
def test_unlike_tests_are_not_pooled_in_silence(table, heading):
    file = table(f"{heading},stress,failed\n1,300,1\n1.0,290,0\n2,290,1\n")
    (warning,) = read_trials(file).warnings
    assert f"{heading!r} has 2 values" in warning
    kept = read_trials(
        file, where=shlex.split(in_flags(warning).split("--where ")[1].rstrip("."))[0]
    )
    assert (rows(kept), kept.warnings) == (TWO, ())


def test_rows_that_are_left_out_or_doubtful_are_named(table):
    found = read_trials(table("stress,cycles,failed\n0,,1\n300,,1\n310,9e5,1\n300,2e5,0\n"))
    assert [re.search("row 5|row 2|controls failed", text)[0] for text in found.warnings] == [
        "row 5",
        "row 2",
        "controls failed",
    ]
    with pytest.raises(InputError, match="row 2: both"):
        read_trials(table("load,broken,intact\n300,x,x\n"))


def test_lives_that_all_failed_need_no_outcome_unless_one_looks_stopped(table):
    text = "stress,cycles\n400,52100\n400,68300\n320,205000\n320,"
    assert read_lives(table(text + "262000\n")).failed.all()
    assert read_lives(table(text + "262000\n300,>2e6\n")).failed.tolist() == [True] * 4 + [False]
    with refused("--runout-cycles"):
        read_lives(table(text + "2000000\n"))


@pytest.mark.parametrize(
    ("encoding", "note"),
    [
        ("cp1252", "på"),
        ("cp1252", "rayée à cœur"),
        ("cp1252", "Ø 5 µm, größer"),
        ("cp1252", "ação"),
        ("cp1250", "pęknięcie złącza"),
        ("cp1250", "přežil"),
        ("cp932", "破断"),
        ("cp932", "き裂あり"),
        ("cp1251", "трещина"),
        ("mac_roman", "rayée"),
        ("cp850", "größer"),
    ],
)
def test_a_short_file_gets_its_own_code_page_and_says_that_it_is_a_guess(table, encoding, note):
    found = read_trials(table(f"stress;failed;note\n300;1;{note}\n", encoding=encoding))
    assert (found.groups[0].note, "guess" in found.summary) == (note, True)


@pytest.mark.parametrize(
    "note", ["a;=1+1", "a; @SUM(1)", 'a;"=1', "a\t+1", "a\n-1", "'=1", "a,b;c"]
)
def test_exported_text_is_no_formula_however_it_is_split(note):
    text = csv_bytes(["note"], [[note]]).decode("utf-8-sig")
    for separator in ",;\t":
        cells = [cell for line in text.splitlines() for cell in line.split(separator)]
        assert not any(cell.lstrip(' "')[:1] in tuple("=+-@") for cell in cells)
    assert as_typed(list(csv.reader(io.StringIO(text)))[1][0]) == note


@pytest.mark.parametrize(
    ("name", "flags", "counts", "median"),
    [
        ("letters-dead-survived.csv", "--failure-value D", (12, 6), None),
        ("mean-stress-chosen.csv", "--stress-column Sa", (10, 5), 184.9),
        ("mixed-ratios.csv", "--where 1=0.1", (10, 5), 94.8),
        ("mixed-ratios.csv", "--where 1=0.5", (10, 5), 124.9),
        ("tick-columns.csv", "", (8, 4), 207.3),
        ("tick-columns.csv", "--outcome-column Bruch --failure-value x", (8, 4), 207.3),
        ("zero-control.csv", "", (60, 28), 4.308),
        ("outcome-in-comment.csv", "", (7, 3), None),
        ("gonogo-log.txt", "", (7, 3), None),
    ],
)
def test_the_field_cases(cli, shared, name, flags, counts, median):
    ml = "--method mle --family lognormal --json"
    found = json.loads(cli("fit", shared / "field-cases" / name, *f"{flags} {ml}".split()).out)
    assert (found["specimens"], found["failures"]) == counts
    assert median is None or found["parameters"]["median"] == pytest.approx(median, rel=6e-4)


@pytest.mark.parametrize(
    ("name", "failures", "slope"), [("comment-header.txt", 5, 10.19), ("all-failed.csv", 9, 6.11)]
)
def test_the_field_cases_of_lives(shared, name, failures, slope):
    lives = read_lives(shared / "field-cases" / name)
    assert (lives.failed.sum(), -basquin_ml(lives).b) == pytest.approx((failures, slope), abs=0.006)


def test_a_survey_keeps_a_part_without_a_reading_and_takes_any_unit(table):
    found = read_survey(table("id,hardness\n,[HV10]\nP1,\nP2,301\n"))
    assert (found.ids, found.readings[1], "row 3" in found.warnings[0]) == (["P1", "P2"], 301, True)


def test_a_unit_in_wide_brackets_and_a_row_of_no_units_are_understood(table):
    found = read_trials(table("load （kN）,failed\n-,-\n40,1\n39,0\n"))
    assert (found.unit, len(found.groups), found.warnings) == ("kN", 2, ())


def test_a_run_out_with_no_id_is_not_taken_for_a_row_of_means(table):
    rows = "A1,300,2e5,1\nA2,310,1e7,0\nA3,320,1e5,1\nA4,290,1e7,0\n,305,1e7,0\n"
    assert len(read_trials(table("id,stress,cycles,failed\n" + rows)).groups) == 5
