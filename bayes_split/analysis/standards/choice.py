"""Which standard's own analysis suits some results."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace

from bayes_split.analysis.standards.dixon_mood import NOT_A_SEQUENCE, analyse_staircase
from bayes_split.core.errors import InputError
from bayes_split.core.estimate import Estimate
from bayes_split.core.records import Group

#: Given our answer, returns a standard test's own, with its `classical` figures and `notes`.
Standard = Callable[[Estimate], Estimate | None]


def as_staircase(groups: Sequence[Group]) -> Standard:
    """Return Dixon-Mood's analysis, for results that could have come from one staircase."""

    def analyse(ours: Estimate) -> Estimate | None:
        with contextlib.suppress(InputError):
            found = analyse_staircase(groups, ours.question.as_tested, ours.unit)
            if NOT_A_SEQUENCE not in found.warnings and found.specimens >= 4:
                return found
        return None

    return analyse


def as_normal(groups: Sequence[Group]) -> Standard:
    """Return the normal fit by maximum likelihood that goes with a sensitivity test."""

    def analyse(ours: Estimate) -> Estimate | None:
        from bayes_split.analysis.standards.mle import (
            maximum_likelihood,
        )  # SciPy's optimisers load slowly

        try:
            found = maximum_likelihood(list(groups), ours.question.as_tested, "normal")
        except InputError:
            return None
        law = {"mean": found.parameters["mu"], "sd": found.parameters["sigma"]}
        figures = {"method": "mle", **law, "stress": found.stress, "limit": found.bound or 0.0}
        return replace(found, classical=figures)

    return analyse


def any_standard(groups: Sequence[Group]) -> Standard:
    """Return the basis of strengths, Dixon-Mood, or for a firing test the normal fit."""

    def analyse(ours: Estimate) -> Estimate | None:
        if any(group.is_strength for group in groups):
            from bayes_split.analysis.standards.basis import basis  # scipy.stats loads slowly

            return basis(groups, ours.question)
        standard = as_staircase(groups)(ours)
        is_vague_all_fire = ours.question.upper and ours.design_value is None
        if standard is None and (ours.firing or is_vague_all_fire):
            return as_normal(groups)(ours)
        return standard

    return analyse
