"""The figures of a standard's own analysis, as rows beside ours."""

import math
from collections.abc import Mapping
from typing import Any

from bayes_split.core.question import Question
from bayes_split.core.wording import amount, percent


def _basis_rows(own: Mapping[str, Any], question: Question, unit: str) -> list[list[str]]:
    name = "ANOVA" if own["method"] == "anova" else "Normal"
    values = {f"{name} A-basis (1%)": own["a_basis"], f"{name} B-basis (10%)": own["b_basis"]}
    if (question.alpha, question.confidence) not in ((0.01, 0.95), (0.1, 0.95)):
        values[f"{name} tolerance bound ({percent(question.alpha, 6)})"] = own["limit"]
    # The handbooks round these to the nearest.
    return [[k, amount(v, unit, 3) if v > 0 else "below zero", ""] for k, v in values.items()]


def standard_rows(own: Mapping[str, Any], question: Question, unit: str) -> list[list[str]]:
    """Return the figures of a standard test's own analysis."""
    if "a_basis" in own:
        return _basis_rows(own, question, unit)
    staircase = own["method"] == "dixon-mood"
    name = "Dixon-Mood" if staircase else "Normal fit"
    sd = percent(own["sd"], 2) if own.get("geometric") else amount(own["sd"], unit, 2)
    rows = [[f"{name} mean", amount(own["mean"], unit, 3), ""], [f"{name} s.d.", sd, ""]]
    if 0 < (own["limit"] or 0) < math.inf and question.alpha != 0.5:
        label = "ISO 12107 style limit" if staircase else f"{name} bound"
        rows.append([label, question.bound_text(own["limit"], unit, 3), ""])
    walk = own.get("approach")
    return rows + ([["3pod's last level", amount(walk, unit, 3), ""]] if walk else [])
