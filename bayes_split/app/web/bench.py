"""What the pages share: the folder, which they never leave, and the jobs."""

import contextlib
import hashlib
import re
import threading
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from flask import abort, current_app, request
from werkzeug.datastructures import FileStorage

from bayes_split.app.web.jobs import Job, Jobs
from bayes_split.app.web.shelf import Shelved
from bayes_split.campaign import Campaign
from bayes_split.core.errors import InputError
from bayes_split.core.files import is_journal, write_whole
from bayes_split.core.wording import one_line
from bayes_split.tables.grid import MOST_BYTES

_UPLOADS, _MOST_OPEN = "uploads", 8


def _file_name(given: str) -> str:
    """Return an upload's own name, in any script, without what some file system would refuse."""
    name = re.sub(r'[<>:"|?*]', "_", one_line(re.split(r"[/\\]", given)[-1]))
    name = name.encode()[-200:].decode(errors="ignore").strip(". ") or "table"
    is_device = re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\..*)?", name)
    return f"_{name}" if is_device else name


def is_poll() -> bool:
    """Whether an open page only asks what is new, and nobody has chosen to go there."""
    return "X-Poll" in request.headers


@dataclass
class Bench:
    """`engine` is for tables and for new campaigns."""

    folder: Path
    engine: str
    jobs: Jobs = field(default_factory=Jobs)
    _open: dict[str, Campaign] = field(default_factory=dict)
    _turns: dict[str, threading.Lock] = field(default_factory=dict)

    def inside(self, *names: str) -> Path:
        """Return a path in the folder. A name with a separator, or a link out of it, is 404."""
        if any(name in ("", ".", "..") or re.search(r"[/\\:\0]", name) for name in names):
            abort(404)
        path = self.folder.joinpath(*names)
        if not path.resolve().is_relative_to(self.folder):
            abort(404)
        return path

    def journal(self, name: str) -> Path:
        path = self.inside(name)
        if not path.is_file() or not is_journal(path):
            abort(404)
        for suffix in (".lock", ".cache", ".torn"):
            self.inside(name + suffix)
        return path

    def journals(self) -> list[Path]:
        """Return the campaigns, the last changed first."""
        files = (path for path in self.folder.iterdir() if path.is_file() and not path.is_symlink())
        return sorted(filter(is_journal, files), key=lambda path: -path.stat().st_mtime)

    def upload(self, digest: str, name: str) -> Path:
        path = self.inside(_UPLOADS, digest, name)
        return path if path.is_file() else abort(404)

    def kept(self, where: str) -> Path:
        """Return the upload that a form's field names, as "digest/name"."""
        return self.upload(*where.partition("/")[::2])

    def uploads(self) -> list[Path]:
        """Return every upload, the newest first."""
        folder = self.folder / _UPLOADS
        paths = (path for path in folder.glob("*/[!.]*") if path.is_file())
        own = (path for path in paths if path.resolve() == path)
        return sorted(own, key=lambda path: -path.parent.stat().st_mtime)

    def keep(self, file: FileStorage | None, is_listed: bool = False) -> tuple[str, str]:
        """Store an upload under its digest, so that none replaces another. Return both names.

        Only a table that is a piece of work of its own `is_listed`, and not a survey or loads.
        """
        if file is None or not file.filename:
            raise InputError("Choose a file first.")
        content = file.read(MOST_BYTES + 1)
        if len(content) > MOST_BYTES:
            abort(413)
        digest = hashlib.sha256(content).hexdigest()[:12]
        path = self.inside(_UPLOADS, digest, _file_name(file.filename))
        path.parent.mkdir(parents=True, exist_ok=True)
        if is_listed or not path.exists():
            Shelved(path).set_listed(is_listed)
        write_whole(path, content)
        return digest, path.name

    @contextlib.contextmanager
    def campaign(self, name: str) -> Iterator[Campaign]:
        """Hold a campaign for one request. It is on the fast engine, and remembers its stages."""
        path = self.journal(name)
        with self._turns.setdefault(name, threading.Lock()):
            campaign = self._open.pop(name, None)
            try:
                if campaign:
                    campaign.logbook.state()
            except InputError:  # it may have been replaced, and be sound
                campaign = None
            self._open[name] = campaign = campaign or Campaign.open(path, engine="fast")
            for old in list(self._open)[:-_MOST_OPEN]:
                self._open.pop(old, None)
            yield campaign

    def job(self, lane: str, slot: Hashable, job: Job) -> Job:
        """Return the job for this request, which is started if it has not been."""
        return self.jobs.get(lane, slot, job, is_poll())

    def mark(self, *parts: object) -> str:
        """Return a name under which the browser keeps what was typed for something here."""
        return hashlib.sha256(repr((self.folder, parts)).encode()).hexdigest()[:16]


def bench() -> Bench:
    return current_app.extensions["bench"]
