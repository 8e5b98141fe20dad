"""Our readers of xlsx and ods, cell by cell against calamine's; and what a sheet hides."""

import datetime
import io
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.comments import Comment
from openpyxl.styles import Font
from python_calamine import CalamineWorkbook
from support import STAIRCASE

from bayes_split import Group, InputError, read_trials
from bayes_split.tables.grid import Looks, fault
from bayes_split.tables.numbers import Percent, Scaled
from bayes_split.tables.source import _sheets

TIMES = (datetime.date, datetime.time, datetime.timedelta)


def same(ours, theirs):
    """Calamine gives an error as empty, and a number as stored. We keep a date as text."""
    if isinstance(theirs, TIMES) or str(ours).startswith("the date or time"):
        return isinstance(ours, str) and not isinstance(theirs, bool) and theirs != ""
    if isinstance(theirs, bool):
        return str(ours).lower() == str(theirs).lower()
    if isinstance(ours, Percent):
        return ours == pytest.approx(100 * theirs)
    if isinstance(ours, Scaled):
        return any(ours * 1000**n == pytest.approx(theirs) for n in (1, 2, 3))
    if isinstance(ours, str) and isinstance(theirs, str):
        return "".join(ours.split()) == "".join(theirs.split()) or (not theirs and fault(ours))
    return ours == theirs


def differences(content):
    theirs, found, count = CalamineWorkbook.from_filelike(io.BytesIO(content)), [], 0
    for name, sheet in _sheets(content).items():
        looks = Looks()
        ours = {(r - 1, c): v for r, row in sheet.rows(looks) for c, v in enumerate(row)}
        rows = theirs.get_sheet_by_name(name).to_python(skip_empty_area=False)
        other = {(r, c): v for r, row in enumerate(rows) for c, v in enumerate(row) if v != ""}
        # A merge may cover old text, which the user cannot see.
        covered = {
            (r - 1, c)
            for top, bottom, left, right in looks.merges
            for r in range(top, bottom + 1)
            for c in range(left, right + 1)
            if (r, c) != (top, left)
        }
        for place in (ours.keys() | other.keys()) - covered:
            pair, count = (ours.get(place, ""), other.get(place, "")), count + 1
            found += [] if same(*pair) else [(name, place, *pair)]
    return found, count


def test_other_peoples_workbooks_read_as_calamine_reads_them(shared):
    found, cells = {}, 0
    for path in sorted((shared / "workbooks").rglob("*")):
        if path.suffix in (".xlsx", ".xlsm", ".ods"):
            try:
                own, count = differences(path.read_bytes())
            except InputError as error:
                own, count = (
                    [] if "limit of" in str(error) or "password" in str(error) else [error],
                    0,
                )
            found |= {path.name: own[:3]} if own else {}
            cells += count
    assert (found, cells > 1000) == ({}, True)


TEXT = st.text(st.characters(categories=["L", "N", "P", "Zs"]) | st.sampled_from("&<>"), max_size=8)
VALUES = st.none() | st.booleans() | st.integers(-(10**9), 10**9) | st.floats(-1e12, 1e12) | TEXT
GRIDS = st.lists(st.lists(VALUES, min_size=1, max_size=5), min_size=1, max_size=5)


@given(GRIDS, st.integers(0, 30), st.sampled_from(["General", "0.00", "0%", "#,##0,", '0" mm"']))
def test_any_xlsx_reads_as_calamine_reads_it(grid, offset, number_format):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for r, row in enumerate(grid, 1 + offset):
        for c, value in enumerate(row, 1 + offset):
            book.active.cell(r, c, value).number_format = number_format
    book.save(buffer)
    assert differences(buffer.getvalue())[0] == []


def ods_cell(value, repeats):
    """Cell types as in OpenDocument 1.2, part 1, section 19.385."""
    kind = 'office:value-type="string"'
    if isinstance(value, bool):
        kind = f'office:value-type="boolean" office:boolean-value="{str(value).lower()}"'
    elif isinstance(value, int | float):
        kind = f'office:value-type="float" office:value="{value!r}"'
    start = f'<table:table-cell table:number-columns-repeated="{repeats}"'
    text = f"<text:p>{escape(value) if isinstance(value, str) else 'as shown'}</text:p>"
    return f"{start}/>" if value is None else f"{start} {kind}>{text}</table:table-cell>"


@given(GRIDS, st.integers(1, 3), st.integers(1, 3))
def test_any_ods_reads_as_calamine_reads_it(grid, across, down):
    start, buffer = f'<table:table-row table:number-rows-repeated="{down}">', io.BytesIO()
    rows = (
        start + "".join(ods_cell(v, across) for v in row) + "</table:table-row>" for row in grid
    )
    sheet = f'<table:table table:name="S">{"".join(rows)}</table:table>'
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f"<office:document-content>{sheet}</office:document-content>"
        )
    assert differences(buffer.getvalue())[0] == []


@pytest.fixture
def sheet():
    sheet = openpyxl.Workbook().active
    for row in [("stress", "failed"), *STAIRCASE]:
        sheet.append(row)
    return sheet


def saved(sheet, folder):
    sheet.parent.save(folder / "t.xlsx")
    return folder / "t.xlsx"


@pytest.mark.parametrize("way", ["hidden", "struck through", "comment"])
def test_a_row_that_is_hidden_or_cancelled_is_asked_about(sheet, tmp_path, way):
    sheet.row_dimensions[3].hidden = way == "hidden"
    sheet["A3"].font = Font(strike=way == "struck through")
    sheet["B3"].comment = Comment("Invalid, overload" if way == "comment" else "Checked", "")
    with pytest.raises(InputError, match=f"row 3 .*{way}"):
        read_trials(saved(sheet, tmp_path))
    assert len(read_trials(saved(sheet, tmp_path), voided="skip").groups) == 11


def test_a_hidden_sheet_is_never_read_in_silence(sheet, tmp_path):
    sheet.parent.create_sheet("Notes")["A1"] = "See the other sheet"
    sheet.parent.active, sheet.sheet_state = 1, "hidden"
    with pytest.raises(InputError, match="only hidden sheets"):
        read_trials(saved(sheet, tmp_path))


def test_a_number_is_taken_as_its_format_shows_it(sheet, tmp_path):
    for cell in sheet["A"][1:]:
        cell.value, cell.number_format = cell.value * 1000, "0.0,"
    assert read_trials(saved(sheet, tmp_path)).groups[0] == Group(250.5, 1, 0)


def test_merged_counts_are_counted_once(tmp_path):
    sheet = openpyxl.Workbook().active
    sheet.append(["id", "stress", "specimens", "failures"])
    for top, stress, failures in ((2, 300, 1), (5, 320, 2)):
        for i in range(3):
            sheet.append([f"S{top + i}", stress, 3, failures])
        for column in "BCD":
            sheet.merge_cells(f"{column}{top}:{column}{top + 2}")
    read = read_trials(saved(sheet, tmp_path))
    assert [(g.stress, g.specimens, g.failures) for g in read] == [(300, 3, 1), (320, 3, 2)]
