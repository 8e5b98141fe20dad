import csv
import io
import tempfile
import zipfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import STAIRCASE, STAIRCASE_CSV, STAIRCASE_GROUPS, refused

from bayes_split import Group, InputError, fit, read_trials
from bayes_split.model.trials import Trials
from bayes_split.tables import grid, read_strengths

LAB_FILES = {
    "french-excel.csv": {},
    "german-cycles.csv": {},
    "grouped.csv": {},
    "marks-utf16.txt": {},
    "tabs-no-outcome.csv": {"runout_cycles": 1e7},
    "censor-flag.csv": {"outcome_column": "censor", "failure_value": "1"},
}


def rows(found):
    return [(group.stress, group.specimens, group.failures) for group in found]


@pytest.mark.parametrize("name", LAB_FILES)
def test_lab_files_give_the_clean_result(shared, name):
    folder, options = shared / "lab-files", LAB_FILES[name]
    clean, found = (
        fit(t, engine="fast").estimate()
        for t in (folder / "clean.csv", read_trials(folder / name, **options))
    )
    assert (found.specimens, found.failures, found.interval) == (12, 6, clean.interval)
    if options:
        with refused("--" + list(options)[-1].replace("_", "-")):
            read_trials(folder / name)


@pytest.mark.slow
@pytest.mark.guard
def test_every_public_pass_fail_table_fits(shared):
    files = [f for f in (shared / "data").glob("*.csv") if "strength" not in f.read_text()[:80]]
    assert len(files) >= 10
    for file in files:
        estimate = fit(file, engine="fast").estimate()
        assert estimate.specimens == len(file.read_text().splitlines()) - 1
        assert 0 < estimate.lower_bound < estimate.stress
        assert not any("sampler" in warning for warning in estimate.warnings)


@given(
    data=st.lists(st.tuples(st.integers(1, 400_000), st.booleans()), min_size=1, max_size=8),
    form=st.sampled_from(
        [
            (",", ".", ""),
            (";", ",", "."),
            (";", ",", "\xa0"),
            ("\t", ".", ","),
            (",", ",", ""),
            ("|", ".", "'"),
        ]
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman"]),
    words=st.sampled_from(
        [
            ("Stress (MPa)", "Failed", "yes", "no"),
            ("Contrainte", "Résultat", "Rompue", "Non rompue"),
            ("Spannung [MPa]", "Durchläufer", "0", "1"),
            ("LOAD", "Pass/Fail", "FAIL", "pass"),
        ]
    ),
    title=st.booleans(),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_any_way_of_saving_gives_the_same_rows(data, form, encoding, words, title, ending):
    (separator, decimal, thousands), text = form, io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=ending)
    writer.writerows([["Fatigue results, lot 7"], []] * title + [words[:2]])
    for hundredths, failed in data:
        number = f"{hundredths / 100:,.2f}".translate({ord(","): thousands, ord("."): decimal})
        writer.writerow([number, words[3 - failed]])
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "t.csv").write_bytes(text.getvalue().encode(encoding))
        assert rows(read_trials(Path(folder, "t.csv"))) == [(h / 100, 1, int(k)) for h, k in data]


@given(
    st.text('0123456789,;.\t\n" -eXO>\0', max_size=60),
    st.sampled_from(["", "stress,failed\n", "load;n;failures\n"]),
)
def test_junk_is_read_or_refused_but_never_crashes(junk, header):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "t.csv").write_text(header + junk)
        try:
            assert read_trials(Path(folder, "t.csv")).groups
        except InputError as error:
            assert "t.csv" in str(error)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("stress;failed\n1.250;1\n", {"decimal": "comma"}, [(1250, 1, 1)]),
        ("stress;failed\n1.250;1\n987,5;0\n", {}, [(1250, 1, 1), (987.5, 1, 0)]),
        ("stress,failed\n1.250,1\n", {}, [(1.25, 1, 1)]),
        ("stress,failed\nMPa,-\n300 MPa,TRUE\n", {}, [(300, 1, 1)]),
        ("sep=;\nstress;failed\n300;1\n", {}, [(300, 1, 1)]),
        ("stress  failed\n300   1\n290  0\n", {}, [(300, 1, 1), (290, 1, 0)]),
        (
            "300,1\n290,0\n",
            {"stress_column": "1", "outcome_column": "2", "failure_value": "1"},
            [(300, 1, 1), (290, 1, 0)],
        ),
        ("load,failures,run-outs\n300,2,3\n", {}, [(300, 5, 2)]),
        ("load,tested,survived\n300,5,3\n", {}, [(300, 5, 2)]),
        ("load,n,failures\n300,5,1\n", {}, [(300, 5, 1)]),
        ("load,result,count\n300,broken,3\n300,run-out,2\n", {}, [(300, 3, 3), (300, 2, 0)]),
        ("charge,rompue\n300,O\n290,N\n", {}, [(300, 1, 1), (290, 1, 0)]),
        (
            "load,cycles\n300,2x10^6\n290,10⁷\n280,>1e7\n",
            {"runout_cycles": 1e7},
            [(300, 1, 1), (290, 1, 0), (280, 1, 0)],
        ),
        (
            "load,cycles,failed\n300,500,1\n290,5000,1\n",
            {"runout_cycles": 1000},
            [(300, 1, 1), (290, 1, 0)],
        ),
        ("stress,stress ratio,failed,failure mode\n300,0.1,1,surface\n", {}, [(300, 1, 1)]),
    ],
)
def test_tables_with_one_reading(table, text, options, expected):
    assert rows(read_trials(table(text), **options)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stress;failed\n1.250;1\n", "row 2.*1.25 or 1250.*--decimal"),
        ("stress,result\n300,1\n290,0\n", "--failure-value"),
        ("mean stress,stress amplitude,failed\n1,2,1\n", "--stress-column"),
        ("stress,failed,status\n300,1,x\n", "--outcome-column"),
        ("stress,failed\n300,1\n310,maybe\n", "row 3.*'maybe'"),
        ("stress,failed\n300,1\n3l0,0\n", "row 3.*'3l0'"),
        ("stress,failed\n300,1\n,0\n", "row 3.*no value"),
        ("stress,failed\n300,5,1\n", "row 2.*split in two"),
        ("stress,failed\n300,X\n290,\n300,X\n", "row 3.*blank"),
        ("stress,failed\n-3,1\n", "row 2.*-3"),
        ("stress,failed\n300 MPa,1\n40 ksi,0\n", "mixes the units"),
        (
            "stress,specimens,failures\n300,12,14\n",
            "row 2: 14 failures among 12 specimens.*swapped",
        ),
        ("stress,specimens,failed\n300,1,1\n290,2,0\n300,3,1\n", "--specimens-column none"),
        ("stress,failed,count\n300,1,4\n290,0,4\n", "--failure-value"),
        ("stress,failed,weakened_to\n300,1,290\n", "row 2.*not below"),
        ('stress,failed,note\n300,1,"open\n290,0,x\n', "quotation mark"),
        ("stress,N,result\n300,812,broken\n290,5000,run-out\n", "--specimens-column none"),
        ("stress,specimens,result\n300,101,X\n290,105,O\n300,112,X\n", "--specimens-column none"),
        ("", "empty"),
        ("stress,failed\n", "no row"),
    ],
)
def test_two_readings_or_none_are_refused(table, text, message):
    with refused(message):
        read_trials(table(text))


