"""What is kept beside a dropped table: its question and its details.

One file may hold several materials. So each *selection* of a sheet and of rows has its own.
"""

import contextlib
import json
import re
import threading
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bayes_split.app.web.accepting import without_acceptance
from bayes_split.core.details import checked_details
from bayes_split.core.errors import InputError
from bayes_split.core.files import write_whole

#: A question as its form has it: the text of each field that is filled in.
Asked = dict[str, str]
#: No upload's name starts with a point. The second file is version 0.3's, and is only read.
_RECORDS, _UNASSIGNED = ".work.json", ".details.json"
#: The fields that choose which specimens are analysed, and how each is worded.
_SELECTING = {
    "sheet": "sheet {}",
    "where": "rows with {}",
    "strength_column": "column {}",
    "lot_columns": "columns {}",
}
_LOCK = threading.Lock()


def selection(asked: Mapping[str, str]) -> str:
    """Say which specimens a question is about. It is empty for the whole table."""
    chosen = (
        words.format(asked[name].strip()) for name, words in _SELECTING.items() if name in asked
    )
    return ", ".join(chosen)


def same_but_for_selection(first: Mapping[str, str], second: Mapping[str, str]) -> bool:
    names = (first.keys() | second.keys()) - _SELECTING.keys()
    return all(first.get(name) == second.get(name) for name in names)


def _without_version(name: str) -> str:
    """Return a file's name without such endings as " (2)", "_v3" and " - Copy"."""
    return re.sub(
        r"(?i)([ _-]*(\(\d+\)|(?<![a-z])(v|rev)\d+|copy))+$", "", Path(name).stem
    ).casefold()


@dataclass(frozen=True)
class Shelved:
    """An upload. Its record has `listed`, `last`, `selections`, `hidden` and any `offer`."""

    path: Path

    @property
    def where(self) -> dict[str, Any]:
        """The parts of its address."""
        return {"digest": self.path.parent.name, "name": self.path.name}

    def _read(self, name: str) -> dict[str, Any]:
        file = self.path.with_name(name)
        with contextlib.suppress(OSError, ValueError):
            if not file.is_symlink() and isinstance(stored := json.loads(file.read_bytes()), dict):
                return stored
        return {}

    @property
    def _record(self) -> dict[str, Any]:
        return self._read(_RECORDS).get(self.path.name, {})

    @contextlib.contextmanager
    def _changing(self) -> Iterator[dict[str, Any]]:
        with _LOCK:
            records = self._read(_RECORDS)
            before = json.dumps(records)
            yield records.setdefault(self.path.name, {})
            if (after := json.dumps(records)) != before:
                write_whole(self.path.with_name(_RECORDS), after.encode())

    def _of(self, asked: Mapping[str, str]) -> dict[str, Any]:
        return self._record.get("selections", {}).get(selection(asked), {})

    @property
    def is_listed(self) -> bool:
        return self._record.get("listed", True)

    def set_listed(self, is_listed: bool) -> None:
        with self._changing() as record:
            record["listed"] = is_listed
            record.pop("hidden", None)

    @property
    def listed_questions(self) -> list[Asked]:
        hidden = self._record.get("hidden", [])
        return [one for one in self.questions if self.is_listed and selection(one) not in hidden]

    def hide(self, asked: Mapping[str, str]) -> None:
        """Take one selection off the list, until the file is dropped again."""
        with self._changing() as record:
            record["hidden"] = [*record.get("hidden", []), selection(asked)]

    @property
    def last(self) -> Asked:
        return self._record.get("last", {})

    def asked_before(self, asked: Mapping[str, str]) -> Asked:
        """Return the last question about the same selection."""
        return self._of(asked).get("asked", {})

    def remember(self, asked: Asked) -> None:
        with self._changing() as record:
            record["last"] = asked
            record.setdefault("selections", {}).setdefault(selection(asked), {})["asked"] = asked

    @property
    def questions(self) -> list[Asked]:
        """The last question, and that of each other selection that has details."""
        selections = self._record.get("selections", {})
        others = (kept for name, kept in selections.items() if name != selection(self.last))
        described = (kept for kept in others if any(kept.get("details", {}).values()))
        return [self.last, *(kept.get("asked", {}) for kept in described)]

    @property
    def unassigned_details(self) -> dict[str, str]:
        """Those that version 0.3 kept for the file, without a word of the sheet or the rows."""
        with contextlib.suppress(InputError):
            return {k: v for k, v in checked_details(self._read(_UNASSIGNED)).items() if v}
        return {}

    def details(self, asked: Mapping[str, str]) -> dict[str, str]:
        return self._of(asked).get("details", {} if selection(asked) else self.unassigned_details)

    def describe(self, asked: Asked, details: Mapping[str, str]) -> None:
        """Change some details of a question's selection."""
        before = self.details(asked)
        with self._changing() as record:
            kept = record.setdefault("selections", {}).setdefault(
                selection(asked), {"asked": asked}
            )
            kept["details"] = {**before, **details}

    def look_for_earlier_version(self, others: Iterable["Shelved"]) -> None:
        """Offer the work on the first of these that has the same content, or much the same name."""
        for other in others:
            is_alike = _without_version(other.path.name) == _without_version(self.path.name)
            has_work = other.last.keys() - {"kind"} or any(other.details(other.last).values())
            if other != self and has_work and (is_alike or other.path.parent == self.path.parent):
                with self._changing() as record:
                    record.setdefault("offer", "{digest}/{name}".format(**other.where))
                return

    @property
    def offer(self) -> str:
        """Where the earlier version is, while its work is on offer."""
        return self._record.get("offer", "")

    def settle_offer(self, taken_from: "Shelved | None") -> None:
        """Take over the earlier work, or decline it. Details that were typed here stay."""
        with self._changing() as record:
            record["offer"] = ""
        for asked in taken_from.questions[::-1] if taken_from else ():
            assert taken_from is not None
            typed_here = {name: text for name, text in self.details(asked).items() if text}
            self.describe(without_acceptance(asked), taken_from.details(asked) | typed_here)
            self.remember(without_acceptance(asked))
