"""Each setting is declared once, and every way in follows from that."""

import inspect
import json
import re

import pytest
from support import ROOT, STAIRCASE_GROUPS

from bayes_split import Campaign, fit
from bayes_split.analysis.recipe import recipe_of
from bayes_split.campaign import read_model
from bayes_split.campaign.settings import Settings
from bayes_split.core.options import options_of
from bayes_split.core.settings import Assumptions, Lab, Labels, Running, Target, Told
from bayes_split.families.registry import MAIN_FAMILIES

OPTIONS = options_of(Settings)
OF_A_FIT = options_of(Target, Assumptions, Lab, Labels, Running, Told)
SURVEY = {"survey": {f"P{i}": 1.0 + i for i in range(200)}, "weak": "high"}
MACHINED = {**SURVEY, "machined": True}
NEYER = {"design": "neyer", "low": 300, "high": 500, "sigma": 20}
#: For each setting: a value that is not its default, with whatever that needs; and its format.
EXAMPLES = {
    "first_stress": ({"first_stress": 390}, 1),
    "alpha": ({"alpha": 0.01}, 1),
    "required": ({"required": 250}, 4),
    "life": ({"life": 1e6}, 3),
    "slope": ({"slope": 3, "life": 1e6}, 4),
    "firing": ({"firing": True}, 4),
    "falling": ({"falling": True}, 2),
    "size_ratio": ({"size_ratio": 4}, 3),
    "reject": ({"reject": 0.1, **SURVEY}, 3),
    "material": ({"material": "metal"}, 3),
    "scatter": ({"scatter": 0.04}, 1),
    "family": ({"family": "normal"}, 1),
    "priors": ({"priors": {"spread": {"median": 0.2}}}, 1),
    "weak": (SURVEY, 2),
    "machined": (MACHINED, 2),
    "flaw_bias": ({"flaw_bias": 0.1, **MACHINED}, 2),
    "flaw_error": ({"flaw_error": 0.1, **MACHINED}, 2),
    "cut_error": ({"cut_error": 0.02}, 2),
    "specimens": ({"specimens": 7}, 1),
    "total": ({"total": 23}, 3),
    "design": ({"design": "direct"}, 1),
    "measured": ({"measured": True}, 3),
    "stages": ({"stages": 2}, 1),
    "group_size": ({"group_size": 3, "design": "direct"}, 1),
    "precision": ({"precision": 0.1}, 1),
    "textbook": ({"textbook": True}, 1),
    "step": ({"step": 10, "design": "staircase"}, 2),
    **dict.fromkeys(["low", "high", "sigma"], (NEYER, 2)),
    "search": ({**NEYER, "design": "3pod", "search": 12}, 2),
    "min_stress": ({"min_stress": 100}, 1),
    "max_stress": ({"max_stress": 900}, 1),
    "resolution": ({"resolution": 5}, 1),
    "levels": ({"levels": (300, 380)}, 2),
    "unit": ({"unit": "ksi"}, 1),
    "engine": ({"engine": "fast"}, 1),
    "stress_is": ({"stress_is": "range"}, 5),
    "ratio": ({"ratio": 0.1}, 5),
    "accept": ({"accept": ("pooled-lots",)}, 5),
    "sampler": ({"sampler": {"chains": 2}, "engine": "pymc"}, 5),
    "seed": ({"seed": 3}, 1),
}


def flags(cli, command):
    return set(re.findall(r"(?m)^  --([a-z-]+)", cli(command, "--help").out))


def test_the_written_signatures_have_every_setting_with_its_default():
    arguments = inspect.signature(Campaign).parameters
    assert arguments.keys() - {"reading_column"} == OPTIONS.keys() == {*EXAMPLES, "survey"}
    for name, option in OPTIONS.items():
        assert arguments[name].default in (option.default, None), name
        assert re.search(rf"(?m)^ *(\w+, )*{name}(, \w+)* :", Campaign.__doc__), name
    assert OF_A_FIT.keys() <= inspect.signature(fit).parameters.keys()


def test_every_setting_but_those_for_python_has_a_flag(cli):
    for command, options in (("init", OPTIONS), ("fit", OF_A_FIT), ("report", OF_A_FIT)):
        assert {name.replace("_", "-") for name in options} - flags(cli, command) == {
            "priors",
            "sampler",
        }
    assert all(name in OPTIONS["family"].help for name in MAIN_FAMILIES)


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_setting_is_stored_in_the_oldest_format_that_holds_it(name, tmp_path):
    given, journal_format = EXAMPLES[name]
    Campaign(**{"first_stress": 380, **given}).save(path := tmp_path / "c.jsonl")
    assert getattr(Campaign.open(path).settings, name) == given[name]
    assert json.loads(path.read_text().splitlines()[0])["format"] == journal_format
    if section := OPTIONS[name].section:
        (tmp_path / "m.toml").write_text(f"[{section}]\n{name} = {json.dumps(given[name])}")
        assert json.dumps(read_model(tmp_path / "m.toml")) == json.dumps({name: given[name]})


@pytest.mark.parametrize(
    "name", sorted(options_of(Target, Assumptions).keys() - {"life", "reject", "slope"})
)
def test_an_export_carries_what_a_fit_was_given(name):
    given = EXAMPLES[name][0]
    assert recipe_of(fit(STAIRCASE_GROUPS, engine="fast", **given).fitted.evidence) == given


def test_few_files_name_a_setting():
    sources = (p for p in (ROOT / "bayes_split").rglob("*") if p.suffix in (".py", ".html", ".js"))
    assert sum("size_ratio" in path.read_text("utf-8") for path in sources) <= 8
