"""Cells that only look empty, in each kind of workbook; and the limits on size."""

import subprocess
import sys
import zipfile

import openpyxl
import pytest
import xlwt

from bayes_split import Group, InputError, fit, read_trials

HEADER = ["stress", "weakened_to", "specimens", "failures"]
ROWS = [HEADER, [385, None, 50, 12], [370, 385, 20, 4], [372, None, 30, 9]]
MERGED = [Group(385, 50, 12), Group(370, 20, 4, 385), Group(372, 30, 9, 385)]


def xlsx(path, rows, merges=(), change=None, formats=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for merge in merges:
        book.active.merge_cells(merge)
    for cell, code in formats:
        book.active[cell].number_format = code
    book.save(path := path / "t.xlsx")
    if change:
        with zipfile.ZipFile(path) as archive:
            parts = {name: change(archive.read(name).decode()) for name in archive.namelist()}
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in parts.items():
                archive.writestr(name, text)
    return path


def ods(path, *rows):
    def cell(value):
        if isinstance(value, str) and value.startswith("<"):
            return value
        number = f' office:value-type="float" office:value="{value}"' * isinstance(value, int)
        return f"<table:table-cell{number}><text:p>{value or ''}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    filler = '<table:table-cell table:number-columns-repeated="16384"/>'
    body += f'<table:table-row table:number-rows-repeated="1048000">{filler}</table:table-row>'
    with zipfile.ZipFile(path / "t.ods", "w") as archive:
        archive.writestr("content.xml", f'<r><table:table table:name="S">{body}</table:table></r>')
    return path / "t.ods"


def test_a_merged_cell_holds_for_all_its_rows(tmp_path):
    assert read_trials(xlsx(tmp_path, [["Lot 7"], *ROWS], ["A1:D1", "B4:B5"])).groups == MERGED
    spanning = '<table:table-cell table:number-rows-spanned="2"><text:p>385</text:p>'
    spanning += "</table:table-cell>"
    last = [372, "<table:covered-table-cell/>", 30, 9]
    assert read_trials(ods(tmp_path, *ROWS[:2], [370, spanning, 20, 4], last)).groups == MERGED
    book = xlwt.Workbook()
    sheet = book.add_sheet("S", cell_overwrite_ok=True)
    for r, row in enumerate(ROWS):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
    sheet.write_merge(2, 3, 1, 1, 385)
    book.save(tmp_path / "t.xls")
    assert read_trials(tmp_path / "t.xls").groups == MERGED
    sheet.row(1).set_cell_error(1, "#REF!")
    book.save(tmp_path / "t.xls")
    with pytest.raises(InputError, match=r"cell B2.*#REF!"):
        read_trials(tmp_path / "t.xls")


def test_a_strict_workbook_is_read(tmp_path):
    def strict(text):
        text = text.replace(
            "schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"
        )
        return text.replace(
            "schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument"
        )

    assert read_trials(xlsx(tmp_path, ROWS, ["B3:B4"], strict)).groups == MERGED


@pytest.mark.parametrize(
    ("cell", "options", "words"),
    [
        ("=A2", {}, "cell B3.*no stored value"),
        (
            "=A2",
            {
                "change": lambda text: text.replace("<v />", "<v>0</v>").replace(
                    "<v></v>", "<v>0</v>"
                )
            },
            "cell B3.*no stored value",
        ),
        ("#N/A", {}, "cell B3.*#N/A"),
        (None, {"merges": ["A3:B3"]}, "cell B3.*merged"),
        (45_000, {"formats": [("B3", "d-mmm")]}, "row 3.*date"),
    ],
)
def test_a_cell_that_is_not_really_empty_is_refused(tmp_path, cell, options, words):
    with pytest.raises(InputError, match=words):
        read_trials(xlsx(tmp_path, [*ROWS[:2], [370, cell, 20, 4]], **options))


@pytest.mark.parametrize(
    "cell",
    [
        '<table:table-cell table:formula="of:=[.A2]"/>',
        '<table:table-cell calcext:value-type="error"><text:p>Err:502</text:p></table:table-cell>',
    ],
)
def test_so_it_is_in_an_ods_file(tmp_path, cell):
    with pytest.raises(InputError, match="cell B3"):
        read_trials(ods(tmp_path, *ROWS[:2], [370, cell, 20, 4]))


def test_errors_in_unused_columns_and_formulas_that_give_nothing_do_no_harm(tmp_path):
    rows = [[*HEADER, "check"], [385, '=""', 50, 12, "#DIV/0!"]]
    path = xlsx(tmp_path, rows, change=lambda text: text.replace('<c r="B2"', '<c r="B2" t="str"'))
    assert read_trials(path).groups == MERGED[:1]


def test_a_percentage_is_read_as_it_is_shown(tmp_path):
    rows = [["strain (%)", "failed"], [0.01125, 1], [0.4, 0]]
    found = read_trials(xlsx(tmp_path, rows, formats=[("A2", "0.00%"), ("A3", '0.0"%"')]))
    assert ([group.stress for group in found], found.unit) == ([1.125, 0.4], "%")


def test_the_field_cases(shared):
    folder = shared / "field-cases"
    merged, strict = (read_trials(folder / name) for name in ("merged-cuts.xlsx", "strict.xlsx"))
    assert merged.groups == strict.groups
    released = fit(merged, engine="fast", priors={"theta": {}})
    assert released.estimate().lower_bound == pytest.approx(314, rel=0.02)
    assert read_trials(folder / "percent-format.xlsx").groups[0].stress == 0.35
    for name in ("unsaved-formulas.xlsx", "error-cuts.xlsx"):
        with pytest.raises(InputError, match="cell B3"):
            read_trials(folder / name)


def in_sheet(text):
    return lambda folder: xlsx(
        folder, ROWS, change=lambda own: own.replace("</sheetData>", text() + "</sheetData>")
    )


def in_text(text):
    return lambda folder: (
        (folder / "t.csv").write_text("stress,failed\n" + text()) and folder / "t.csv"
    )


OVERSIZED = {
    "a wide row": in_sheet(lambda: "<row>" + "<c><v>1</v></c>" * 500_000 + "</row>"),
    "a far cell": in_sheet(lambda: '<row r="9"><c r="XFD9"><v>1</v></c></row>'),
    "many rows": in_sheet(lambda: "<row><c><v>1</v></c></row>" * 1_200_000),
    "a wide line": in_text(lambda: "12," * 10_000_000),
    "a late wide line": in_text(lambda: "300,1\n" * 900_000 + "1," * 600),
    "repeated cells": lambda folder: ods(
        folder,
        [
            '<table:table-cell table:number-columns-repeated="99999999">'
            "<text:p>1</text:p></table:table-cell>"
        ],
    ),
}
MEASURE = """
import re, sys
from bayes_split import InputError, read_trials
try:
    read_trials(sys.argv[1])
except InputError as error:
    print(error, re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the peak memory from /proc")
@pytest.mark.parametrize("make", OVERSIZED.values(), ids=OVERSIZED)
def test_a_table_past_a_limit_is_refused_before_it_fills_memory(make, tmp_path):
    printed = subprocess.run(
        [sys.executable, "-c", MEASURE, make(tmp_path)], capture_output=True, text=True
    ).stdout
    assert "limit" in printed
    assert int(printed.split()[-1]) < 500_000
