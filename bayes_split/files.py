"""Writing files."""

import contextlib
import os
from pathlib import Path


def store(path: Path, content: bytes) -> None:
    """Write a cache file whole or not at all. A read-only or full disk is no error."""
    draft = path.with_name(f"{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        draft.replace(path)
    except OSError:
        with contextlib.suppress(OSError):
            draft.unlink()
