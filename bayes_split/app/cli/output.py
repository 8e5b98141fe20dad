"""Printing. Results go to stdout; progress and warnings go to stderr."""

import contextlib
import json
import math
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import typer

from bayes_split.app.subjects.base import Subject
from bayes_split.core.alarms import Alarm, standing, with_code
from bayes_split.core.answer import Answer, Listing
from bayes_split.core.errors import InputError
from bayes_split.core.files import is_journal, write_whole
from bayes_split.core.messages import Message, S, in_flags, message
from bayes_split.core.verdict import unchecked_verdict
from bayes_split.core.wording import amount, printable, quoted

PICTURES = (".png", ".svg", ".pdf")
_REMINDER_SECONDS = 20


def tell(*texts: str) -> None:
    for text in texts:
        print(printable(in_flags(text) if isinstance(text, Message) else text), file=sys.stderr)


def _for_json(value: Any) -> Any:
    """Return a value with null for the numbers that JSON cannot hold, and settings as flags."""
    if isinstance(value, Message):
        return in_flags(value)
    if isinstance(value, dict):
        return {key: _for_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_for_json, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def show(as_json: bool, data: dict[str, Any], *parts: object, in_full: bool = False) -> None:
    """Print `data` as JSON, or else the parts for a person; then the warnings in `data`.

    Alarms come first, and with the answer.
    """
    warnings = list(data.get("warnings", ()))
    first = [] if as_json else standing(warnings)
    said: list[str] = list(first)
    if as_json:
        print(json.dumps(_for_json(data), indent=2), flush=True)
    for part in () if as_json else (*(f"{_to_check(alarm)}\n" for alarm in first), *parts):
        width = None if sys.stdout.isatty() else 200
        if isinstance(part, Answer):
            text = part.text(width, in_flags, details=in_full)
            said += part.remarks
        elif isinstance(part, Listing):
            text = part.text(width)
        else:
            text = in_flags(part) if isinstance(part, Message) else str(part)
        print(printable(text), flush=True)
    tell(*(f"Warning: {in_flags(with_code(text))}" for text in warnings if text not in said))


def _to_check(alarm: Alarm) -> str:
    return f"Check this first: {in_flags(with_code(alarm))}"


def is_attended(as_json: bool) -> bool:
    """Whether a person is there to answer a question."""
    return not as_json and bool(sys.stdin) and sys.stdin.isatty() and sys.stdout.isatty()


def confirmed(doubts: Sequence[str], as_json: bool) -> list[str]:
    """Ask a person whether to save an odd entry. A program is not asked, and gets warnings."""
    if not (doubts and is_attended(as_json)):
        hint = f" If that is a slip, {S.undo}."
        return [text.rewritten(text.template + hint) for text in map(message, doubts)]
    if not typer.confirm(printable(f"{' '.join(map(in_flags, doubts))} Save it anyway?")):
        raise InputError("Nothing was recorded.")
    return []


def announce(subject: Subject) -> None:
    """Say how the files were read, and give a quick answer if the full one will take a while.

    Then record any alarm that is accepted, so that a report has that in its record.
    """
    tell(*subject.summaries)
    for about, estimate in subject.quick_answers.items():
        whose = f" for {about}" if about else ""
        tell(*map(_to_check, standing(estimate.answer.warnings)))
        tell(f"Quick answer{whose}, while PyMC samples: {unchecked_verdict(estimate)}")
    with working():
        subject.record_acceptance()


def show_subject(
    subject: Subject,
    as_json: bool,
    plot: Path | None = None,
    *more: str,
    in_full: bool,
    **keys: Any,
) -> None:
    """Work out the answer, and show it with any `more` lines."""
    with working():
        data = subject.data if as_json else {"warnings": subject.answer.warnings}
        details = subject.details if in_full else []
        parts = [] if as_json else [subject.answer, *details, *subject.also_asked, *more]
    if plot:
        from bayes_split.reporting.style import save

        save(subject.figure(), plot)
    show(as_json, data | keys, *parts, *([f"Wrote {plot}"] if plot else []), in_full=in_full)


@contextlib.contextmanager
def working(text: str = "Sampling") -> Iterator[None]:
    """Show a spinner on a terminal. In a log, say every so often that the work goes on."""
    ended, spinner = threading.Event(), None
    if sys.stderr.isatty():
        from rich.console import Console

        spinner = Console(stderr=True).status(text)

    def remind() -> None:
        while not ended.wait(_REMINDER_SECONDS):
            tell(f"Still at work: {text}.")

    if not spinner:
        threading.Thread(target=remind, daemon=True).start()
    try:
        with spinner or contextlib.nullcontext():
            yield
    finally:
        ended.set()


@contextlib.contextmanager
def progress_bar(text: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function that takes the work done and its total."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    with Progress(
        *Progress.get_default_columns(), MofNCompleteColumn(), console=Console(stderr=True)
    ) as bar:
        task = bar.add_task(text, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def check_target(target: Path | None, suffixes: tuple[str, ...], *sources: Path | None) -> None:
    """Refuse, before any work, an output that is of the wrong kind or would destroy results."""
    if target is None:
        return
    if target.suffix.lower() not in suffixes:
        raise InputError(f"{target} must end in {' or '.join(suffixes)}.")
    if not target.absolute().parent.is_dir():
        raise InputError(f"There is no folder {target.parent} to write {target.name} in.")
    if target.exists() and (
        is_journal(target) or any(s and s.exists() and target.samefile(s) for s in sources)
    ):
        raise InputError(
            f"{target} holds test results, and is not overwritten. Choose another name."
        )


def check_curve_file(values: dict[str, Any], results: Path) -> None:
    check_target(
        values.get("curve_out"),
        (".csv", ".json"),
        results,
        values.get("loads"),
        values.get("survey"),
    )


def write_curve(subject: Subject, values: dict[str, Any]) -> list[str]:
    """Write the design curve if it was asked for, and return the line that says so."""
    if "curve_out" not in values or subject.curve_questions is None:
        return []
    target = values["curve_out"]
    with working():
        write_whole(target, subject.curve_questions.curve_file(target.suffix))
    is_converted = target.suffix.lower() == ".json" and subject.curve_questions.curve.stress_is
    return [f"Wrote {target}{', in amplitudes, as pyLife takes them' if is_converted else ''}"]


def init_flags(first_stress: float, scatter: float, unit: str, family: str | None = None) -> str:
    """Return the command that starts a campaign from what another analysis found."""
    flags = ["--first-stress", amount(first_stress), "--scatter", amount(scatter, digits=2)]
    flags += ["--family", family] if family else []
    flags += ["--unit", unit] if unit else []
    return f"To start a campaign: bayes-split init FILE {' '.join(map(quoted, flags))}"
