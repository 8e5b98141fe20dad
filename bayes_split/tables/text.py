"""Text tables: from bytes to rows, whatever the separator."""

import csv
import itertools
import re
from collections.abc import Iterator

from bayes_split.core.errors import Ambiguity, InputError
from bayes_split.core.messages import S
from bayes_split.tables.code_pages import CODE_PAGES, find_encoding
from bayes_split.tables.grid import (
    MOST_COLUMNS,
    SPARE_ROWS,
    Row,
    Source,
    check_size,
    fault,
    filled,
    too_wide,
)
from bayes_split.tables.numbers import clean, looks_numeric

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_LONGEST_ROW = 1_000_000
_COMMENTS = re.compile(r"(?:[ \t]*(?:#.*)?\n){1,1000}")


def _decode(content: bytes, encoding: str) -> str:
    try:
        text = content.decode(encoding).rstrip("\0\x1a").lstrip("\ufeff")
    except (LookupError, ValueError):
        choices = {name: {"encoding": name} for name in ("utf-8", "utf-16", *CODE_PAGES)}
        message = f"it is not text in {encoding}. Name its {S.encoding}."
        raise Ambiguity(message, "Which encoding is the text in?", choices) from None
    if "\0" in text:
        raise InputError("it is neither a text table nor a workbook.")
    check_size(max(text.count("\n"), text.count("\r") // 2) - SPARE_ROWS)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _split(text: str, separator: str, strict: bool = False) -> Iterator[tuple[int, list[str]]]:
    number, length = 1, 0

    def lines() -> Iterator[str]:
        nonlocal length
        for line in re.finditer(r".*\n|.+", text):
            length += line.end() - line.start()
            if length > _LONGEST_ROW:
                raise InputError(f"row {number}: past the limit of {_LONGEST_ROW:,} characters.")
            yield line[0]

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=strict)
    try:
        for cells in reader:
            yield number, cells
            number, length = reader.line_num + 1, 0
    except csv.Error as error:
        raise InputError(f"row {number}: {error}. Is a quotation mark left open?") from None


def _has_a_corner(rows: list[list[str]]) -> bool:
    """Whether the first wide row starts with a word, and the next is as wide: a matrix's top."""
    wide = [cells for cells in rows if len(cells) > 2][:2]
    return len(wide) == 2 and len(wide[0]) == len(wide[1]) and not looks_numeric(clean(wide[0][0]))


def _separator(text: str) -> str:
    """Return the separator that gives most rows with a number, under a header as wide."""
    if declared := re.match(r'"?sep=(.)"?\n', text):
        return declared[1]
    sample = text[:100_000]
    # Lines of prose split at their commas and spaces, but a lone number splits nowhere.
    lines = (line.strip() for line in sample.splitlines()[:300])
    lone = sum(looks_numeric(clean(line)) and not re.search("[ ,]", line) for line in lines)
    scores = {"\x1f": 0.5 + lone / 2}
    for separator in _SEPARATORS:
        rows = [
            cells for _, cells in itertools.islice(_split(sample, separator), 300) if any(cells)
        ]
        numeric = [any(looks_numeric(clean(cell)) for cell in cells) for cells in rows]
        wide = [len(cells) > 1 for cells in rows]
        headed = any(w and not n for w, n in zip(wide, numeric)) or (
            wide and numeric[0] and wide[0]
        )
        headed = headed or (separator != " " and _has_a_corner(rows))
        split = sum(w and n for w, n in zip(wide, numeric))
        if separator == " " and max(scores.values()) >= 1:
            break
        scores[separator] = split + 0.25 * any(wide) if headed else 0
    return max(scores, key=scores.__getitem__)


def _check_limits(text: str, separator: str) -> None:
    """Go through the rows without keeping any, so that a refusal costs little."""
    rows = total = 0
    for number, cells in _split(text, separator, strict=True):
        rows, total = rows + any(cells), total + len(cells)
        if len(cells) > MOST_COLUMNS and "".join(cells[MOST_COLUMNS:]).strip():
            raise too_wide(number)
    check_size(rows - 1, total)


def _without_comments(text: str) -> tuple[list[str], str]:
    """Return the opening lines that start with #, and the text with blank lines in their place."""
    block = _COMMENTS.match(text)
    rest = text[block.end() :] if block else ""
    if not block or not rest[:1000].strip():
        return [], text
    lines = block[0].splitlines()
    # Ids such as #12, and a spreadsheet's errors, start rows of results.
    first = [re.split(r"[\t;|,]", line.strip())[0] for line in lines]
    if any(re.fullmatch(r"#\w*\d", cell) or (fault(cell) and cell.strip("#")) for cell in first):
        return [], text
    return lines, "\n" * block[0].count("\n") + rest


def _commented_header(comments: list[str], rows: list[Row], separator: str) -> list[Row]:
    """Return the last comment with one name for each column, if the rows have no header."""
    if not rows or not any(map(looks_numeric, rows[0][1])):
        return []
    width = max(len(cells) for _, cells in rows[:100])
    patterns = (re.escape(separator), "[\t;|,]", r"\s{2,}", r"\s+(?![(\[])")
    for number, line in reversed(list(enumerate(comments, 1))):
        for pattern, text in itertools.product(patterns, (line.strip("# "), line.strip("# \t"))):
            names = [clean(name.strip('" ')) for name in re.split(pattern, text)]
            enough = len(names) == width or (
                len(names) > width > 1 and pattern == patterns[0] != r"\ "
            )
            if enough and any(names) and not any(map(looks_numeric, names)):
                return [(number, names)]
    return []


def read_text(content: bytes, encoding: str | None) -> Source:
    """Return the rows of a text table."""
    encoding, guessed = (encoding, False) if encoding else find_encoding(content)
    text = _decode(content, encoding)
    check_size(text.count("\n") - SPARE_ROWS)
    comments, text = _without_comments(text)
    separator = _separator(text)
    check_size(cells=text.count(separator) if separator != " " and '"' not in text else 0)
    # Spaces after a closing quote are harmless; an unclosed quote would swallow rows.
    padding = re.escape(separator) if separator != " " else r"\n"
    text = re.sub(rf'" +(?={padding}|\n|\Z)', '"', text)
    _check_limits(text, separator)
    rows = filled(_split(text, separator, strict=True))
    form = f"{encoding}{' at a guess' * guessed}, {_SEPARATORS.get(separator, 'one column')}"
    warning = f"the encoding, {encoding}, is a guess. If letters look wrong, give {S.encoding}."
    warnings = (warning,) if guessed and encoding != CODE_PAGES[0] else ()
    header = _commented_header(comments, rows, separator)
    prose = (
        line for number, line in enumerate(comments, 1) if not header or number != header[0][0]
    )
    return Source(
        header + rows, separator, form, warnings, comments=tuple(prose), encoding=encoding
    )
