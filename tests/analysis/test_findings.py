"""Findings have one signature and one list."""

import importlib
import inspect
import pkgutil
import re

from support import ROOT

from bayes_split.analysis import findings
from bayes_split.analysis.findings import from_studies


def test_every_finding_is_in_the_list_once():
    written = set()
    for module in pkgutil.iter_modules(findings.__path__, f"{findings.__name__}."):
        for name, function in inspect.getmembers(importlib.import_module(module.name)):
            if inspect.isfunction(function) and not name.startswith("_"):
                is_a_finding = list(inspect.signature(function).parameters) == [
                    "fitted",
                    "estimate",
                ]
                written |= {function} if is_a_finding else set()
    assert written == set(findings.FINDINGS) and len(written) == len(findings.FINDINGS)


def test_figures_from_our_studies_are_quoted_in_one_file():
    quoting = [
        path.name
        for path in (ROOT / "bayes_split").rglob("*.py")
        if re.search(r"safe only|% too high", path.read_text("utf-8"))
    ]
    assert quoting == ["from_studies.py"]


def section(title):
    manual = (ROOT / "docs" / "studies.md").read_text("utf-8")
    return manual.split(f"\n## {title}\n")[1].split("\n## ")[0].replace("**", "")


def cells(title, row, column):
    """Return the figures in a section's tables whose row and heading match these patterns."""
    figures = []
    for table in re.findall(r"(?:^\|.*\n)+", section(title), re.MULTILINE):
        headings, _, *rows = ([c.strip() for c in line.split("|")] for line in table.splitlines())
        for one in rows:
            if re.search(row, " ".join(one).strip()):
                figures += [c for heading, c in zip(headings, one) if re.fullmatch(column, heading)]
    return [float(figure.removesuffix("%")) for figure in figures]


def percent(share):
    return f"{100 * share:.0f}%"


def span(figures, show="{:g}".format):
    return f"{show(min(figures))} to {show(max(figures))}"


def quotations():
    """Return the words that each sentence must hold, made from its own cells."""
    (longest,) = cells("Exact cuts", "^Student, 4 degrees", "Safe")
    (few,) = cells("Real strengths", "^Ceramic Direct", "15 specimens: safe")
    (welds,) = cells("The scorecard", "other sources `weld`", "Broke below the 5% point at 75%")
    unbent = cells("Real strengths", "unbent", ".*: safe")
    lots = cells("Parts in service", "`--lots` ", "2: safe")
    fibres = re.search(r"From the 10 mm fibres .*? (\d+%) too", section("Parts in service"))[1]
    steels = cells("Service loads", "^(Man-Ten|RQC-100)", "Miner sum.*least|Most")
    laminates = cells("Service loads", "^Source", "Miner sum.*least|Most")
    return {
        "LONGEST_TAILS": f"safe only {percent(longest)} of",
        "UNBENT_TAIL": f"safe only {span(unbent, percent)} of",
        "FEW_SPECIMENS": f"about {percent(few)} of",
        "WIDE_LOTS": f"safe only {span(lots, percent)} of",
        "SIZE_ON_FIBRES": f"up to {fibres} too high",
        "CHARACTERISTIC_POINT": f"{welds:g}% of later specimens",
        "_ON_STEELS": f"from {span(steels)}",
        "_ON_LAMINATES": f"from {span(laminates)}",
    }


def test_each_quoted_figure_is_that_of_its_own_cell_in_the_manual():
    sentences = {
        name: text
        for name, text in vars(from_studies).items()
        if name.isupper() and isinstance(text, str) and re.search(r"\d", text)
    }
    expected = quotations()
    assert sentences.keys() == expected.keys()
    for name, words in expected.items():
        assert re.search(rf"{re.escape(words)}(?!\d|\.\d)", sentences[name]), name