def test_rows_left_out_are_named(table):
    found = read_trials(
        table(
            "stress,specimens,failures\n300,4,0\n290,4,\nstress,specimens,failures\n310,4,3\nTotal,12,4\n"
        )
    )
    assert rows(found) == [(300, 4, 0), (310, 4, 3)]
    assert "rows 4, 6" in found.warnings[0]
    assert "row 3" in found.warnings[1]
    assert "8 specimens, 3 failures" in found.summary


def test_a_run_out_stopped_early_is_not_trusted_silently(table):
    file = table("stress,cycles,failed\n300,4e6,1\n300,2e5,0\n290,1e7,0\n")
    assert "stopped sooner" in read_trials(file).warnings[0]
    judged = read_trials(file, runout_cycles=1e7)
    assert (rows(judged), "row 3" in judged.warnings[0]) == ([(300, 1, 1), (290, 1, 0)], True)


def test_cuts_ids_and_notes_are_kept(table):
    found = read_trials(table("id,stress,weakened to,failed,note\nA1,300,,1,a\nA2,280,300,0,b\n"))
    assert found.groups == [Group(300, 1, 1, None, "A1", "a"), Group(280, 1, 0, 300, "A2", "b")]


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "lab.xlsx"
    for row in (
        ["Lot 7"],
        [],
        [None, "Stress", "Failed"],
        *([None, s, bool(k)] for s, k in STAIRCASE),
    ):
        book.active.append(row)
    book.save(path)
    assert read_trials(path).groups == STAIRCASE_GROUPS
    book.create_sheet("Notes").append(["text"])
    book.save(path)
    assert read_trials(path).groups == STAIRCASE_GROUPS
    book["Notes"].append([300, "failed"])
    book.save(path)
    with refused("--sheet: Sheet, Notes"):
        read_trials(path)
    assert read_trials(path, sheet="Sheet").groups == STAIRCASE_GROUPS
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="not a readable xlsx"):
        read_trials(path)


def test_limits_are_refused_before_parsing(tmp_path, table):
    with zipfile.ZipFile(
        tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(grid.MOST_INFLATED_BYTES + 1))
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(grid.MOST_BYTES + 1)
    for path in (
        tmp_path / "bomb.xlsx",
        tmp_path / "huge.csv",
        table("s,failed\n" + "1,1\n" * 1_200_000),
    ):
        with pytest.raises(InputError, match="limit"):
            read_trials(path)


@pytest.mark.slow
@pytest.mark.guard
def test_a_long_table_is_pooled_before_it_is_fitted(table):
    found = read_trials(table(STAIRCASE_CSV + STAIRCASE_CSV.split("\n", 1)[1] * 8333))
    assert len(Trials.of(found)) == 4
    grouped = [Group(group.stress, 8334, 8334 * group.failures) for group in STAIRCASE_GROUPS]
    assert fit(found, engine="fast").estimate() == fit(grouped, engine="fast").estimate()


def test_strengths(table):
    assert read_strengths(table("Festigkeit\n608,7\n569,6\n")).values == [608.7, 569.6]
    assert read_strengths(table("1.5\n2.5\n")).values == [1.5, 2.5]
    assert read_strengths(table("batch,strength\n1,5\n2,6\n1.0,7\n"), where="batch=1").values == [
        5,
        7,
    ]
    with pytest.raises(InputError, match=r"row 3.*above zero"):
        read_strengths(table("strength\n5\n0\n"))
