"""Do the tests notice a wrong formula? Each mutant is the source with one small change.

    python benchmarks/mutants.py [COUNT [SEED]]

It draws changes at random from the likelihood, the batches, the PyMC stage, the bounds, the gate
and the classical formulas, until COUNT of them *matter*: they move one of the seeded answers by
more than its Monte Carlo error, or stop it. It adds the named ones below, and lists those that
pass these modules' tests.
"""

import ast
import importlib
import multiprocessing
import os
import random
import shutil
import signal
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import mutant_effects
from threadpoolctl import threadpool_limits

ROOT = Path(__file__).parents[1]
_BY_HAND, _BRACKETS, _PARTS = (f"model/test_{name}.py" for name in ("by_hand", "brackets", "parts"))
_BATCHES = ("model/batches/test_formulas.py", "model/batches/test_offers.py")
_BOUNDS = "inference/test_bounds.py"
_CLAIMS = "analysis/test_claims.py"
#: Sets of tests, the quickest first, and the modules whose mutants they must catch.
SUITES = {
    (*_BATCHES, _BY_HAND, _BOUNDS, _BRACKETS, _PARTS): [
        *(f"model/batches/{name}.py" for name in ("cuts", "copula", "unseen")),
        *(f"model/batches/{name}.py" for name in ("screened", "machined", "survey")),
        *(f"model/{name}.py" for name in ("strength", "lots", "quadrature", "parts", "anchor")),
        "core/question.py",
        "inference/posterior.py",
    ],
    (_BY_HAND, _BRACKETS, *_BATCHES, "campaign/test_kinds_of_result.py"): [
        *(f"model/{name}.py" for name in ("likelihood", "trials", "as_trials", "weak_end")),
        *(f"model/{name}.py" for name in ("counted", "sn_curve")),
        "core/specimens.py",
    ],
    (
        "inference/test_stage_model.py",
        "inference/test_open_model.py",
        "inference/test_engines.py",
    ): [f"model/{name}.py" for name in ("stage", "stage_binomials", "stage_data", "stage_priors")],
    ("comparison/test_classical.py", "comparison/test_references.py", "analysis/test_verdict.py"): [
        f"analysis/standards/{name}.py" for name in ("dixon_mood", "mle")
    ],
    ("families",): ["model/prior_changes.py"],
    ("life/test_one_model.py", "analysis/test_service.py"): ["analysis/sn_curves.py"],
    ("analysis/test_service.py",): [
        f"analysis/{name}.py" for name in ("damage", "spectrum", "mean_stress", "two_lines")
    ],
    ("analysis/test_standards.py", _PARTS): [
        f"analysis/standards/{name}.py" for name in ("strength_laws", "basis", "sn_lines")
    ],
    (_CLAIMS, "analysis/test_gate.py", "analysis/test_requirement.py", "campaign/test_looks.py"): [
        f"analysis/{name}.py" for name in ("gate", "looks", "questions/requirement")
    ],
    ("analysis/test_between.py", "analysis/test_sharing.py"): [
        f"analysis/conditions/{name}.py" for name in ("line", "sharing", "programme", "diagram")
    ],
    ("analysis/test_coverage.py",): ["analysis/coverage.py"],
    ("analysis/test_compare.py",): ["analysis/questions/comparison.py", "analysis/batch_draws.py"],
}
MODULES = {module: tests for tests, modules in SUITES.items() for module in modules}
#: The tests of a named slip in any other module.
OTHERWISE = (
    "families/test_laws.py",
    "families/test_exceedance.py",
    "comparison/test_classical.py",
    "analysis/test_materials.py",
    "tables/test_programme_tables.py",
    "analysis/test_service_conditions.py",
    _PARTS,
)
#: Slips that would raise a bound: the file, the right text and the wrong one.
NAMED = [
    ("model/batches/cuts.py", "return unseen.LIKELY", "return {}"),
    ("model/batches/machined.py", "bias - safe_side", "bias + safe_side"),
    ("model/batches/cuts.py", "error=2 * self.error", "error=self.error"),
    ("model/batches/machined.py", "slope = 1 / max(", "slope = 5 / max("),
    ("model/batches/screened.py", "_tie(low, high, size)", "_tie(low, low + 1 / size, size)"),
    (
        "model/likelihood.py",
        "block.trials.specimens * block.trials.from_new",
        "0 * block.trials.from_new",
    ),
    ("families/base.py", "at_stress - at_cut", "at_stress"),
    ("model/as_trials.py", "1 / (1 + COAXING)", "1 + COAXING"),
    ("families/laws.py", "over - (bend - 1) / 2", "over + (bend - 1) / 2"),
    ("families/laws.py", "(0.7, 5.0, 1.0, 1.0)", "(0.7, 1.5, 1.0, 1.0)"),
    ("families/materials.py", "LogNormal(spread, self", "LogNormal(spread / 2, self"),
    ("analysis/findings/priors.py", "(with_it) > LOG_ODDS", "(with_it) > 9 * LOG_ODDS"),
    (
        "core/question.py",
        "math.log1p(-of_parts) / size_ratio",
        "math.log1p(-of_parts) / size_ratio**0.5",
    ),
    ("model/parts.py", "question.size_ratio * xp", "1 * xp"),
    ("model/parts.py", "law.level + spread * scores", "law.level + spread * scores / 2"),
    ("model/quadrature.py", "- score**2 / 2", "- score**2"),
    ("model/batches/screened.py", "np.diff(edges) / (1 - least)", "np.diff(edges)"),
    ("model/batches/survey.py", "float(self.ranks(reading)[0])", "float(self.ranks(reading)[1])"),
    ("analysis/looks.py", "planned, 1) ** 1.5", "planned, 1) ** 0.5"),
    ("analysis/looks.py", "self.extensions + extends", "self.extensions"),
    ("analysis/gate.py", "not is_within_bound and", "False and"),
    ("analysis/gate.py", "[*why_not_safe(warnings), *lacking", "[*lacking"),
    ("analysis/gate.py", "*lacking, *waiting]", "*lacking]"),
    ("analysis/gate.py", " or text.code == Code.NO_DESIGN_VALUE:", ":"),
    ("analysis/gate.py", "looks=earliest", "looks=None"),
    ("analysis/gate.py", "set(decisions) == {MET}", "MET in decisions"),
    ("analysis/gate.py", " is not None and not standing(estimate.warnings)", " is not None"),
    ("tables/amplitudes.py", "(1 - 1 / ratio) / 2", "(1 - 1 / ratio)"),
    ("tables/amplitudes.py", "(1 - ratio) / 2", "(1 - ratio)"),
    ("tables/amplitudes.py", " or (ratio < -1 and (peaks < 0).all())", ""),
    ("core/temperatures.py", "(self.degrees - 32) / 1.8", "self.degrees"),
    ("core/temperatures.py", "abs(self.celsius - other.celsius)", "self.celsius - other.celsius"),
    ("analysis/service_conditions.py", "tested or ROOM", "ROOM"),
    ("analysis/service_conditions.py", "!= float(value)", "< float(value)"),
    ("tables/loads/header.py", 'if separator == ",":', "if False:"),
    ("analysis/coverage.py", "(mean + amplitude).max()", "amplitude.max()"),
    ("analysis/coverage.py", "(mean - amplitude).min()", "mean.min()"),
    ("analysis/coverage.py", "np.maximum(same_peak, amplitude)", "amplitude"),
    ("analysis/coverage.py", "elif not fitted.is_of_a_metal", "elif fitted.is_of_a_metal"),
    ("analysis/conditions/line.py", "np.exp(self.error * _err", "np.exp(0 * _err"),
    ("analysis/conditions/line.py", "(1 - way) / low + way / high", "way / low + (1 - way) / high"),
    ("analysis/conditions/line.py", "sum(one**2 for one in departures)", "0"),
    ("analysis/conditions/sharing.py", "[centre, -rho / 2]", "[centre, -rho]"),
    ("analysis/conditions/sharing.py", "if sureness > _SURELY", "if sureness > 1"),
    ("analysis/conditions/sharing.py", "> 1) > _LIKELY", "> 1) > 1"),
    ("analysis/conditions/programme.py", " and not standing(", " or not standing("),
    ("analysis/conditions/diagram.py", "line.drawn(table", "line.straight(table"),
    ("analysis/conditions/diagram.py", "mean=-loads.mean", "mean=loads.mean"),
    ("analysis/mean_stress.py", "np.maximum(mean, least_mean)", "np.maximum(mean, -amplitude)"),
    ("analysis/questions/requirement.py", "model.question.safe_side * above", "-above"),
    ("analysis/questions/comparison.py", "question.safe_side * (ratios - 1)", "(1 - ratios)"),
    ("analysis/batch_draws.py", "rng.permutation(resample", "(resample"),
    ("analysis/sn_curves.py", "2 * k - 1", "2 * k + 1"),
    ("analysis/sn_curves.py", "curves.knee(k, self.lives.min())", "1e30 + 0 * k"),
    ("analysis/damage.py", "service.damage_sum / (", "1 / ("),
    ("analysis/spectrum.py", "amplitude / in_a_unit", "amplitude"),
    ("analysis/mean_stress.py", "np.maximum(equivalent, amplitude)", "equivalent"),
    ("analysis/two_lines.py", "(flattening > 0)].min(axis=1)", "(flattening > 0)].mean(axis=1)"),
    ("analysis/standards/basis.py", "lower = min(", "lower = max("),
    ("analysis/standards/strength_laws.py", "(lot_k - all_k)", "(all_k - lot_k)"),
    ("analysis/standards/dixon_mood.py", "1.62 * step", "1.0 * step"),
    ("analysis/standards/dixon_mood.py", "question.safe_side * factor", "-factor"),
    (
        "campaign/design/standard/replay.py",
        "group.failures if rises else",
        "group.failures if 1 else",
    ),
    (
        "inference/posterior.py",
        "self.model.question.safe_point",
        "1 - self.model.question.confidence",
    ),
]
_SWAPS = {
    **{ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult},
    **{ast.Lt: ast.GtE, ast.LtE: ast.Gt, ast.Gt: ast.LtE, ast.GtE: ast.Lt},
    **{ast.Eq: ast.NotEq, ast.NotEq: ast.Eq, ast.And: ast.Or, ast.Or: ast.And},
}
_TWINS = {"min": "max", "minimum": "maximum", "any": "all", "exp": "expm1", "log": "log1p"}
_TWINS |= {b: a for a, b in _TWINS.items()}


