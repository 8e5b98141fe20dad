"""A report's content, and the one self-contained HTML file that shows it."""

import base64
import io
import platform
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from importlib import metadata
from typing import Any

import jinja2

from bayes_split import __version__
from bayes_split.errors import Alarm
from bayes_split.plot_style import new_axes
from bayes_split.reporting.listings import Listing

MOST_ROWS = 1000


@dataclass(frozen=True)
class Picture:
    """An SVG image in base 64."""

    data: str
    caption: str


def picture(plot: Callable[..., Any], subject: Any, caption: str, **options: Any) -> Picture:
    buffer, ax = io.BytesIO(), plot(subject, new_axes(5.2, 3.5), **options)
    ax.figure.savefig(buffer, format="svg", metadata={"Date": None})
    return Picture(base64.b64encode(buffer.getvalue()).decode(), caption)


def _shortened(listing: Listing) -> Listing:
    if len(listing.rows) <= MOST_ROWS:
        return listing
    note = f"The first {MOST_ROWS:,} of {len(listing.rows):,} rows. {listing.note}"
    return replace(listing, rows=listing.rows[:MOST_ROWS], note=note)


@dataclass(frozen=True)
class Report:
    """`headline` is the sentence to act on; `answer` holds those that explain it."""

    title: str
    headline: str
    answer: list[str]
    basis: str
    warnings: list[str]
    pictures: list[Picture]
    results: list[Listing]
    assumptions: list[str]
    checks: list[Listing]
    record: dict[str, str]
    next_lines: list[str] = field(default_factory=list)
    outcomes: Listing | None = None

    def html(self) -> bytes:
        libraries = [f"{n} {metadata.version(n)}" for n in ("pymc", "arviz", "nutpie", "numpy")]
        own = [f"bayes-split {__version__}", f"Python {platform.python_version()}"]
        stamps = {"Versions": ", ".join(own + libraries), "Written": date.today().isoformat()}
        environment = jinja2.Environment(
            loader=jinja2.PackageLoader(__package__, "."),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
        )
        environment.filters["shortened"] = _shortened
        environment.tests["alarm"] = lambda text: isinstance(text, Alarm)
        page = environment.get_template("report.html").render(vars(self), stamps=stamps)
        return page.encode(errors="replace")
