"""The campaign file: one JSON entry a line, only ever appended to.

An entry is on disk before `append` returns. Each line carries its own number and a checksum, so
that an edit, a missing line or disk damage is refused instead of read. A last line without its end
was never acknowledged: it is reported, and moved to FILE.torn by the next write.

Locks do not reach between the clients of some shared disks, so a write does not rely on its lock.
It only adds to the end. Of two lines with one number the first stands, and the writer of the second
learns so before it reports success. Dead bytes are overwritten with spaces, never cut off.
"""

import contextlib
import json
import os
import sys
import threading
import zlib
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from bayes_split.campaign.locks import held
from bayes_split.core.errors import InputError
from bayes_split.core.files import is_journal
from bayes_split.core.messages import Message, S

FORMAT = 5
MOST_BYTES = 200 * 2**20
#: Ends a torn line, so that readers pass over it.
_TORN_END = b" (torn)"

Entry = dict[str, Any]


class Unwritable(InputError):
    """The journal could not be added to, and is as it was."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause} Nothing was recorded.")
        self.cause = cause


class Overtaken(InputError):
    """Another writer added an entry first, so this one was not recorded."""


def _checksum(entry: Entry) -> str:
    return f"{zlib.crc32(json.dumps(entry, sort_keys=True).encode()):08x}"


def _encode(entry: Entry) -> bytes:
    line = {**entry, "crc": _checksum(entry)}
    # Text that is not valid Unicode, such as a file name in another encoding, is escaped.
    text = json.dumps(line, ensure_ascii=False, allow_nan=False)
    return text.encode(errors="backslashreplace") + b"\n"


def _parse(line: bytes) -> Entry | None:
    try:
        entry = json.loads(line.decode("utf-8-sig"))
    except (ValueError, RecursionError):
        return None
    return entry if isinstance(entry, dict) else None


def _sync(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":
        import fcntl

        # There, fsync stops at the drive's own cache. Not every file system can go further.
        with contextlib.suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)


def _sync_folder(path: Path) -> None:
    # Windows and some network disks cannot sync a folder.
    with contextlib.suppress(OSError):
        descriptor = os.open(path.parent, os.O_RDONLY)
        try:
            _sync(descriptor)
        finally:
            os.close(descriptor)


def _blank(path: Path, start: int, end: int) -> None:
    """Overwrite dead bytes with spaces. Readers pass over them even if this fails."""
    with contextlib.suppress(OSError), open(path, "r+b", buffering=0) as file:
        file.seek(start)
        file.write(b" " * (end - start))
        _sync(file.fileno())


def _add_to_end(path: Path, content: bytes) -> int:
    """Add and sync `content`, and return where it starts. On failure, take it off again."""
    with open(path, "ab", buffering=0) as file:
        written = 0
        try:
            while written < len(content):
                written += file.write(content[written:])
            _sync(file.fileno())
        except BaseException:
            end = file.tell()
            if written and os.fstat(file.fileno()).st_size == end:
                file.truncate(end - written)
            elif written:
                _blank(path, end - written, end)
            raise
        return file.tell() - written


class Journal:
    """Entries in memory only. `FileJournal` keeps them on disk."""

    path: Path | None = None

    def __init__(self, entries: list[Entry]) -> None:
        self.entries = entries
        self.warnings: list[str] = []
        #: Further keys for the entries that are appended.
        self.tag: Entry = {}

    @staticmethod
    def stamped(entry: Entry, number: int) -> Entry:
        return {"line": number, **entry, "time": datetime.now(UTC).isoformat(timespec="seconds")}

    def refresh(self) -> None:
        """Take in what other processes have appended."""

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Hold off other writers, with `entries` up to date."""
        yield

    def append(self, entry: Entry) -> None:
        """Add an entry. Call it inside `locked`."""
        self.entries = [*self.entries, self.stamped(entry | self.tag, len(self.entries) + 1)]


