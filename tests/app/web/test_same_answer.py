"""The commands, the page and the report say the same, for every kind of test."""

import html
import re
from urllib.parse import urlencode

import numpy as np
import pytest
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
    "curves by": (LIVES, "--by lot", {"kind": "life", "by": "lot"}),
}
SAMPLER = "Importance sampling|NUTS"
POOLED = '<p class="box warning"[^\n]*?are pooled\\.[^\n]*?</p>'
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


def words_of(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).replace("Warning.", "").split())


def on_a_page(page):
    """Return the answer with its warnings, and the further tables that stand below them."""
    start = page.index("Check this" if "Check this" in page else '<p class="verdict"')
    part = re.split(r'<div class="(?:pictures|signed)">|<p class="actions">', page[start:])[0]
    further = re.split('<h2|<p id="understood"|</section>', page.split('<div class="further">')[1])
    return words_of(part), words_of(further[0])


def assert_the_same(said, page):
    answer, further = on_a_page(page)
    assert further in said and len(answer.split()) > 25
    assert said.replace(further, "", 1).split() == answer.split()


def at_the_terminal(printed, end):
    warned = re.findall(r"(?m)^Warning: (.*)", printed.err)
    text = " ".join([re.split(end, printed.out)[0], *warned])
    for name in sorted(FIELDS, key=len, reverse=True):
        text = text.replace(Setting(name).flag, in_fields(str(Setting(name))))
    return " ".join(text.split())


def check_a_table(site, cli, kind, monkeypatch, engine):
    (text, flags, fields), digest = TABLES[kind], kind.replace(" ", "")
    (folder := site[1] / "uploads" / digest).mkdir(parents=True)
    (folder / "t.csv").write_text(text)
    monkeypatch.chdir(folder)
    command = "life" if fields.get("kind") == "life" else "report"
    printed = cli(command, "t.csv", *flags.split(), "--engine", engine, "-o", "r.html")
    page = fetch(f"{site[0]}tables/{digest}/t.csv?{urlencode(fields)}")
    said = at_the_terminal(printed, f"{SAMPLER}|Life in |Wrote ")
    assert_the_same(said, (folder / "r.html").read_text("utf-8"))
    # The page asks once about rows that are pooled, in a box of its own.
    assert ('id="pooled"' in page) == ("are pooled." in said)
    assert on_a_page(page) == on_a_page(
        re.sub(POOLED, "", (folder / "r.html").read_text("utf-8").replace("</p>", "</p>\n"))
    )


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
    printed = cli("status", path, "--no-checks")
    assert ("Importance sampling" in printed.out) == (engine == "fast")
    said, address = at_the_terminal(printed, SAMPLER), f"{site[0]}campaigns/{path.name}"
    assert_the_same(said, fetch(address))
    assert_the_same(said, fetch(f"{address}/report"))
    assert not any(setting in said for setting in ("Known scatter", "Fewer fail"))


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
