"""Python, the command, the page and a campaign's export give one answer to each question."""

import html
import json
import re
import shutil
from urllib.parse import urlencode

import numpy as np
import pandas
import pytest
from support import ROOT, WELDS_CSV, codes, fetch, served

from bayes_split import Campaign, compare, fit
from bayes_split.app.web.shelf import Shelved

MODEL = {"life": 1e6, "material": "metal"}
LOADS = {"inside": "amplitude,mean,count\n250,30,10\n150,0,900\n"}
LOADS["high"] = "amplitude,mean,count\n20,2500,10\n"
#: Each question's options, whether its results hold a slip, and the decision and alarms to expect.
CASES = {
    "point": ({}, False, None, []),
    "met": ({"required": 110}, False, "met", []),
    "not met": ({"required": 290}, True, "not met", ["pooled-conditions"]),
    "alarmed": ({"required": 50}, True, "open", ["pooled-conditions"]),
    "accepted": ({"required": 50, "accept": "pooled-conditions"}, True, "met", []),
    "safe life": ({"at": 500}, False, None, ["above-tests"]),
    "service": ({"loads": "inside", "required_passes": 1}, False, "met", []),
    "peak": ({"loads": "high", "required_passes": 1}, False, "open", ["peak-beyond-tests"]),
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with served(folder := tmp_path_factory.mktemp("bench")) as (address, _):
        yield address, folder


def results(seed, is_mixed=False, factor=1.0):
    stress, rng = np.repeat([400, 350, 300, 260], 4), np.random.default_rng(seed)
    heat = 20 + 180 * is_mixed * (np.arange(16) % 2)
    cycles = 2e5 * (stress / 300 / factor / (1 - heat / 1500)) ** -8 * rng.lognormal(0, 0.2, 16)
    columns = {"stress amplitude": stress, "cycles": cycles.round(), "result": "failed"}
    return pandas.DataFrame(columns | {"R": -1, "temperature": heat})


def upload(site, name, text):
    (folder := site[1] / "uploads" / name.replace(" ", "")).mkdir(parents=True, exist_ok=True)
    (folder / "t.csv").write_text(text)
    return folder / "t.csv"


def as_campaign(site, path):
    campaign = Campaign(300, total=16, stages=1, engine="fast", **MODEL)
    campaign.record_table(path)
    campaign.save(journal := site[1] / f"{path.parent.name}.jsonl")
    campaign.to_frame().to_csv(export := journal.with_suffix(".csv"), index=False)
    return journal, export


def flags(options):
    return [
        part for name, value in options.items() for part in (f"--{name.replace('_', '-')}", value)
    ]


def on_the_page(site, path, options):
    page = fetch(f"{site[0]}tables/{path.parent.name}/t.csv?{urlencode(options)}")
    verdict = html.unescape(re.search('<p class="verdict">(.*?)</p>', page)[1])
    shown = re.findall(r"> ?(This alarm was accepted)?[^<>]* \[([a-z-]+)\]<", page)
    return verdict, sorted({code for accepted, code in shown if not accepted})


def in_python(path, options):
    """Return the result, and its figure."""
    asked = {name: options[name] for name in ("required", "accept") if name in options}
    analysis = fit(path, engine="fast", **MODEL, **asked)
    if "loads" in options:
        life = analysis.service_life(options["loads"], required_passes=options["required_passes"])
        return life.decision, codes(life), life.safe_passes
    if "at" in options:
        with pytest.warns(UserWarning) as caught:
            cycles = analysis.safe_life(options["at"])
        return None, re.findall(r"\[(.*?)\]", str(caught[0].message)), cycles
    found = analysis.estimate()
    return found.decision, codes(found), found.lower_bound


def by_command(cli, file, options):
    data = json.loads(cli("fit", file, *flags(MODEL | options), "--engine", "fast", "--json").out)
    found = data.get("service_life", data)
    figure = found.get("safe_passes") or data.get("safe_life") or data["lower_bound"]
    return data["verdict"], (found["decision"], codes(found), figure)


@pytest.mark.slow
@pytest.mark.guard
@pytest.mark.parametrize("name", CASES)
def test_every_route_gives_the_same_figure_decision_and_alarms(site, cli, name):
    options, is_mixed, decision, alarms = CASES[name]
    path = upload(site, name, results(list(CASES).index(name), is_mixed).to_csv(index=False))
    fields = MODEL | options | {"kind": "requirement" if "required" in options else "life"}
    if "loads" in options:
        fields["loads"] = f"{options['loads']}/t.csv"
        options = options | {"loads": upload(site, options["loads"], LOADS[options["loads"]])}
    verdict, of_table = by_command(cli, path, options)
    assert of_table[:2] == (decision, alarms)
    assert in_python(path, options) == of_table
    assert on_the_page(site, path, fields) == (verdict, alarms)

    journal, export = as_campaign(site, path)
    (_, of_journal), (_, of_export) = (by_command(cli, file, options) for file in (journal, export))
    assert of_journal == of_export == in_python(export, options)
    # A campaign's prior is anchored at its first stress, and a table's among its results.
    assert of_journal[:2] == of_table[:2] and 0.3 < of_journal[2] / of_table[2] < 3


@pytest.mark.slow
@pytest.mark.guard
def test_every_route_compares_alike(site, cli):
    new, old = results(1, factor=1.1), results(2)
    both = pandas.concat([new.assign(supplier="new"), old.assign(supplier="old")])
    options = MODEL | {"by": "supplier", "baseline": "old", "margin": 0.05}
    path = upload(site, "both", both.to_csv(index=False))
    data = json.loads(cli("fit", path, *flags(options), "--engine", "fast", "--json").out)
    found = compare(*(fit(one, engine="fast", **MODEL) for one in (new, old)), margin=0.05)
    assert (found.decision, codes(found)) == (data["decision"], codes(data)) == ("no worse", [])
    assert list(found.median_ratio) == data["median_ratio"]
    fields = options | {"kind": "compare", "margin": 5}
    assert on_the_page(site, path, fields) == (data["verdict"], [])
    pair = [upload(site, n, one.to_csv(index=False)) for n, one in (("n", new), ("o", old))]
    journals, exports = (
        json.loads(cli("compare", *files, "--margin", 0.05, "--engine", "fast", "--json").out)
        for files in zip(*(as_campaign(site, one) for one in pair))
    )
    assert journals["median_ratio"] == exports["median_ratio"]
    assert journals["decision"] == exports["decision"] == "no worse"


def test_the_pages_stored_work_opens_with_its_question_and_details(site):
    path = upload(site, "kept", WELDS_CSV).rename(site[1] / "uploads" / "kept" / "w.csv")
    shutil.copy(ROOT / "tests" / "fixtures" / "format-4.work.json", path.with_name(".work.json"))
    assert Shelved(path).last["at"] == "120"
    assert "At 120 MPa range the safe life is" in fetch(f"{site[0]}tables/kept/w.csv")
    assert "S355 T-joint" in fetch(f"{site[0]}tables/kept/w.csv/report")