class FileJournal(Journal):
    """A journal on disk."""

    path: Path

    def __init__(self, path: Path) -> None:
        super().__init__([])
        self.path = path.absolute()
        self._name = S.file(path)
        if not path.is_file():
            raise InputError(f"{path} is not a file. Start a campaign with `bayes-split init`.")
        if not is_journal(path):
            raise InputError(f"{path}, line 1: not the start of a campaign file.")
        self._holder: int | None = None
        self._content, self._whole = b"", 0
        self.refresh()

    @classmethod
    def create(cls, path: Path, entries: list[Entry]) -> "FileJournal":
        """Write a new file. An existing one is never touched."""
        content = b"".join(map(_encode, entries))
        try:
            path.touch(exist_ok=False)
        except FileExistsError:
            raise InputError(f"{S.file(path)} already exists, and is never overwritten.") from None
        except OSError as error:
            raise InputError(f"Could not create {path}: {error.strerror}.") from error
        try:
            _add_to_end(path, content)
        except OSError as error:
            path.unlink()
            raise InputError(f"Could not create {path}: {error.strerror}.") from error
        _sync_folder(path)
        return cls(path)

    @contextlib.contextmanager
    def _turn(self) -> Iterator[None]:
        if self._holder == threading.get_ident():
            yield
            return
        with held(self.path):
            self._holder = threading.get_ident()
            try:
                yield
            finally:
                self._holder = None

    def refresh(self) -> None:
        self._read()
        if self._whole < len(self._content):
            # It may be another process's write in progress. A read-only folder has none.
            with contextlib.suppress(OSError), self._turn():
                self._read()

    def _read(self) -> None:
        if self.path.stat().st_size > MOST_BYTES:
            raise InputError(f"{self._name} is larger than the limit of {MOST_BYTES >> 20} MB.")
        content = self.path.read_bytes()
        if content and content == self._content:
            return
        try:
            self._take(content)
        except InputError:
            if self.path.read_bytes() == content:
                raise
            self._read()  # another writer was blanking a line just then

    def _take(self, content: bytes) -> None:
        # Lines that are as they were are not parsed again: the first may hold a large survey.
        old = self._content[: self._whole]
        unchanged = old.endswith(b"\n") and content.startswith(old) and not self.warnings
        entries = list(self.entries) if unchanged else []
        lines = content[len(old) if unchanged else 0 :].split(b"\n")
        torn = lines.pop() if _parse(lines[-1]) is None else b""
        overtaken = []
        for line in filter(bytes.strip, lines):
            if line.rstrip().endswith(_TORN_END):
                continue
            entry = self._checked(line, len(entries) + 1)
            if entry["line"] > len(entries):
                entries.append(entry)
            else:
                overtaken.append(entry["line"])
        if not entries:
            raise InputError(f"{self._name}, line 1: cut short. No result was stored in it.")
        self.entries, self._content, self._whole = entries, content, len(content) - len(torn)
        troubles = [f"{number} was written twice at once, and the second" for number in overtaken]
        if torn.strip():
            troubles.append(f"{len(entries) + 1} is torn: a write was cut short, and it")
        self.warnings = [
            Message(
                f"{self._name}, line {trouble} is left out. Check the log, and enter that result "
                "again if it is missing."
            )
            for trouble in troubles
        ]

    def _checked(self, line: bytes, number: int) -> Entry:
        """Return a line's entry. It has this number, or an earlier one if it was overtaken."""
        entry, where = _parse(line), f"{self._name}, line {number}"
        if number == 1 and entry is not None and entry.get("format", 1) not in range(1, FORMAT + 1):
            raise InputError(
                f"{where}: format {entry['format']} is newer than this version of bayes-split "
                f"reads ({FORMAT}). Upgrade it."
            )
        if entry is None or entry.pop("crc", None) != _checksum(entry):
            raise InputError(f"{where} is damaged or was edited. Restore the file from a backup.")
        if entry.get("line") not in range(min(number, 2), number + 1):
            raise InputError(f"{where} is missing or out of order. Restore the file from a backup.")
        return entry

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        try:
            with self._turn():
                self._read()
                yield
        except TimeoutError:
            raise InputError(f"{self._name} is busy in another process. Try again.") from None
        except OSError as error:
            raise Unwritable(f"Could not write to {self._name}: {error.strerror}.") from error

    def append(self, entry: Entry) -> None:
        seen, whole, number = self._content, self._whole, len(self.entries) + 1
        line = _encode(self.stamped(entry | self.tag, number))
        if len(seen) + len(line) > MOST_BYTES:
            raise InputError(f"That would take {self._name} past {MOST_BYTES >> 20} MB.")
        torn = seen[whole:].strip()
        ending = b"" if seen[:whole].endswith(b"\n") else b"\n"
        if torn:
            _add_to_end(Path(f"{self.path}.torn"), torn + b"\n")
            ending = _TORN_END + b"\n"
        start = _add_to_end(self.path, ending + line)
        # An identical line is still another writer's, so it is the place in the file that decides.
        self._take(self.path.read_bytes()[: start + len(ending)])
        overtaken = len(self.entries) >= number
        if overtaken:
            _blank(self.path, start + len(ending), start + len(ending + line))
        elif torn and start == len(seen):
            _blank(self.path, whole, start + len(ending))
        self._read()
        if overtaken or len(self.entries) < number:
            raise Overtaken(
                f"Another computer wrote to {self._name} at the same moment. Nothing was recorded: "
                "try again."
            )
