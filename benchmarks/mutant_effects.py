"""Does a change to the source move one of the `seeded_answers`? Part of `mutants.py`."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

SEEDS = range(6)
MATTER = ("moves an answer", "stops an answer")
#: The texts that are answers. The others are wording.
_CLAIMS = ("decision", "code", "method", "family")

#: Each figure of an answer by its path, and the (module, function)s that were called for it.
Observed = tuple[dict[str, Any], set[tuple[str, str]]]


def _figures(answer: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(answer, dict):
        for key, value in answer.items():
            if key != "diagnostics":
                yield from _figures(value, f"{path}/{key}")
    elif isinstance(answer, list | tuple):
        for place, value in enumerate(answer):
            yield from _figures(value, f"{path}/{place}")
    elif isinstance(answer, Real):
        yield path, float(answer) if abs(answer) < float("inf") else str(answer)
    elif path.endswith(_CLAIMS):
        yield path, answer


def observe(seed: int) -> dict[str, Observed]:
    """Run each case on the source as it is. With the first seed, note what it calls."""
    from seeded_answers import CASES

    observed, root = {}, f"{Path(__file__).parents[1] / 'bayes_split'}/"
    for name, case in CASES.items():
        codes: set[Any] = set()
        if seed == SEEDS[0]:
            sys.settrace(lambda frame, *_, codes=codes: codes.add(frame.f_code))
        answer = case(seed)
        sys.settrace(None)
        ours = (code for code in codes if code.co_filename.startswith(root))
        called = {(code.co_filename.removeprefix(root), code.co_name) for code in ours}
        observed[name] = dict(_figures(answer)), called
    return observed


def _is_usual(value: Any, usual: list[Any]) -> bool:
    """Whether a figure is within the seeds' own range of that range: about four errors in all."""
    numbers = [one for one in usual if isinstance(one, float)]
    if not (isinstance(value, float) and numbers):
        return value in usual
    low, high = min(numbers), max(numbers)
    error = high - low + 1e-6 * max(abs(low), abs(high))
    return low - error <= value <= high + error


@dataclass(frozen=True)
class Usual:
    """For each case, its figures under each seed, and what it calls."""

    figures: dict[str, list[dict[str, Any]]]
    called: dict[str, set[tuple[str, str]]]

    @classmethod
    def of(cls, by_seed: list[dict[str, Observed]]) -> "Usual":
        figures = {name: [seed[name][0] for seed in by_seed] for name in by_seed[0]}
        return cls(figures, {name: called for name, (_, called) in by_seed[0].items()})

    def reaching(self, module: str, function: str) -> list[str]:
        """Return the cases that call a function, or with none named, any in its module."""
        return [
            name
            for name, called in self.called.items()
            if any(module == one and function in ("", its_name) for one, its_name in called)
        ]

    def holds(self, name: str, answer: Any) -> bool:
        figures, usual = dict(_figures(answer)), self.figures[name]
        return all(
            _is_usual(figures.get(path), [one.get(path) for one in usual])
            for path in {*figures, *usual[0]}
        )


def effect(usual: Usual, module: str, function: str) -> str:
    """Say what the source that is imported now, with a change to this function, does."""
    names = usual.reaching(module, function)
    if not names:
        return "is in no answer"
    try:
        from seeded_answers import CASES

        is_moved = not all(usual.holds(name, CASES[name](SEEDS[0])) for name in names)
    except (Exception, KeyboardInterrupt):
        return "stops an answer"
    return "moves an answer" if is_moved else "moves none"
