"""A report's content, and the one self-contained HTML file that shows it."""

import base64
import hashlib
import io
import platform
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from importlib import metadata
from typing import Any

import jinja2

from bayes_split import __version__
from bayes_split.core.alarms import alarms_in
from bayes_split.core.answer import Answer, Listing
from bayes_split.core.details import labelled, with_details
from bayes_split.core.measures import Cycle
from bayes_split.reporting.fields import in_fields
from bayes_split.reporting.record import Record
from bayes_split.reporting.style import new_axes

MOST_ROWS = 20_000
RESULTS_HASH = "SHA-256 of the results"
#: These stay when the appendix is left out.
_SIGNED_STAMPS = (RESULTS_HASH, "SHA-256 of the survey", "Engine and seed", "Versions")


@dataclass(frozen=True)
class Picture:
    """An SVG image in base 64."""

    data: str
    caption: str
    #: The same, drawn to span a page.
    wide: str = ""


def picture(
    plot: Callable[..., Any], subject: Any, caption: str, *, is_main: bool = False, **options: Any
) -> Picture:
    def drawn(width: float, height: float) -> str:
        buffer, ax = io.BytesIO(), plot(subject, new_axes(width, height), **options)
        ax.figure.savefig(buffer, format="svg", metadata={"Date": None})
        return base64.b64encode(buffer.getvalue()).decode()

    return Picture(drawn(5.2, 3.5), caption, drawn(7.4, 3.3) if is_main else "")


def _is_narrow(listing: Listing) -> bool:
    """Whether a long table fits in half the page, and so may run on in a second column."""
    widths = (max(map(len, column)) for column in zip(*listing.rows))
    return len(listing.rows) > 10 and sum(max(width, 5) + 2 for width in widths) <= 50


def equip(environment: jinja2.Environment) -> jinja2.Environment:
    """Let templates use `answer.html`."""
    ours = jinja2.PackageLoader(__package__, ".")
    environment.loader = jinja2.ChoiceLoader([*filter(None, [environment.loader]), ours])
    environment.filters["in_fields"], environment.globals["most_rows"] = in_fields, MOST_ROWS
    return environment


@dataclass(frozen=True)
class Report:
    """The first page is signed. The results follow it, and the statistics are an appendix."""

    title: str
    answer: Answer
    record: Record
    #: The main one first.
    pictures: list[Picture]
    results: list[Listing]
    assumptions: list[str]
    checks: list[Listing]
    #: What it takes to make the report again.
    stamps: dict[str, str]
    #: Each setting that the figures rest on, by its label.
    settings: dict[str, str] = field(default_factory=dict)
    #: The plots that are results too, and not statistics.
    result_pictures: list[Picture] = field(default_factory=list)
    next_lines: list[str] = field(default_factory=list)
    outcomes: Listing | None = None
    #: What the figures take the stress to mean. The details must not say otherwise.
    cycle: Cycle = field(default_factory=Cycle)

    def html(
        self,
        details: Mapping[str, str] | None = None,
        *,
        appendix: bool = True,
        reasons: Mapping[str, str] | None = None,
    ) -> bytes:
        """Return the file, with any `details` over those of its record.

        `reasons` say, by their codes, why alarms were accepted.
        """
        libraries = [f"{n} {metadata.version(n)}" for n in ("pymc", "arviz", "nutpie", "numpy")]
        programs = [f"bayes-split {__version__}", f"Python {platform.python_version()}"]
        details = {**self.record.details, **(details or {})}
        with_details(self.cycle, details, "The analysis")
        if self.cycle.ratio is not None and not details.get("stress_ratio"):
            details["stress_ratio"] = self.cycle.ratio_text
        facts = labelled(details) | self.record.facts
        accepted = (alarm.code for alarm in alarms_in(self.answer.warnings) if alarm.accepted)
        why = {code: reasons[code] for code in accepted if reasons and reasons.get(code)}
        facts |= {f"Why {code} was accepted": reason for code, reason in why.items()}
        # Each page's foot ties it to the signed one.
        digests = [text for name, text in self.stamps.items() if name.endswith(RESULTS_HASH)]
        if len(digests) > 1:
            digests = [hashlib.sha256("".join(digests).encode()).hexdigest()]
        environment = equip(jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined))
        page = environment.get_template("report.html").render(
            vars(self),
            facts=facts,
            appendix=appendix,
            is_narrow=_is_narrow,
            signed_stamps=_SIGNED_STAMPS,
            written=date.today().isoformat(),
            digest=digests[0][:12],
            stamps=self.stamps | {"Versions": ", ".join(programs + libraries)},
        )
        return page.encode(errors="replace")
