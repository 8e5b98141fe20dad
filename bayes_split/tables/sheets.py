"""What the three kinds of workbook share: sheets, merged cells, formats and streamed XML."""

import bisect
import datetime
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any
from xml.parsers import expat

from bayes_split.core.errors import InputError
from bayes_split.tables.grid import MERGED, MOST_COLUMNS, Looks, RawRows, Row, check_size, too_wide
from bayes_split.tables.numbers import Percent, Scaled, looks_numeric

_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]')
#: A format that writes out the factor that it divides by, as in 260k, shows what is stored.
_FACTORS = re.compile(r"k|m|mn|mio|million|millions|thousand|tsd|(?:e|[x×]10\^?)\+?0?[369]")
_DEEPEST = 100
DATE = "the date or time "


@dataclass(frozen=True)
class Sheet:
    """`rows` yields the sheet's rows, and fills in the looks that it is given."""

    rows: Callable[[Looks], RawRows]
    hidden: bool = False


def a_date(text: object) -> str:
    """Return a date as text that no one can take for a number."""
    return f"{DATE}{text}"


def date_text(text: str) -> str:
    """Return a cell's date for people. A workbook counts the days from the end of 1899."""
    date = text.removeprefix(DATE)
    if date != text and re.fullmatch(r"[2-9]\d{4}(\.\d+)?", date):
        return (datetime.date(1899, 12, 30) + datetime.timedelta(int(float(date)))).isoformat()
    return date.removesuffix("T00:00:00")


def scaled(value: float, factor: float, suffix: str) -> float:
    """Return a number whose format divides it by `factor`, and writes `suffix` beside it."""
    if factor == 1 or _FACTORS.fullmatch(re.sub(r'[\s"\\.]', "", suffix.lower())):
        return value
    return Scaled(f"{value / factor:.15g}")


def as_shown(value: float, number_format: str) -> object:
    """Return a number as its format shows it (ECMA-376, part 1, section 18.8.31)."""
    codes = _LITERALS.sub("", number_format).split(";")[0].lower()
    if "%" in codes:
        return Percent(f"{100 * value:.15g}")
    if re.search(r"[dmyhs]", codes) or re.match(r"\[(h+|m+|s+)\]", number_format.lower()):
        return a_date(f"{value:.10g}")
    # Each comma after the last digit, or just before the point, divides by a thousand.
    commas = "".join(re.findall(r"(?<=[0#?]),+(?![,0#?])", codes))
    suffix = re.sub(r"[_*].", "", number_format.split(";")[0].rpartition(",")[2])
    return scaled(value, 1000 ** len(commas), suffix)


def put(cells: list[object], column: int, value: object, row: int) -> None:
    """Set a cell in a row that is being read, unless it is empty."""
    if value is None or value == "":
        return
    if column >= MOST_COLUMNS:
        raise too_wide(row)
    cells.extend([""] * (column + 1 - len(cells)))
    cells[column] = value


def spread_merges(rows: list[Row], looks: Looks) -> None:
    """Let a merged cell hold for all its rows. Beside it, in a row of results, mark the gap."""
    numbers, work = [number for number, _ in rows], 0
    for top, bottom, left, right in looks.merges:
        covered = rows[bisect.bisect_left(numbers, top) : bisect.bisect_right(numbers, bottom)]
        if not covered or covered[0][0] != top or covered[0][1][left : left + 1] in ([], [""]):
            continue
        right, value = min(right, MOST_COLUMNS - 1), covered[0][1][left]
        work += len(covered) * (right + 1)
        check_size(cells=4 * work)
        looks.repeats.update((number, left) for number, _ in covered[1:])
        for _, cells in covered:
            cells.extend([""] * (left + 1 - len(cells)))
            cells[left] = value
            if right > left and any(map(looks_numeric, cells)):
                cells[left + 1 : right + 1] = [MERGED] * (right - left)


def chunks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    with archive.open(name) as file:
        while chunk := file.read(2**18):
            yield chunk


class XmlReader:
    """Streams XML to `start` and `end`, without namespaces. `text` gathers while it is a list."""

    def __init__(self) -> None:
        self.text: list[str] | None = None
        self.path: list[str] = []
        #: What has been found and not yet yielded.
        self.ready: list[Any] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """Take an opening tag."""

    def end(self, tag: str) -> None:
        """Take a closing tag."""

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self.path.append(name.rpartition(":")[2])
        if len(self.path) > _DEEPEST:
            raise ValueError("its XML is nested too deeply")
        self.start(self.path[-1], attributes)

    def _characters(self, text: str) -> None:
        if self.text is not None:
            self.text.append(text)

    def read(self, archive: zipfile.ZipFile, name: str) -> Iterator[Any]:
        def refuse(*_: object) -> None:
            raise InputError("it declares XML entities, which no spreadsheet does.")

        parser = expat.ParserCreate()
        parser.buffer_text, parser.EntityDeclHandler = True, refuse
        parser.StartElementHandler, parser.CharacterDataHandler = self._start, self._characters
        parser.EndElementHandler = lambda _: self.end(self.path.pop())
        for chunk in chunks(archive, name):
            parser.Parse(chunk)
            yield from self.ready
            self.ready = []
        parser.Parse(b"", True)
        yield from self.ready