@dataclass(frozen=True)
class Mutant:
    module: str
    label: str
    source: str
    #: The function that is changed, or "" for a change outside any.
    function: str = ""


def _changed(node: ast.AST) -> ast.AST | None:
    """Return a wrong twin of an expression, if it has one."""
    match node:
        case ast.BinOp(left, op, right) if type(op) in _SWAPS:
            return ast.BinOp(left, _SWAPS[type(op)](), right)
        case ast.BoolOp(op, values):
            return ast.BoolOp(_SWAPS[type(op)](), values)
        case ast.Compare(left, [op, *more], others) if type(op) in _SWAPS:
            return ast.Compare(left, [_SWAPS[type(op)](), *more], others)
        case ast.UnaryOp(ast.USub() | ast.Not(), operand):
            return operand
        case ast.IfExp(test, body, orelse):
            return ast.IfExp(test, orelse, body)
        case ast.Attribute(value, name) if name in _TWINS:
            return ast.Attribute(value, _TWINS[name])
        case ast.Name(name) if name in ("min", "max"):
            return ast.Name(_TWINS[name])
        # A huge or tiny number only keeps a result finite, and doubling it changes no answer.
        case ast.Constant(value) if type(value) in (int, float) and 1e-3 <= value < 100:
            return ast.Constant(2 * value)
    return None


