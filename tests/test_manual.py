"""Every code block of the README and the manual, and every notebook, is run."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from support import ROOT

import bayes_split
from bayes_split.app.cli import app

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)(?: title=\"(.+?)\")?\n(.*?)^```$", re.DOTALL | re.MULTILINE)
#: Studies are cut to two replicates, and the page is stopped once it has an address. make and pip
#: only plan here; test_installs runs them.
SHELL = """
set -e
make() { command make --dry-run -C "$CHECKOUT" "$@"; }
pip() { (cd "$CHECKOUT" && python -m pip "$@" --dry-run --no-deps); }
bayes-split() {
  case $1 in study | plan) set -- "$@" --replicates 2 --workers 1 ;; esac
  if [ "$1" = serve ]; then
    read -r address < <(exec bayes-split "$@" --no-browser)
    kill $!
    [[ $address == http://127.0.0.1:* ]]
    return
  fi
  command bayes-split "$@"
}
"""


def run(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path, "CHECKOUT": str(ROOT), "MPLBACKEND": "Agg"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, f"{command[-1]}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def forms(text):
    """Sampled figures differ a little between library versions, so only the words are compared."""
    return {" ".join(line.split()) for line in re.sub(r"-?[\d.]+", "#", text).splitlines()}


@pytest.mark.manual
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_page_runs(page, tmp_path):
    shutil.copytree(ROOT / "models", tmp_path / "models")
    script = ""
    for language, title, text in BLOCK.findall(page.read_text("utf-8")):
        if title:
            (tmp_path / title).write_text(text, "utf-8")
        elif language == "python":
            script += text
        elif language == "sh":
            run(["bash", "-c", SHELL + text], tmp_path)
        elif language == "console":
            commands = "\n".join(re.findall(r"^\$ (.*)", text, re.MULTILINE))
            shown = re.sub(r"(?m)^\$ .*\n", "", text)
            printed = run(["bash", "-c", f"{SHELL}exec 2>&1\n{commands}"], tmp_path)
            assert forms(shown) <= forms(printed)
        else:
            assert language == "math"
    run([sys.executable, "-c", script], tmp_path)


@pytest.mark.manual
@pytest.mark.parametrize(
    "file", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda file: file.stem
)
def test_the_notebook_runs(file, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    book = NotebookClient(
        nbformat.read(file, 4), timeout=900, resources={"metadata": {"path": tmp_path}}
    ).execute()
    assert any(
        "image/png" in out.get("data", {}) for cell in book.cells for out in cell.get("outputs", [])
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_reference_lists_every_command():
    reference = (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert [c.name for c in app.registered_commands if f"| `{c.name}" not in reference] == []


@pytest.mark.parametrize(
    "file", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda file: file.stem
)
def test_the_notebook_is_stored_with_its_outputs(file):
    cells = [cell for cell in nbformat.read(file, 4).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert "site-packages" not in file.read_text("utf-8")


def test_one_stage_can_be_understood_in_a_thousand_lines():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    section = page.partition("## To understand one stage")[2].partition("\n## ")[0]
    files = re.findall(r"(?m)^\d\. `(\S+\.py)`", section)
    lines = sum(
        len((ROOT / "bayes_split" / file).read_text("utf-8").splitlines()) for file in files
    )
    assert len(files) > 5 and lines <= 1000


def test_the_citation_is_of_this_version():
    assert f"version: {bayes_split.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_each_headline_figure_is_that_of_its_study():
    _, headlines, *sections = (ROOT / "docs" / "studies.md").read_text("utf-8").split("\n## ")
    by_anchor = {s.partition("\n")[0].lower().replace(" ", "-"): s for s in sections}
    rows = re.findall(r"(?m)^\| \[.*?\]\(#([\w-]+)\)[^|]*\|(.*)", headlines)
    assert len(rows) > 8
    for anchor, cells in rows:
        for figure in re.findall(r"\d[\d,]*(?:\.\d+)?%?", cells):
            assert re.search(rf"(?<![\d.]){re.escape(figure)}(?!\d)", by_anchor[anchor]), figure
