"""Imports point one way."""

import ast
import graphlib

from support import ROOT

FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "bayes_split").rglob("*.py")
}


def imported(path):
    tree = ast.parse(path.read_text("utf-8"))
    tree.body = [node for node in tree.body if not ast.unparse(node).startswith("if TYPE_CHECKING")]
    for node in ast.walk(tree):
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
    assert len(list(graphlib.TopologicalSorter(packages).static_order())) > 10


def test_reports_fit_no_model():
    for name, path in FILES.items():
        if name.startswith("bayes_split.reporting"):
            assert "bayes_split.inference.fast" not in set(imported(path)), name
