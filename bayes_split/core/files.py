"""Reading settings, and writing files whole or not at all."""

import contextlib
import os
import shutil
import threading
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bayes_split.core.errors import InputError

#: The type of the first entry of a campaign's journal.
JOURNAL_KIND = "bayes-split campaign"


def is_journal(path: str | Path) -> bool:
    """Whether a file starts as a campaign's journal does."""
    try:
        with Path(path).open("rb") as file:
            return f'"{JOURNAL_KIND}"'.encode() in file.read(200)
    except OSError:
        return False


@contextlib.contextmanager
def draft_of(target: str | Path) -> Iterator[Path]:
    """Yield a path to write, which replaces `target` only once the writing has ended well."""
    path = Path(target).resolve()
    if path.exists() and not path.is_file() and not path.is_dir():
        yield path  # a device or a pipe cannot be replaced
        return
    draft = path.with_name(f".draft-{os.getpid()}-{threading.get_ident()}{path.suffix}")
    try:
        yield draft
        if path.is_file():
            shutil.copymode(path, draft)
        draft.replace(path)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        if isinstance(error, PermissionError) and path.is_file():  # as Windows says of an open file
            cause += " (if it is open in another program, close it there)"
        raise InputError(f"Could not write {target}: {cause}. It is as it was.") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_whole(target: str | Path, content: bytes) -> None:
    """Write a file, or leave it as it was."""
    with draft_of(target) as draft:
        draft.write_bytes(content)


def store(path: Path, content: bytes) -> None:
    """Write a cache file. A read-only or full disk is no error."""
    with contextlib.suppress(OSError, InputError):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, content)


def read_toml(path: str | Path) -> dict[str, Any]:
    """Return a TOML file's contents."""
    try:
        return tomllib.loads(Path(path).read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"Could not read {path}: {error.strerror}.") from error
    except ValueError as error:
        raise InputError(f"{path} is not valid TOML in UTF-8: {error}.") from error
