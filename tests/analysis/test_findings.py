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


def test_a_figure_from_our_studies_is_quoted_in_one_file_and_stands_in_the_manual():
    quoting = [
        path.name
        for path in (ROOT / "bayes_split").rglob("*.py")
        if re.search(r"safe only|% too high", path.read_text("utf-8"))
    ]
    assert quoting == ["from_studies.py"]
    manual = (ROOT / "docs" / "studies.md").read_text("utf-8")
    sentences = " ".join(
        text
        for name, text in vars(from_studies).items()
        if name.isupper() and isinstance(text, str)
    )
    shares = {int(share) for share in re.findall(r"\b(\d\d)%", sentences)} - {95}
    measured = {int(100 * float(text) + 0.501) for text in re.findall(r"\b0\.\d\d+", manual)}
    assert len(shares) >= 5 and shares <= measured
