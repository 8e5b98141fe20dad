"""What the pages share: the folder, which they never leave, and the jobs."""

import contextlib
import hashlib
import importlib
import re
import threading
from dataclasses import dataclass, field
from pathlib import Path

from flask import abort, current_app
from werkzeug.datastructures import FileStorage
from werkzeug.utils import secure_filename

from bayes_split.campaign.journal import is_journal
from bayes_split.errors import InputError
from bayes_split.families.registry import DEFAULT_FAMILY
from bayes_split.files import write_whole
from bayes_split.model.likelihood import Trials
from bayes_split.model.strength import StrengthModel
from bayes_split.records import Group
from bayes_split.tables.grid import MOST_BYTES
from bayes_split.web.jobs import Jobs

_UPLOADS = "uploads"


@dataclass
class Bench:
    """`engine` is for tables and for new campaigns."""

    folder: Path
    engine: str
    jobs: Jobs = field(default_factory=Jobs)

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

    def keep(self, file: FileStorage | None) -> tuple[str, str]:
        """Store an upload under its digest, so that none replaces another. Return both names."""
        if file is None or not file.filename:
            raise InputError("Choose a file first.")
        content = file.read(MOST_BYTES + 1)
        if len(content) > MOST_BYTES:
            abort(413)
        digest = hashlib.sha256(content).hexdigest()[:12]
        path = self.inside(_UPLOADS, digest, secure_filename(file.filename)[-100:] or "table")
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, content)
        return digest, path.name

    def warm_up(self, model: StrengthModel | None = None) -> None:
        """Compile a model's sampler before a result needs it: by default, the usual model's."""

        def compile_it() -> None:
            from bayes_split.inference.pymc_engine import sampler_for

            # A failure here comes again, and is shown, when the sampler is needed.
            with contextlib.suppress(Exception):
                usual = model or StrengthModel.build(DEFAULT_FAMILY, 1.0)
                sampler_for(usual, Trials.of([Group(usual.anchor, 2, 1)]))

        def load() -> None:
            # Threads that import the same libraries at once can see them half made.
            for name in ("sampling.compat", "inference.pymc_engine"):
                importlib.import_module(f"bayes_split.{name}")
            threading.Thread(target=compile_it, daemon=True).start()

        if model is not None or self.engine == "pymc":
            self.jobs.get(("warm-up", model and (type(model.batches), model.family)), 0, load)


def bench() -> Bench:
    return current_app.extensions["bench"]
