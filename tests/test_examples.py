"""The API reference has every public name, with its parameters, its result and an example."""

import doctest
import importlib
import inspect
import re

import matplotlib.pyplot as plt
import pytest
from support import ROOT

from bayes_split import Campaign
from bayes_split.analysis.analysis import Analysis
from bayes_split.analysis.programme import AtCondition, Programme
from bayes_split.families import Family, registry

PAGES = "\n".join(page.read_text("utf-8") for page in sorted((ROOT / "docs/api").glob("*.rst")))
ENTRY = re.compile(r"(?m)^\.\. auto\w+:: ([\w.]+).*((?:\n(?:   .*)?$)*)")
MEMBERS = re.compile(r"(?::members:|automethod::)(.*(?:\n      .*)*)")
MODULES = ["", ".campaign", ".families", ".tables", ".reporting.plots", ".comparison", ".studies"]
MODULES += [".tails", ".life"]


def in_the_reference():
    for path, body in ENTRY.findall(PAGES):
        module, _, name = path.rpartition(".")
        thing = getattr(importlib.import_module(module), name)
        members = " ".join(MEMBERS.findall(body))
        yield thing
        yield from (getattr(thing, member) for member in re.findall(r"\w+", members))


def is_function(thing):
    return inspect.isfunction(thing) or inspect.ismethod(thing)


def public_methods(cls):
    return [one for name, one in inspect.getmembers(cls, is_function) if name[0] != "_"]


def sections_of(function):
    _, *parts = re.split(r"(?m)^(\w+)\n-+$", inspect.getdoc(function) or "")
    return dict(zip(parts[::2], parts[1::2]))


def name_of(thing):
    return thing.__qualname__


LISTED = list(in_the_reference())
#: A family's formulas are written by the user, not called. `register_family` has their example.
FUNCTIONS = [one for one in LISTED if is_function(one) and one not in public_methods(Family)]
WITH_EXAMPLES = [one for one in LISTED if ">>>" in (inspect.getdoc(one) or "")]


@pytest.mark.parametrize("name", MODULES, ids=lambda name: f"bayes_split{name}")
def test_the_reference_has_every_exported_name(name):
    module = importlib.import_module(f"bayes_split{name}")
    exported = set(module.__all__) - set(re.findall(r"(?m)^\.\. type:: (\w+)", PAGES))
    assert [one for one in exported if getattr(module, one) not in LISTED] == []


@pytest.mark.parametrize("cls", [Campaign, Analysis, Programme, AtCondition], ids=name_of)
def test_the_reference_has_every_public_method(cls):
    assert [name_of(method) for method in public_methods(cls) if method not in LISTED] == []


@pytest.mark.parametrize("function", FUNCTIONS, ids=name_of)
def test_the_docstring_has_the_parameters_the_result_and_an_example(function):
    sections, signature = sections_of(function), inspect.signature(function)
    names = " ".join(re.findall(r"(?m)^[\w*][^:\n]*", sections.get("Parameters", "")))
    assert set(re.findall(r"\w+", names)) == signature.parameters.keys() - {"self"}
    assert "Returns" in sections or signature.return_annotation in (None, "None")
    assert ">>>" in sections.get("Examples", "")


@pytest.mark.manual
@pytest.mark.parametrize("thing", WITH_EXAMPLES, ids=name_of)
def test_the_example_runs(thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_families", dict(registry._families))
    namespace = {"__name__": "__main__"}
    example = doctest.DocTestParser().get_doctest(
        inspect.getdoc(thing), namespace, name_of(thing), None, None
    )
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    outcome = runner.run(example, out=report.append)
    plt.close("all")
    assert not outcome.failed, "".join(report)
