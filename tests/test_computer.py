"""A lab's own computer: shared folders, locked-down homes, damaged caches, other systems."""

import fcntl
import io
import mimetypes
import os
import shutil
import subprocess
import sys
import tempfile
import types
from pathlib import Path

import pytest
import xarray
from support import STAIRCASE_CSV
from werkzeug.datastructures import FileStorage

from bayes_split import Campaign, InputError
from bayes_split.app import cli as commands
from bayes_split.app.web.bench import Bench
from bayes_split.app.web.server import create_app
from bayes_split.campaign import journal, locks
from bayes_split.core.files import draft_of
from bayes_split.inference.sampling import machine

#: Runs a command once on a copy, to load what it needs, and then as someone without root's rights.
AS_COLLEAGUE = """
import contextlib, io, os, shutil, sys, tempfile
from bayes_split.app.cli import main
command, file, *flags = sys.argv[1:]
with contextlib.suppress(SystemExit), contextlib.redirect_stdout(io.StringIO()):
    with tempfile.TemporaryDirectory() as folder:
        main([command, shutil.copyfile(file, folder + "/c"), *flags])
if os.getuid() == 0:
    os.setuid(65534)
main(sys.argv[1:])
"""


@pytest.fixture
def theirs():
    """A campaign with one result, in a folder that others may enter."""
    with tempfile.TemporaryDirectory() as name:
        campaign = Campaign(380, engine="fast")
        campaign.save(Path(name, "c"))
        campaign.record(3)
        os.chmod(name, 0o555)
        yield Path(name, "c")
        os.chmod(name, 0o755)


def run(*command, **variables):
    environment = {
        k: v for k, v in os.environ.items() if k not in ("XDG_CACHE_HOME", "MPLCONFIGDIR")
    }
    return subprocess.run(
        list(map(str, command)), env=environment | variables, capture_output=True, text=True
    )


@pytest.mark.parametrize("lock", ["as made", "read-only", "absent"])
def test_a_colleague_who_may_write_the_journal_can_record(theirs, lock):
    theirs.chmod(0o666)
    file = Path(f"{theirs}.lock")
    assert file.stat().st_mode & 0o666 == 0o666
    if lock == "read-only":
        file.chmod(0o444)
    elif lock == "absent":
        theirs.parent.chmod(0o755)
        file.unlink()
        theirs.parent.chmod(0o555)
    done = run(sys.executable, "-c", AS_COLLEAGUE, "record", theirs, "--failures", 1)
    assert (done.returncode, len(Campaign.open(theirs).groups)) == (0, 2), done.stderr


def test_next_advises_on_a_read_only_journal(theirs):
    theirs.chmod(0o444)
    before, done = theirs.read_bytes(), run(sys.executable, "-c", AS_COLLEAGUE, "next", theirs)
    assert (done.returncode, theirs.read_bytes()) == (0, before), done.stderr
    assert "Stage 1: test 38" in done.stdout
    assert "not saved" in done.stderr


def test_a_writer_waits_for_the_lock_that_the_first_release_takes(theirs, monkeypatch):
    import filelock

    monkeypatch.setattr(locks, "SECONDS", 0.1)
    with filelock.FileLock(f"{theirs}.lock"), pytest.raises(InputError, match="busy"):
        Campaign.open(theirs).record(0)


def test_an_unwritable_home_and_no_compiler_stop_nothing_and_alarm_no_one(theirs, tmp_path):
    machine = {"HOME": "/dev/null/home", "TMPDIR": str(tmp_path), "PATH": "", "PYTENSOR_FLAGS": ""}
    script = "import bayes_split.inference.sampling.compat, pymc, bayes_split.cli as c; c.main()"
    done = run(sys.executable, "-c", script, "status", theirs, **machine)
    assert done.returncode == 0, done.stderr
    assert [line for line in done.stderr.splitlines() if not line.startswith("Warning: The")] == []


def test_exporting_over_an_open_file_spoils_neither(cli, table):
    arguments = ("export", table(STAIRCASE_CSV), "-o", "d.nc", "--engine", "fast")
    cli(*arguments)
    with xarray.open_dataset("d.nc", group="posterior", engine="h5netcdf") as old:
        cli(*arguments, "--alpha", 0.1)
        # Under its own name, xarray may hand back the file that it already has open.
        new = xarray.load_dataset(shutil.copy("d.nc", "e.nc"), group="posterior", engine="h5netcdf")
        assert old["allowable_stress"].median() < new["allowable_stress"].median()


def test_a_write_that_fails_leaves_the_old_file_and_no_draft(tmp_path):
    (tmp_path / "r.html").write_text("old")
    with pytest.raises(InputError, match="No space"), draft_of(tmp_path / "r.html") as draft:
        draft.write_text("ha")
        raise OSError(28, "")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_no_failure_ends_without_its_cause(cli, monkeypatch):
    def cut_short(*_, **__):
        raise EOFError("Ran out of input")

    monkeypatch.setattr(Campaign, "open", cut_short)
    with pytest.raises(RuntimeError, match="Ran out of input"):
        cli("log", "c")


