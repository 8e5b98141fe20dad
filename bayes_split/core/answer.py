"""An answer as data, which the terminal, the page and the report each lay out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape

from bayes_split.core.alarms import standing, with_code
from bayes_split.core.messages import Detail, Message
from bayes_split.core.wording import amount, amount_down, amount_up, digits_for, one_line

#: An interval's end that is this many times off its estimate is not written as a number.
ENDLESS = 1000
_NO_LOW, _NO_HIGH = "near 0", "no limit"


@dataclass(frozen=True)
class Listing:
    """A titled table of text."""

    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""
    #: The rows that are struck through, such as voided results.
    struck: frozenset[int] = frozenset()

    def text(self, width: int | None = 200) -> str:
        """Lay it out in columns. With no `width`, they fit the terminal."""
        from rich.console import Console
        from rich.table import Table

        table = Table(box=None, pad_edge=False, padding=(0, 1, 0, 2))
        for name in self.header:
            table.add_column(one_line(name), overflow="fold")
        for row in self.rows:
            table.add_row(*map(one_line, row))
        plain = {"markup": False, "emoji": False, "highlight": False, "force_jupyter": False}
        console = Console(width=width, color_system=None, **plain)  # type: ignore[arg-type]
        with console.capture() as captured:
            console.print(table)
        lines = [self.title, *map(str.rstrip, captured.get().splitlines()), self.note]
        return "\n" + "\n".join(filter(None, lines))

    def html(self) -> str:
        """Lay it out for a notebook."""

        def row(tag: str, cells: Sequence[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        rows = [row("th", self.header), *(row("td", cells) for cells in self.rows)]
        caption = f"<caption>{escape(self.title)}</caption>" if self.title else ""
        return f"<table>{caption}{''.join(rows)}</table>"


def paragraphs_html(heading: str, lines: Sequence[str] = ()) -> str:
    return f"<p><b>{escape(heading)}</b></p>" + "".join(f"<p>{escape(line)}</p>" for line in lines)


def rounded(values: Sequence[float], unit: str = "") -> list[str]:
    """Write an estimate and its interval's ends, which are rounded outwards as a bound is."""
    middle, low, high = values
    width, sign = min(high, 10 * middle) - low, "%" if unit == "%" else ""
    return [
        amount(middle, unit, digits_for(middle, width)),
        amount_down(low, sign, digits_for(low, width)) if low > middle / ENDLESS else _NO_LOW,
        amount_up(high, sign, digits_for(high, width)) if high < middle * ENDLESS else _NO_HIGH,
    ]


def figure(label: str, values: Sequence[float], unit: str = "") -> list[str]:
    """Return a row of an answer's table, from an estimate and the ends of any interval."""
    if len(values) == 1:
        return [label, amount(values[0], unit, 3), ""]
    middle, low, high = rounded(values, unit)
    if (low, high) == (_NO_LOW, _NO_HIGH):
        return [label, "not known", ""]
    if low == _NO_LOW:
        return [label, middle, f"up to {high}"]
    return [label, middle, f"{low} or more" if high == _NO_HIGH else f"{low} to {high}"]


@dataclass(frozen=True)
class Answer:
    """`verdict` is the sentence to act on, and `table` holds the figures behind it."""

    verdict: str
    table: Listing
    assumptions: Sequence[str] = ()
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    #: What would help most, if the results are too few.
    remedies: Sequence[str] = ()
    #: What a row among other answers gives as this one's bounds, by their headings.
    bounds: Sequence[tuple[str, str]] = ()
    #: Which parts it is for, unless they are just like the specimens; and any further tables.
    scope: str = ""
    more: Sequence[Listing] = ()
    #: What follows the verdict at once, such as the design value under a decision.
    then: Sequence[str] = ()
    #: What it is from, such as "From 10 specimens, 8 failures."
    basis: str = ""
    #: The tables that come only with the details.
    details: Sequence[Listing] = ()
    #: The standard's own figure in one line, for a report's first page.
    standard: str = ""

    @property
    def remarks(self) -> list[str]:
        """The assumptions and notes that could change a decision."""
        return [text for text in (*self.assumptions, *self.notes) if not isinstance(text, Detail)]

    @property
    def explanations(self) -> list[Detail]:
        """The others, which come with the details."""
        texts = dict.fromkeys((*self.assumptions, *self.notes))
        return [text for text in texts if isinstance(text, Detail)]

    @property
    def quiet_line(self) -> str:
        """What it is from, and its standing assumptions."""
        assumed = dict.fromkeys(filter(None, (text.assumes for text in self.explanations)))
        return f"{self.basis} Assumed: {'; '.join(assumed)}.".strip() if assumed else self.basis

    @property
    def under_verdict(self) -> list[str]:
        return [*self.then, *filter(None, [self.scope]), *self.remedies]

    @property
    def alarms(self) -> list[Message]:
        """The alarms that stand, with their codes. They are shown before the verdict."""
        return list(map(with_code, standing(self.warnings)))

    @property
    def other_warnings(self) -> list[Message]:
        """The alarms that were accepted, and the plain warnings."""
        said = [*standing(self.warnings), *self.remarks]
        return [with_code(text) for text in self.warnings if text not in said]

    def text(
        self, width: int | None = 200, worded: Callable[[str], str] = str, *, details: bool = False
    ) -> str:
        """Lay it out without its warnings. `worded` names the settings in each sentence."""
        top = map(worded, [self.verdict, *self.under_verdict])
        tables = [self.table, *self.more, *(self.details if details else ())]
        last = [*self.explanations, self.basis] if details else [self.quiet_line]
        below = map(worded, filter(None, [*self.remarks, *last]))
        return "\n".join([*top, *(table.text(width) for table in tables), "", *below])

    def printed(self, *, details: bool = False) -> str:
        """Lay it out as Python prints it: with its alarms above, and its warnings below."""
        alarms = (f"Check this first: {text}\n" for text in self.alarms)
        others = (f"Warning: {text}" for text in self.other_warnings)
        return "\n".join([*alarms, self.text(details=details), *others])

    def html(self) -> str:
        """Lay it out for a notebook, with its warnings, and its details folded."""
        others = [f"Warning: {text}" for text in self.other_warnings]
        parts = [
            *(paragraphs_html(f"Check this first: {text}") for text in self.alarms),
            paragraphs_html(self.verdict, self.under_verdict),
            *(table.html() for table in (self.table, *self.more)),
            *(f"<p>{escape(text)}</p>" for text in (*self.remarks, *others, self.quiet_line)),
        ]
        folded = [table.html() for table in self.details]
        folded += [f"<p>{escape(text)}</p>" for text in self.explanations]
        if folded:
            parts.append(f"<details><summary>Details</summary>{''.join(folded)}</details>")
        return "".join(parts)
