"""The commands, the page and the report say the same, for every kind of test."""

import re
from urllib.parse import urlencode

import numpy as np
import pytest
from bs4 import BeautifulSoup
from support import STAIRCASE, STAIRCASE_CSV, STEEL, fetch, run_to_end, served

from bayes_split import Campaign, Group
from bayes_split.core.messages import Setting
from bayes_split.reporting.fields import FIELDS, in_fields

LOTS = "lot,stress,failed\n" + "".join(
    f"{lot},{s * f},{k}\n" for lot, f, n in (("A", 1, 1), ("B", 2, 6)) for s, k in STAIRCASE * n
)
LIVES = "lot,stress,cycles,failed\n" + "".join(
    f"{lot},{s},{1e6 * (s / 200) ** -5 * f:.0f},1\n"
    for lot in "AB"
    for s in (200, 250, 300)
    for f in (0.8, 1, 1.3)
)
#: A table, the command's flags, and the page's fields.
TABLES = {
    "staircase": (STAIRCASE_CSV, "", {}),
    "all-fire": (LOTS, "--alpha 0.99 --where lot=B", {"alpha": "99", "where": "lot=B"}),
    "median": (STAIRCASE_CSV, "--alpha 0.5", {"alpha": "50"}),
    "falling": (STAIRCASE_CSV.replace("failed", "survived"), "--falling", {"falling": "on"}),
    "pooled": (LOTS, "", {}),
    "metal": (STAIRCASE_CSV, "--material metal", {"material": "metal"}),
    "parts": (LOTS, "--lots lot --size-ratio 9", {"lots": "lot", "size_ratio": "9"}),
    "by": (LOTS, "--by lot", {"by": "lot"}),
    "lives": (LIVES, "--life 1e6 --where lot=A", {"life": "1e6", "where": "lot=A"}),
    "strengths": ("strength\n" + "".join(f"{400 + 7 * i}\n" for i in range(9)), "", {}),
    "steps": (STAIRCASE_CSV, "--step 12", {"step": "12"}),
    "curve": (LIVES, "--where lot=A --curve-out c.csv", {"kind": "life", "where": "lot=A"}),
    "required": (STAIRCASE_CSV, "--required 200", {"kind": "requirement", "required": "200"}),
    "no-fire": (STAIRCASE_CSV, "--firing", {"kind": "fire", "point": "no-fire"}),
    "programme": (
        LIVES.replace("lot", "T").replace("A,", "20,").replace("B,", "90,"),
        "--over T --for 50 --life 1e6",
        {"kind": "programme", "over": "T", "for_": "50", "life": "1e6"},
    ),
    "curves by": (LIVES, "--by lot", {"kind": "life", "by": "lot"}),
}
ONLY_IN_THE_TERMINAL = "Importance sampling|NUTS|Wrote |To start a campaign"
SIZES = np.random.default_rng(0).lognormal(-2, 0.5, 300)
CAMPAIGNS = {
    "cuts": {},
    "cut error": {"cut_error": 0.02},
    "direct": {"design": "direct"},
    "neyer": {"design": "neyer", "low": 350, "high": 450, "sigma": 20},
    "screened": {"survey": SIZES, "weak": "high", "reject": 0.05, "material": "metal"},
    "measured": {"measured": True},
    "machined": {"survey": SIZES, "machined": True},
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with served(folder := tmp_path_factory.mktemp("bench")) as (address, _):
        yield address, folder


@pytest.fixture(scope="module")
def pymc_site(tmp_path_factory):
    with served(folder := tmp_path_factory.mktemp("bench"), "--engine", "pymc") as (address, _):
        yield address, folder


def words_of(*tags):
    return " ".join(" ".join(tag.get_text(" ") for tag in tags).replace("Warning.", "").split())


def as_fields(text):
    for name in sorted(FIELDS, key=len, reverse=True):
        text = re.sub(f"{Setting(name).flag}(?![\\w-])", in_fields(str(Setting(name))), text)
    return " ".join(text.split())


def assert_the_same(short, full, markup):
    """The page has the short answer word for word, and somewhere each line of the details."""
    page = BeautifulSoup(markup, "html.parser")
    root = page.select_one("#answer") or page.body
    warned = re.findall(r"(?m)^Warning: (.*)", short.err)
    lines = [*short.out.partition("Wrote ")[0].splitlines(), *warned]
    details = full.out.splitlines()
    if pooled := root.select_one("#pooled"):  # asked about once, in a box of its own
        lines = [line for line in lines if "are pooled." not in line]
        details = [line.removeprefix("Check this first: ") for line in details]
        assert "are pooled." in words_of(pooled)
    said = as_fields(" ".join(lines))
    for line in details:
        assert re.match(ONLY_IN_THE_TERMINAL, line) or as_fields(line) in words_of(root), line
    for label in root.find_all("b", string="By the standard."):
        label.parent.decompose()
    for table in root.select(".further > .check"):
        said = said.replace(words_of(table), "", 1)
    assert said.split() == words_of(*root.select("p.box.warning, .answer")).split()
    assert len(said.split()) > 25


def check_a_table(site, cli, kind, monkeypatch, engine):
    (text, flags, fields), digest = TABLES[kind], kind.replace(" ", "")
    (folder := site[1] / "uploads" / digest).mkdir(parents=True)
    (folder / "t.csv").write_text(text)
    monkeypatch.chdir(folder)
    line = "t.csv", *flags.split(), "--engine", engine
    is_a_curve = fields.get("kind") == "life"
    short = cli("life" if is_a_curve else "report", *line, "-o", "r.html")
    full = cli("life" if is_a_curve else "fit", *line, "--details")
    assert_the_same(short, full, (folder / "r.html").read_text("utf-8"))
    assert_the_same(short, full, fetch(f"{site[0]}tables/{digest}/t.csv?{urlencode(fields)}"))


def check_a_campaign(site, cli, kind, engine):
    campaign = Campaign(385, specimens=12, stages=2, engine=engine, **CAMPAIGNS[kind])
    campaign.save(path := site[1] / kind.replace(" ", ""))
    if kind == "screened":
        campaign.record_table(
            [Group(390, 1, int(SIZES[i] > 0.17), specimen_id=i) for i in range(24)]
        )
    elif kind == "machined":
        campaign.record_table([Group(385, 12, 3), Group(330, 12, 6, flaw_size=0.4)])
    elif kind == "measured":
        campaign.record(strengths=STEEL.rvs(24, random_state=0).round(1))
    run_to_end(Campaign.open(path, engine="fast"), STEEL, np.random.default_rng(0))
    short, full = cli("status", path), cli("status", path, "--no-checks", "--details")
    assert ("Importance sampling" in full.out) == (engine == "fast")
    address = f"{site[0]}campaigns/{path.name}"
    assert_the_same(short, full, fetch(address))
    assert_the_same(short, full, fetch(f"{address}/report"))
    assert not any(flag in full.out for flag in ("--scatter", "--falling"))


@pytest.mark.manual
@pytest.mark.parametrize("kind", TABLES)
def test_a_table(site, cli, kind, monkeypatch):
    check_a_table(site, cli, kind, monkeypatch, "fast")


@pytest.mark.parametrize("kind", ["cuts", "cut error", "direct", "machined"])
@pytest.mark.slow
@pytest.mark.guard
def test_a_campaign(site, cli, kind):
    check_a_campaign(site, cli, kind, "fast")


@pytest.mark.parametrize("kind", ["screened", "neyer", "measured"])
@pytest.mark.slow
@pytest.mark.guard
def test_pymcs_final_answer_for_a_campaign(pymc_site, cli, kind):
    check_a_campaign(pymc_site, cli, kind, "pymc")


@pytest.mark.parametrize("kind", ["parts", "curves by"])
@pytest.mark.slow
@pytest.mark.guard
def test_pymcs_final_answer_for_a_table(pymc_site, cli, kind, monkeypatch):
    check_a_table(pymc_site, cli, kind, monkeypatch, "pymc")