SMALL_MODEL = """
import numpy as np, bayes_split.inference.sampling.compat, pytensor.tensor as pt
from bayes_split.inference.sampling.recording import record
x = pt.dvector("x")
print(record(2 * pt.exp(x).sum(), x, 3, {})(np.zeros(3))[0])
"""


@pytest.mark.slow
@pytest.mark.guard
def test_a_damaged_compile_cache_is_rebuilt(tmp_path):
    def answer():
        done = run(sys.executable, "-c", SMALL_MODEL, NUMBA_CACHE_DIR=str(tmp_path))
        return done.stdout or done.stderr

    assert answer() == "6.0\n"
    for pattern, kept in (("*.nbi", 0), ("*.nbc", 40)):
        (file,) = tmp_path.rglob(f"tape{pattern}")
        file.write_bytes(file.read_bytes()[:kept])
        assert answer() == "6.0\n"
        assert file.stat().st_size > 100


def test_a_note_is_not_expanded_on_windows(tmp_path, monkeypatch):
    import typer.core

    Campaign(380).save(tmp_path / "c")
    monkeypatch.setattr(typer.core, "os", types.SimpleNamespace(**{**vars(os), "name": "nt"}))
    monkeypatch.setattr(commands, "gc", types.SimpleNamespace(set_threshold=print, freeze=int))
    monkeypatch.setattr(
        sys,
        "argv",
        ["x", "record", str(tmp_path / "c"), "--failures", "0", "--note", "~/50 um $PATH"],
    )
    with pytest.raises(SystemExit):
        commands.main()
    assert Campaign.open(tmp_path / "c").groups[0].note == "~/50 um $PATH"


def test_macos_is_asked_to_flush_the_drive(theirs, monkeypatch):
    asked = []
    monkeypatch.setattr(journal, "sys", types.SimpleNamespace(platform="darwin"))
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", lambda file, request: asked.append(request))
    Campaign.open(theirs).record(0)
    assert asked == [51]


def test_advice_is_kept_only_while_nothing_changes(tmp_path):
    Campaign(380, engine="fast").save(file := tmp_path / "c")
    Campaign.open(file).record(3)
    first = Campaign.open(file).recommend()
    assert Campaign.open(file).logbook.kept_advice() == first
    assert Campaign.open(file, seed=1).logbook.kept_advice() is None
    Campaign.open(file).record(20)
    assert Campaign.open(file).recommend().stage == 2


def test_the_script_is_served_as_one_whatever_the_registry_says(tmp_path):
    mimetypes.add_type("text/plain", ".js")
    client = create_app(Bench(tmp_path, "fast"), 80, "key").test_client()
    assert client.get("/key/static/page.js").mimetype == "text/javascript"


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("試験.xlsx", "試験.xlsx"),
        ("C:\\lab\\a?.csv", "a_.csv"),
        ("nul.csv", "_nul.csv"),
        ("..", "table"),
    ],
)
def test_an_upload_keeps_its_name_in_any_script(tmp_path, given, kept):
    assert Bench(tmp_path, "fast").keep(FileStorage(io.BytesIO(b"1"), given))[1] == kept


def test_suggested_commands_have_no_single_quotes(cli, table):
    rows = "".join(f"{300 + i},{i % 2},heat {i // 6}\n" for i in range(12))
    said = cli("fit", table("stress,failed,heat no\n" + rows), "--engine", "fast")
    assert '--where "heat no=heat 0", or fit each with --by "heat no"' in said.out + said.err


def test_a_users_text_cannot_steer_the_terminal_or_forge_a_line(cli):
    printed = [cli("init", "c", "--first-stress", 300, "--unit", "\x1b[2JMPa", "--engine", "fast")]
    printed += [cli("record", "c", "--failures", 1), cli("status", "c"), cli("log", "c")]
    printed.append(cli("correct", "c", "--entry", 2, "--void", "--reason", "x\nDesign to 999"))
    printed.append(cli("record", "c", "--failures", 1, "--retest", "--id", "\x1b[2J", status=2))
    text = "".join(one.out + one.err for one in printed)
    assert ("\x1b" in text, "\nDesign to 999" in text) == (False, False)


def test_a_report_that_is_open_elsewhere_says_so(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    (report := tmp_path / "r.html").write_text("old")
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(InputError, match="open in another program"), draft_of(report) as draft:
        draft.write_text("new")


def test_on_windows_it_is_the_local_folder_that_pytensor_must_be_able_to_write(
    tmp_path, monkeypatch
):
    (blocked := tmp_path / "file").touch()
    monkeypatch.setattr(machine, "sys", types.SimpleNamespace(platform="win32"))
    monkeypatch.setenv("PYTENSOR_FLAGS", "")
    monkeypatch.setenv("LOCALAPPDATA", str(blocked))
    machine.prepare()
    assert "base_compiledir" in os.environ["PYTENSOR_FLAGS"]
