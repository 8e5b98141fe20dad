"""The figures of a standard's own analysis, as rows beside ours."""

import math
from collections.abc import Mapping
from typing import Any

from bayes_split.core.question import Question
from bayes_split.core.wording import amount, percent


def _basis_rows(figures: Mapping[str, Any], question: Question, unit: str) -> list[list[str]]:
    name = "ANOVA" if figures["method"] == "anova" else "Normal"
    values = {
        f"{name} A-basis (1%)": figures["a_basis"],
        f"{name} B-basis (10%)": figures["b_basis"],
    }
    if (question.alpha, question.confidence) not in ((0.01, 0.95), (0.1, 0.95)):
        values[f"{name} tolerance bound ({percent(question.alpha, 6)})"] = figures["limit"]
    # The handbooks round these to the nearest.
    return [[k, amount(v, unit, 3) if v > 0 else "below zero", ""] for k, v in values.items()]


def standard_rows(figures: Mapping[str, Any], question: Question, unit: str) -> list[list[str]]:
    """Return the figures of a standard test's own analysis."""
    if "a_basis" in figures:
        return _basis_rows(figures, question, unit)
    staircase = figures["method"] == "dixon-mood"
    name = "Dixon-Mood" if staircase else "Normal fit"
    sd = percent(figures["sd"], 2) if figures.get("geometric") else amount(figures["sd"], unit, 2)
    rows = [[f"{name} mean", amount(figures["mean"], unit, 3), ""], [f"{name} s.d.", sd, ""]]
    if 0 < (figures["limit"] or 0) < math.inf and question.alpha != 0.5:
        label = "ISO 12107 style limit" if staircase else f"{name} bound"
        rows.append([label, question.bound_text(figures["limit"], unit, 3), ""])
    walk = figures.get("approach")
    return rows + ([["3pod's last level", amount(walk, unit, 3), ""]] if walk else [])
