"""An answer as data, which the terminal, the page and the report each lay out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape

from bayes_split.core.alarms import standing, with_code
from bayes_split.core.messages import Message
from bayes_split.core.wording import amount, amount_down, amount_up, digits_for, one_line

#: An interval's end that is this many times off its estimate is not written as a number.
ENDLESS = 1000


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
        amount_down(low, sign, digits_for(low, width)) if low > middle / ENDLESS else "near 0",
        amount_up(high, sign, digits_for(high, width)) if high < middle * ENDLESS else "no limit",
    ]


def figure(label: str, values: Sequence[float], unit: str = "") -> list[str]:
    """Return a row of an answer's table, from an estimate and the ends of any interval."""
    middle, *ends = rounded(values, unit) if len(values) > 1 else [amount(values[0], unit, 3)]
    return [label, middle, " to ".join(ends)]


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
        return [with_code(text) for text in self.warnings if text not in standing(self.warnings)]

    def text(self, width: int | None = 200, worded: Callable[[str], str] = str) -> str:
        """Lay it out without its warnings. `worded` names the settings in each sentence."""
        top = map(worded, [self.verdict, *self.under_verdict])
        tables = (table.text(width) for table in (self.table, *self.more))
        return "\n".join([*top, *tables, "", *map(worded, [*self.assumptions, *self.notes])])

    def printed(self) -> str:
        """Lay it out as Python prints it: with its alarms above, and its warnings below."""
        alarms = (f"Check this first: {text}\n" for text in self.alarms)
        others = (f"Warning: {text}" for text in self.other_warnings)
        return "\n".join([*alarms, self.text(), *others])

    def html(self) -> str:
        """Lay it out for a notebook, with its warnings."""
        others = [f"Warning: {text}" for text in self.other_warnings]
        parts = [
            *(paragraphs_html(f"Check this first: {text}") for text in self.alarms),
            paragraphs_html(self.verdict, self.under_verdict),
            *(table.html() for table in (self.table, *self.more)),
            *(f"<p>{escape(text)}</p>" for text in (*self.assumptions, *self.notes, *others)),
        ]
        return "".join(parts)
