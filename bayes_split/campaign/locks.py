"""Make writers of one journal take turns, whichever user each runs as."""

import contextlib
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path

SECONDS = 120


def _open(path: Path) -> int:
    """Open a lock, for writing if allowed, since network disks want that. Anyone may use ours."""
    try:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
    except OSError:
        return os.open(path, os.O_RDONLY | os.O_NOFOLLOW)
    with contextlib.suppress(OSError):
        os.fchmod(descriptor, 0o666)
    return descriptor


@contextlib.contextmanager
def _flocked(path: Path) -> Iterator[None]:
    import fcntl

    deadline = time.monotonic() + SECONDS
    while time.monotonic() < deadline:
        descriptor = _open(path)
        try:
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                time.sleep(0.02)
                continue
            # Its last holder may have deleted it meanwhile.
            if os.fstat(descriptor).st_nlink:
                yield
                return
        finally:
            os.close(descriptor)
    raise TimeoutError


@contextlib.contextmanager
def held(journal: Path) -> Iterator[None]:
    """Hold FILE.lock, and the folder too: a colleague may be unable to create that file."""
    path = Path(f"{journal.resolve()}.lock")
    with contextlib.ExitStack() as stack:
        if sys.platform == "win32":
            import filelock

            stack.enter_context(filelock.FileLock(path, timeout=SECONDS))
        else:
            refusals = []
            for target in (path, path.parent):
                try:
                    stack.enter_context(_flocked(target))
                except TimeoutError:
                    raise
                except OSError as error:
                    refusals.append(error)
            if len(refusals) == 2:
                raise refusals[0]
        yield
