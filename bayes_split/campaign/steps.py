"""The last advice, kept beside the journal so that asking again costs nothing."""

import hashlib
import json
import zlib
from dataclasses import asdict
from pathlib import Path

from bayes_split import __version__
from bayes_split.campaign.journal import Entry
from bayes_split.core.files import store
from bayes_split.core.messages import message
from bayes_split.core.records import Step

_NAME = "next.json"


def step_key(entries: list[Entry], engine: str, seed: int) -> str:
    return hashlib.sha256(json.dumps([__version__, engine, seed, entries]).encode()).hexdigest()


def keep_step(folder: Path, key: str, step: Step) -> None:
    templates = [message(warning).template for warning in step.warnings]
    text = json.dumps([key, {**asdict(step), "warnings": templates}])
    store(folder / _NAME, f"{zlib.crc32(text.encode())} {text}".encode())


def kept_step(folder: Path, key: str) -> Step | None:
    """Return the step, if it was kept whole and for this key."""
    try:
        checksum, text = (folder / _NAME).read_bytes().split(b" ", 1)
        its_key, step = json.loads(text)
        if (int(checksum), its_key) != (zlib.crc32(text), key):
            return None
    except (OSError, ValueError):
        return None
    step |= {name: tuple(value) for name, value in step.items() if isinstance(value, list)}
    return Step(**step)
