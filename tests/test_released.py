"""Every name, argument, flag and JSON key of the last release is still there.

`released.json` is what `surface` gives at commits aa0e872, 0b8b36b and be0340d together.
"""

import contextlib
import importlib
import inspect
import io
import json
import re
from pathlib import Path

from support import STAIRCASE_CSV, WELDS_CSV

from bayes_split.app.cli import app, main

MODULES = ["", ".campaign", ".families", ".tables", ".reporting.plots", ".comparison", ".studies"]
MODULES += [".tails", ".life"]
FAST = "--engine fast"
WELD = f"--life 2e6 --material weld {FAST}"
COMMANDS = [
    *(f"init c --first-stress 380 {FAST}", "next c", "record c --failures 3", "status c", "log c"),
    *("extend c", "finish c --precision 0.1", "undo c", "export c -o c.csv", f"fit c {FAST}"),
    *(f"fit t.csv --checks {FAST}", "fit t.csv --method mle", "fit t.csv --method dixon-mood"),
    *(f"fit t.csv --by failed {FAST}", f"life l.csv --cycles 1e5 --curve basquin {FAST}"),
    *("finish c --required 200", "details c --lot 7", f"compare w.csv v.csv {WELD} --margin 0.1"),
    f"fit w.csv {WELD} --required 50 --at 120 --curve-out k.json --loads b.csv --required-passes 5",
    f"life w.csv {WELD} --slope 3",
]


def printed(line):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main(line.split())
    return out.getvalue()


def keys(value):
    if isinstance(value, dict):
        return {f"{key}.{inner}".strip(".") for key in value for inner in keys(value[key])}
    return set().union({""}, *map(keys, value)) if isinstance(value, list) else {""}


def arguments(thing):
    """Those that may be given by position come with it."""
    with contextlib.suppress(ValueError, TypeError):
        for i, one in enumerate(inspect.signature(thing).parameters.values()):
            yield one.name if one.kind > one.POSITIONAL_OR_KEYWORD else f"{i}:{one.name}"


def surface():
    found = {}
    for module in (importlib.import_module(f"bayes_split{name}") for name in MODULES):
        for name in module.__all__:
            found[f"{module.__name__}.{name}"] = set(arguments(thing := getattr(module, name)))
            for own in dir(thing) if getattr(thing, "__module__", "").startswith("bayes") else ():
                if not own.startswith("_"):
                    found[f"{name}.{own}"] = set(arguments(getattr(thing, own, None)))
    for command in app.registered_commands:
        found[command.name] = set(
            re.findall(r"(?m)^  (?:-\w, )?(--[a-z-]+)", printed(f"{command.name} --help"))
        )
    Path("t.csv").write_text(STAIRCASE_CSV)
    Path("l.csv").write_text("stress,cycles,failed\n300,2e4,1\n300,3e4,1\n260,7e4,1\n220,4e5,1\n")
    for name in ("w.csv", "v.csv"):
        Path(name).write_text(WELDS_CSV)
    Path("b.csv").write_text("range,count\n150,10\n100,1000\n")
    found |= {line: keys(json.loads(printed(f"{line} --json"))) for line in COMMANDS}
    found["k.json"] = keys(json.loads(Path("k.json").read_text()))
    return {name: " ".join(sorted(own)).strip() for name, own in found.items()}


def test_nothing_released_is_gone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    released, now = json.loads(Path(__file__).with_name("released.json").read_text()), surface()
    assert released.keys() - now.keys() == set()
    gone = {name: set(own.split()) - set(now[name].split()) for name, own in released.items()}
    assert {name: own for name, own in gone.items() if own} == {}