def _expressions(node: ast.AST, function: str = "") -> Iterator[tuple[ast.AST, str]]:
    """Yield everything but the wording of messages, each with the function that it is in."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.JoinedStr | ast.Raise):
            yield child, function
            name = child.name if isinstance(child, ast.FunctionDef) else function
            yield from _expressions(child, name)


def _mutants(module: str) -> Iterator[Mutant]:
    lines = (ROOT / "bayes_split" / module).read_bytes().splitlines(keepends=True)
    source = b"".join(lines)
    for node, function in _expressions(ast.parse(source)):
        if (wrong := _changed(node)) is not None:
            start = len(b"".join(lines[: node.lineno - 1])) + node.col_offset
            end = len(b"".join(lines[: node.end_lineno - 1])) + node.end_col_offset
            label = f"line {node.lineno}: {ast.unparse(node)} -> {ast.unparse(wrong)}"
            text = source[:start] + f"({ast.unparse(wrong)})".encode() + source[end:]
            yield Mutant(module, label, text.decode(), function)


def _named(module: str, right: str, wrong: str) -> Mutant:
    source = (ROOT / "bayes_split" / module).read_text("utf-8")
    if source.count(right) != 1:
        raise SystemExit(f"{module} does not hold {right!r} once. Update NAMED.")
    return Mutant(module, f"{right} -> {wrong}", source.replace(right, wrong))


def _unchanged(module: str) -> Mutant:
    return Mutant(module, "no change", (ROOT / "bayes_split" / module).read_text("utf-8"))


def _passes(mutant: Mutant) -> bool:
    tests = [f"tests/{name}" for name in MODULES.get(mutant.module, OTHERWISE)]
    if "stage" not in mutant.module:
        tests += ["-k", "not pymc"]
    return sys.modules["pytest"].main(["-xq", "--tb=no", "-m", "not slow", *tests]) == 0


def _in_a_copy(work: Callable[[Mutant], Any], seconds: int, mutant: Mutant) -> tuple[Mutant, Any]:
    """Do the work on a copy of the project that has the change. Call it in a process of its own."""
    with tempfile.TemporaryDirectory() as folder:
        for name in ("bayes_split", "tests", "models", "docs"):
            shutil.copytree(ROOT / name, Path(folder, name))
        shutil.copy(ROOT / "pyproject.toml", folder)
        Path(folder, "bayes_split", mutant.module).write_text(mutant.source, "utf-8")
        os.chdir(folder)
        sys.path.insert(0, folder)
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        signal.signal(signal.SIGALRM, signal.default_int_handler)  # a mutant may loop for ever
        signal.alarm(seconds)
        return mutant, work(mutant)


def _each(work: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
    """Do the work on each item in a new process, since this one never imports the project."""
    with multiprocessing.get_context("fork").Pool(maxtasksperchild=1) as pool:
        yield from pool.imap(work, items)


def _effect(usual: mutant_effects.Usual, mutant: Mutant) -> str:
    return mutant_effects.effect(usual, mutant.module, mutant.function)


def _that_matter(count: int, seed: int) -> list[Mutant]:
    usual = mutant_effects.Usual.of(list(_each(mutant_effects.observe, mutant_effects.SEEDS)))
    every = [mutant for module in MODULES for mutant in _mutants(module)]
    random.Random(seed).shuffle(every)
    effects, chosen = Counter[str](), []
    for mutant, effect in _each(partial(_in_a_copy, partial(_effect, usual), 180), every):
        effects[effect] += 1
        if effect in mutant_effects.MATTER:
            chosen.append(mutant)
        if len(chosen) == count:
            break
    print(f"Of {effects.total()} drawn: {dict(effects)}", flush=True)
    return chosen


def _share_caught(name: str, mutants: list[Mutant]) -> float:
    survivors = 0
    for mutant, passed in _each(partial(_in_a_copy, _passes, 400), mutants):
        if passed:
            survivors += 1
            print(f"Survived: {mutant.module}, {mutant.label}", flush=True)
    caught = 1 - survivors / len(mutants)
    print(f"Caught {caught:.0%} of {len(mutants)} {name}", flush=True)
    return caught


def main(count: int = 100, seed: int = 0) -> int:
    for name in (
        "scipy.stats",
        "scipy.optimize",
        "pymc",
        "nutpie",
        "hypothesis",
        "pytest",
        "typer",
    ):
        importlib.import_module(name)  # once, for all the forks
    threadpool_limits(1)
    named = [_named(*one) for one in NAMED]
    firsts = [first for first, *_ in SUITES.values()]
    unchanged = [_unchanged(module) for module in (*firsts, "families/base.py")]
    for mutant, passed in _each(partial(_in_a_copy, _passes, 400), unchanged):
        if not passed:
            raise SystemExit(f"The tests of {mutant.module} fail with no change.")
    at_random = _share_caught("mutants that matter", _that_matter(count, seed))
    return int(_share_caught("named slips", named) < 1 or at_random < 0.9)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
