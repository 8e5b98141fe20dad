"""Imports point one way."""

import ast
import graphlib

from support import ROOT

FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "bayes_split").rglob("*.py")
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        for name in node.names if isinstance(node, ast.ImportFrom) else ():
            whole = f"{node.module}.{name.name}"
            if name.name != "__version__" and node.module in FILES:
                yield whole if whole in FILES else node.module


def test_no_modules_and_no_packages_import_each_other():
    modules, packages = {name: set(imported(path)) for name, path in FILES.items()}, {}
    graphlib.TopologicalSorter(modules).prepare()
    for name, others in modules.items():
        own = name.split(".")[:2][-1]
        packages.setdefault(own, set()).update({one.split(".")[:2][-1] for one in others} - {own})
    assert len(list(graphlib.TopologicalSorter(packages).static_order())) > 15
