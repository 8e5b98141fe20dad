import os
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings
from support import ROOT, STEEL, run_campaign

from bayes_split.cli import main

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture
def shared():
    """Other people's data, kept in a folder beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("no ../shared/data folder")
    return folder


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command in an empty folder, check its exit status, and return what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        assert (stop.value.code or 0) == status, printed.err
        return printed

    return run


@pytest.fixture
def table(tmp_path):
    """Write a table's text to a file."""

    def write(text, name="results.csv", encoding="utf-8") -> Path:
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


@pytest.fixture(scope="session")
def finished():
    """A whole campaign on a steel, by the fast engine. Do not change it."""
    return run_campaign(STEEL, 380, unit="MPa")


@pytest.fixture
def endless_pymc(tmp_path_factory, monkeypatch):
    """Keep each new process that samples with PyMC busy until it is stopped."""
    folder = tmp_path_factory.mktemp("endless")
    (folder / "nutpie.py").write_text("while True:\n    pass\n")
    monkeypatch.setenv("PYTHONPATH", str(folder))
