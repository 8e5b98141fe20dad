"""The committed project, as a newcomer gets it."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path
from urllib.request import urlopen

import pytest
from support import ROOT, served

pytestmark = pytest.mark.slow


def run(*command, cwd):
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def test_make_demo_in_a_fresh_clone(tmp_path):
    run("git", "clone", "-q", ROOT, ".", cwd=tmp_path)
    printed = run("make", "demo", f"PYTHON={sys.executable}", cwd=tmp_path)
    assert all(words in printed for words in ("Stage 5", "Design to", "The truth"))
    assert "NUTS" in (tmp_path / "bayes-split-demo" / "report.html").read_text("utf-8")


@pytest.mark.parametrize("kind", [pytest.param("wheel", marks=pytest.mark.guard), "git"])
def test_an_installed_copy_runs_the_demo_and_the_page_outside_the_checkout(kind, tmp_path):
    source = f"git+{ROOT.as_uri()}"
    if kind == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", ROOT, cwd=tmp_path)
        (source,) = tmp_path.glob("*.whl")
    run(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    run("env/bin/pip", "install", "-q", "--no-deps", source, cwd=tmp_path)
    # The dependencies are borrowed. A folder named in a .pth file has its own .pth files ignored,
    # so the editable checkout stays out of reach.
    (site,) = tmp_path.glob("env/lib/*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert str(tmp_path) in run(
        "env/bin/python", "-c", "import bayes_split; print(bayes_split)", cwd=tmp_path
    )
    result = json.loads(run("env/bin/bayes-split", "demo", "--json", cwd=tmp_path))
    assert "Design to" in (tmp_path / result["report"]).read_text("utf-8")
    with served(tmp_path, command=[tmp_path / "env/bin/bayes-split"]) as (address, _):
        for path, words in (("", b"Drop a spreadsheet"), ("static/page.js", b"function")):
            assert words in urlopen(address + path).read()


def python(version):
    root = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    found = shutil.which(f"python{version}")
    return next(root.glob(f"versions/{version}.*/bin/python"), found) or pytest.skip(
        f"no Python {version}"
    )


@pytest.mark.parametrize(("version", "lowest"), [("3.11", True), ("3.13", False)])
def test_the_oldest_libraries_and_the_newest_python_work(version, lowest, tmp_path):
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    pins = [text.replace(">=", "==") for text in wanted] if lowest else []
    run(python(version), "-m", "venv", "env", cwd=tmp_path)
    run("env/bin/pip", "install", "-q", ROOT, *pins, cwd=tmp_path)
    result = json.loads(run("env/bin/bayes-split", "demo", "--json", cwd=tmp_path))
    assert 0.9 < result["lower_bound"] / result["truth"] < 1.03
    run("env/bin/bayes-split", "export", result["campaign"], "-o", "draws.nc", cwd=tmp_path)
    run("env/bin/bayes-split", "record", "--help", cwd=tmp_path)
    assert subprocess.run(["env/bin/bayes-split", "next"], cwd=tmp_path).returncode == 2
    with served(tmp_path, command=[tmp_path / "env/bin/bayes-split"]) as (address, _):
        assert b"What can your lab do?" in urlopen(address + "start").read()
