"""The committed project, as a newcomer gets it."""

import json
import subprocess
import sys
import sysconfig

import pytest
from support import ROOT

pytestmark = pytest.mark.slow


def run(*command, cwd):
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def test_make_demo_in_a_fresh_clone(tmp_path):
    run("git", "clone", "-q", ROOT, ".", cwd=tmp_path)
    printed = run("make", "demo", f"PYTHON={sys.executable}", cwd=tmp_path)
    assert all(words in printed for words in ("Stage 5", "Design to", "The truth", "NUTS"))


@pytest.mark.parametrize("kind", ["wheel", "git"])
def test_an_installed_copy_runs_the_demo_outside_the_checkout(kind, tmp_path):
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
