"""Printing. Results go to stdout; progress and warnings go to stderr."""

import contextlib
import json
import math
import shlex
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from bayes_split.campaign.journal import is_journal
from bayes_split.errors import Alarm, InputError
from bayes_split.reporting.listings import Listing
from bayes_split.wording import FIRST_USE, amount

PICTURES = (".png", ".svg", ".pdf")
_REMINDER_SECONDS = 20


def _printable(text: str) -> str:
    """Keep control characters in a user's text from acting on the terminal."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


def tell(text: str) -> None:
    print(_printable(text), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    sys.stdout.flush()
    for warning in warnings:
        tell(f"Warning: {warning}")


def _finite(value: Any) -> Any:
    """Return a value with null for the numbers that JSON cannot hold."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _print_listing(listing: Listing) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for name in listing.header:
        table.add_column(_printable(name), overflow="fold")
    for row in listing.rows:
        table.add_row(*map(_printable, row))
    print(f"\n{listing.title}")
    console = Console(
        markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 200
    )
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))
    if listing.note:
        print(listing.note)


def show(as_json: bool, data: dict[str, Any], *parts: object) -> None:
    """Print `data` as JSON, or else the parts for a person; then the warnings in `data`.

    Alarms come first, and with the answer.
    """
    warnings = data.get("warnings", ())
    alarms = [text for text in warnings if isinstance(text, Alarm) and not as_json]
    if as_json:
        print(json.dumps(_finite(data), indent=2))
    for part in () if as_json else (*(f"{text}\n" for text in alarms), *parts):
        if isinstance(part, Listing):
            _print_listing(part)
        else:
            print(_printable(str(part)), flush=True)
    warn(text for text in warnings if text not in alarms)


@contextlib.contextmanager
def working(text: str = "Sampling") -> Iterator[None]:
    """Show a spinner on a terminal. In a log, say every so often that the work goes on."""
    if sys.stderr.isatty():
        from rich.console import Console

        with Console(stderr=True).status(f"{text} ({FIRST_USE})" if text == "Sampling" else text):
            yield
        return
    ended = threading.Event()

    def remind() -> None:
        while not ended.wait(_REMINDER_SECONDS):
            tell(f"{text}, still at work ({FIRST_USE})." if text == "Sampling" else f"{text}...")

    threading.Thread(target=remind, daemon=True).start()
    try:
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


def init_flags(first_stress: float, scatter: float, unit: str, family: str | None = None) -> str:
    """Return the command that starts a campaign from what another analysis found."""
    flags = ["--first-stress", amount(first_stress), "--scatter", amount(scatter, digits=2)]
    flags += ["--family", family] if family else []
    flags += ["--unit", unit] if unit else []
    return f"To start a campaign: bayes-split init FILE {shlex.join(flags)}"
