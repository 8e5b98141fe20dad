"""The campaign file: one JSON entry a line, only ever appended to.

An entry is on disk before `append` returns. Each line carries its own number and a checksum, so
that an edit, a missing line or disk damage is refused instead of read. A last line without its end
was never acknowledged: it is reported, and moved to FILE.torn by the next write.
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
from bayes_split.errors import InputError
from bayes_split.messages import Message, S

FORMAT = 3
KIND = "bayes-split campaign"
MOST_BYTES = 200 * 2**20

Entry = dict[str, Any]


class Unwritable(InputError):
    """The journal could not be added to, and is as it was."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause} Nothing was recorded.")
        self.cause = cause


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


def _write(path: Path, mode: str, content: bytes, keep: int | None = None) -> None:
    """Add `content` after the first `keep` bytes and sync it. On failure, take it off again."""
    with open(path, mode, buffering=0) as file:
        end = file.seek(0, os.SEEK_END) if keep is None else file.truncate(file.seek(keep))
        try:
            while content:
                content = content[file.write(content) :]
            _sync(file.fileno())
        except BaseException:
            file.truncate(end)
            raise


def is_journal(path: Path) -> bool:
    """Whether a file starts as a campaign's journal does."""
    try:
        with path.open("rb") as file:
            return f'"{KIND}"'.encode() in file.read(200)
    except OSError:
        return False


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
            _write(path, "ab", content)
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
        # Lines that are as they were are not parsed again: the first may hold a large survey.
        old = self._content[: self._whole]
        kept = self.entries if old.endswith(b"\n") and content.startswith(old) else []
        lines = content[len(old) if kept else 0 :].split(b"\n")
        torn = lines.pop() if _parse(lines[-1]) is None else b""
        numbered = enumerate(filter(bytes.strip, lines), len(kept) + 1)
        entries = [*kept, *(self._checked(line, number) for number, line in numbered)]
        if not entries:
            raise InputError(f"{self._name}, line 1: cut short. No result was stored in it.")
        self.entries, self._content, self._whole = entries, content, len(content) - len(torn)
        self.warnings = []
        if torn.strip():
            self.warnings.append(
                Message(
                    f"{self._name}, line {len(entries) + 1} is torn: a write was cut short, and it "
                    "is left out. Check the log, and enter that result again if it is missing."
                )
            )

    def _checked(self, line: bytes, number: int) -> Entry:
        entry, where = _parse(line), f"{self._name}, line {number}"
        if number == 1 and entry is not None and entry.get("format", 1) not in range(1, FORMAT + 1):
            raise InputError(
                f"{where}: format {entry['format']} is newer than this version of bayes-split "
                f"reads ({FORMAT}). Upgrade it."
            )
        if entry is None or entry.pop("crc", None) != _checksum(entry):
            raise InputError(f"{where} is damaged or was edited. Restore the file from a backup.")
        if entry.get("line") != number:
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
        whole, torn = self._content[: self._whole], self._content[self._whole :]
        line = _encode(self.stamped(entry | self.tag, len(self.entries) + 1))
        if len(whole) + len(line) > MOST_BYTES:
            raise InputError(f"That would take {self._name} past {MOST_BYTES >> 20} MB.")
        if torn.strip():
            _write(Path(f"{self.path}.torn"), "ab", torn + b"\n")
        _write(self.path, "r+b", line if whole.endswith(b"\n") else b"\n" + line, len(whole))
        self._read()
