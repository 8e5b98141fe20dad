"""The figures of a standard's own analysis, as rows beside ours."""

import math
from collections.abc import Mapping
from typing import Any

from bayes_split.core.answer import Listing
from bayes_split.core.question import Question
from bayes_split.core.wording import amount, amount_down, heading, percent

#: The methods of a basis, and their names for a reader.
NORMAL, WEIBULL, FREE, ANOVA = "normal-tolerance", "weibull", "distribution-free", "anova"
BASIS_NAMES = {NORMAL: "Normal", WEIBULL: "Weibull", FREE: "Distribution-free", ANOVA: "ANOVA"}
#: A standard's bound that is under this share of the median says only that it has too few results.
FAR_TOO_LOW = 0.1
#: The rules for a characteristic strength.
CHARACTERISTIC = {
    "iiw_short": "IIW, short formula",
    "iiw_long": "IIW, long formula",
    "tolerance": "95% survival at 75% confidence",
    "en_1990": "EN 1990, annex D",
    "two_sd": "BS 7608 and DNV",
}


def _basis_rows(figures: Mapping[str, Any], question: Question, unit: str) -> list[list[str]]:
    def stress(value: float) -> str:
        """The handbooks round these to the nearest."""
        return amount(value, unit, 3) if value > 0 else "below zero"

    name = BASIS_NAMES[figures["method"]]
    texts = {
        f"{name} A-basis (1%)": stress(figures["a_basis"]),
        f"{name} B-basis (10%)": stress(figures["b_basis"]),
    }
    if (question.alpha, question.confidence) not in ((0.01, 0.95), (0.1, 0.95)):
        texts[f"{name} tolerance bound ({percent(question.alpha, 6)})"] = stress(figures["limit"])
    if figures["method"] == WEIBULL and figures["p_values"].get("normal", 0) > 0.05:
        for key, share in (("a_basis", "1%"), ("b_basis", "10%")):
            texts[f"Normal tolerance bound ({share})"] = stress(figures["normal"][key])
    return [[label, text, ""] for label, text in texts.items()]


def _weibull_rows(figures: Mapping[str, Any], unit: str) -> list[list[str]]:
    return [
        ["Weibull modulus, of all values", amount(figures["weibull_modulus"], digits=3), ""],
        ["Characteristic strength", amount(figures["characteristic_strength"], unit, 4), ""],
    ]


def standard_rows(
    figures: Mapping[str, Any], question: Question, unit: str, is_firing: bool = False
) -> list[list[str]]:
    """Return the figures of a standard test's own analysis."""
    if "a_basis" in figures:
        return [*_basis_rows(figures, question, unit), *_weibull_rows(figures, unit)]
    if "weibull_modulus" in figures:
        return _weibull_rows(figures, unit)
    staircase = figures["method"] == "dixon-mood"
    name = "Dixon-Mood" if staircase else "Normal fit"
    sd = percent(figures["sd"], 2) if figures.get("geometric") else amount(figures["sd"], unit, 2)
    rows = [[f"{name} mean", amount(figures["mean"], unit, 3), ""], [f"{name} s.d.", sd, ""]]
    if question.alpha != 0.5 and (is_firing or not staircase):
        point = amount(figures["stress"], unit, 3)
        rows.append([f"{name}'s {percent(question.alpha, 6)} point", point, ""])
    if 0 < (figures["limit"] or 0) < math.inf and question.alpha != 0.5:
        label = "ISO 12107 style limit" if staircase else f"{name} bound"
        rows.append([label, question.bound_text(figures["limit"], unit, 3), ""])
    walk = figures.get("approach")
    return rows + ([["3pod's last level", amount(walk, unit, 3), ""]] if walk else [])


def sn_line_listings(lines: Mapping[str, Any], question: Question, unit: str) -> list[Listing]:
    """Return the standards' S-N lines, each figure under the name of its method."""
    asked = f"{percent(question.alpha, 6)} point, {percent(question.confidence, 6)} sure"
    listings = []
    if free := lines["free_line"]:
        rows = [
            ["Slope k", amount(free["slope"], digits=3)],
            ["Standard deviation of lg N", amount(free["sd"], digits=3)],
            ["Median at the design life", amount(free["median"], unit, 3)],
            [asked, amount_down(free["limit"], unit, 3)],
        ]
        title = "The free line, in the style of ASTM E739 and ISO 12107"
        listings.append(Listing(title, ["", "Least squares"], rows, _note(free, question)))
    if fixed := lines["fixed_slope"]:
        header = ["Method", "k", heading("At 2,000,000 cycles", unit)]
        rows = [
            [CHARACTERISTIC[rule], f"{one['k']:.3f}", amount(one["strength"], digits=3)]
            for rule, one in fixed["characteristic"].items()
        ]
        if fixed["class_for"]:
            header.append("Class" if fixed["class_for"] == "stated" else "Class, if ranges in MPa")
            for row, one in zip(rows, fixed["characteristic"].values()):
                row.append(str(one["class"] or "none"))
        title = (
            f"Characteristic strength with a slope of {fixed['slope']:g}, in the weld codes' style"
        )
        note = (
            f"{_note(fixed, question)} At the design life its {asked}, is "
            f"{amount_down(fixed['limit'], unit, 3)}. Our bound is no class: only this table's "
            "figures are."
        )
        listings.append(Listing(title, header, rows, note))
    return listings


def sn_line_text(lines: Mapping[str, Any], question: Question, unit: str) -> str:
    """Write the weld codes' characteristic strength, or else the free line's bound."""
    if fixed := lines["fixed_slope"]:
        rule, one = min(fixed["characteristic"].items(), key=lambda item: item[1]["strength"])
        its_class = f", class {one['class']}" if one["class"] else ""
        if (one["class"] or 0) > one["strength"]:
            its_class += " as a range"
        if fixed["class_for"] == "unstated":
            its_class += " if these are ranges in MPa"
        return (
            f"Characteristic strength at 2,000,000 cycles, with a slope of {fixed['slope']:g}: "
            f"{amount(one['strength'], unit, 3)}{its_class} ({CHARACTERISTIC[rule]}, the lowest of "
            "the codes' rules)."
        )
    free = lines["free_line"]
    if free["limit"] < FAR_TOO_LOW * free["median"]:
        return "The least-squares line gives no usable bound from these results."
    return (
        f"Least-squares line, in the style of ISO 12107: {amount_down(free['limit'], unit, 3)} for "
        f"the same {percent(question.alpha, 6)} point."
    )


def _note(line: Mapping[str, Any], question: Question) -> str:
    text = f"From the {line['failures']:,} failures alone, with lognormal lives."
    if question.scope:
        text += " It is for specimens like those tested."
    return text
