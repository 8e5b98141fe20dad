"""Fit PyTensor, ArviZ and Matplotlib to a lab's computer, before any of them is imported."""

import getpass
import logging
import os
import sys
import tempfile
from pathlib import Path


def _writable(folder: Path) -> bool:
    """Whether files can be made in a folder, or the folder itself can be."""
    nearest = next((path for path in (folder, *folder.parents) if os.path.exists(path)), None)
    return nearest is not None and nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)


def _private_folder() -> Path:
    """Return a temporary folder that lasts between runs, if no one else could have filled it."""
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    folder = Path(tempfile.gettempdir(), f"bayes-split-{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if isinstance(user, int) and (found.st_uid != user or found.st_mode & 0o077):
        return Path(tempfile.mkdtemp(prefix="bayes-split-"))
    return folder


def _worth_saying(record: logging.LogRecord) -> bool:
    # Sampling goes through Numba, so neither a C compiler nor BLAS makes it any faster.
    return not any(word in record.getMessage() for word in ("g++ not", "BLAS"))


def prepare() -> None:
    """Move caches out of a home that cannot be written, and silence warnings that are untrue."""
    for name in ("configdefaults", "tensor.blas", "link.c.cmodule"):
        logging.getLogger(f"pytensor.{name}").addFilter(_worth_saying)
    home, flags = Path(os.path.expanduser("~")), os.environ.get("PYTENSOR_FLAGS", "")
    for variable, usual in (("XDG_CACHE_HOME", ".cache"), ("MPLCONFIGDIR", ".config/matplotlib")):
        if not _writable(Path(os.environ.get(variable) or home / usual)):
            os.environ[variable] = str(_private_folder() / usual)
    local = os.environ.get("LOCALAPPDATA") if sys.platform == "win32" else None
    compiled = Path(local, "PyTensor") if local else home / ".pytensor"
    if "compiledir" not in flags and not _writable(compiled):
        flag = f"base_compiledir={(_private_folder() / 'pytensor').as_posix()}"
        os.environ["PYTENSOR_FLAGS"] = f"{flags},{flag}".lstrip(",")
