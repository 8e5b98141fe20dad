"""The questions that the page offers, and the fields that each of them needs."""

from collections.abc import Mapping
from typing import Any

from flask import request

from bayes_split.app.web.bench import bench
from bayes_split.app.web.forms import values_of
from bayes_split.core.errors import InputError, between, one_of
from bayes_split.core.messages import S
from bayes_split.reporting import fields

#: Each question, and a line under it.
KINDS = {
    "design": ("A stress to design to", "From pass/fail tests, lives or breaking strengths"),
    "requirement": ("Whether parts meet a requirement", "Met, not met or still open"),
    "compare": ("Whether batches differ", "Such as a new supplier against the old"),
    "life": ("A design curve, and a life under loads", "From stresses and lives"),
    "programme": ("Several ratios or temperatures", "One answer for all, and for those between"),
    "fire": ("An all-fire or no-fire point", "From shots that fired or did not"),
}
_OF_PARTS = ("design", "requirement", "compare", "life", "programme")
#: What may be asked of an S-N curve. `loads` names an upload.
OF_A_CURVE = ("at", "stress_is", "ratio", "loads", "required_passes", *fields.OF_LOADS)
#: A dropped table has no survey by which to reject parts.
FURTHER = [name for name in fields.FURTHER if name != "reject"]
#: The questions that each field of a table's form belongs to. The others keep it, and ignore it.
FOR_KINDS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys((*fields.READING, *fields.COLUMNS, "where"), tuple(KINDS)),
    **dict.fromkeys((*FURTHER, "material", "alpha", "life", "slope", "lots"), _OF_PARTS),
    **dict.fromkeys(("confidence", "family", "scatter", "accept"), tuple(KINDS)),
    "by": ("design", "requirement", "compare", "life", "fire"),
    **dict.fromkeys(OF_A_CURVE, ("life", "programme")),
    **dict.fromkeys(("over", "for_", "scale"), ("programme",)),
    **dict.fromkeys(("baseline", "margin", "margin_on"), ("compare",)),
    **dict.fromkeys(("point", "reliability"), ("fire",)),
    "required": ("requirement", "programme"),
    "outcomes_only": ("design", "requirement", "compare", "programme"),
    "falling": ("design", "requirement", "compare", "fire"),
}
_USUAL_RELIABILITY = 0.999


def kind_of(asked: Mapping[str, str]) -> str:
    return one_of("question", asked.get("kind") or "design", KINDS)


def in_words(asked: Mapping[str, str], columns: Mapping[str, str]) -> list[str]:
    """Return the question, and then each field that bears on it."""
    kind, words = kind_of(asked), []
    for name, text in asked.items():
        if kind not in FOR_KINDS.get(name, ()) or name in ("accept", *fields.COLUMNS):
            continue
        field = fields.FIELDS.get(name)
        if name == "loads":
            words.append(f"Loads: {text.rpartition('/')[2]}")
        elif field is None or name == "material":
            words.append(text)
        elif field.kind == "tick":
            words.append(field.label)
        else:
            is_a_column = name in ("by", "over", "lots")
            value = columns.get(text, text) if is_a_column else text
            words.append(
                f"{field.label}: {value}{'%' * (field.kind == 'percent' and '%' not in text)}"
            )
    return [KINDS[kind][0], *words]


def firing_values(form: Mapping[str, str]) -> dict[str, Any]:
    """Return the settings for an all-fire or a no-fire point."""
    reliability = values_of(form, ["reliability"]).get("reliability", _USUAL_RELIABILITY)
    between("reliability", reliability, 0.5, 1)
    is_all_fire = (
        one_of("point", form.get("point", "all-fire"), ("all-fire", "no-fire")) == "all-fire"
    )
    return {"firing": True, "alpha": reliability if is_all_fire else round(1 - reliability, 15)}


def with_chosen_loads() -> dict[str, str]:
    """Return the request's form, in which `loads` names any file that came with it."""
    form = request.form.to_dict()
    if request.files.get("loads_file"):
        form["loads"] = "/".join(bench().keep(request.files["loads_file"]))
        if request.args.get("loads") not in (None, form["loads"]):
            # How the last file was read and scaled says nothing of this one.
            stale = [name for name in fields.LOADS if form.get(name) == request.args.get(name)]
            return {name: text for name, text in form.items() if name not in stale}
    elif "without_loads" in form:
        return {
            k: v for k, v in form.items() if k not in ("loads", "required_passes", *fields.OF_LOADS)
        }
    return form


def with_uploads(asked: Mapping[str, str], unit: str = "") -> dict[str, Any]:
    """Return the fields' values, with the path of any loads."""
    values = values_of(asked, asked.keys() - {"loads"}, unit)
    if "loads" in asked:
        values["loads"] = bench().kept(asked["loads"])
    if "loads_where" in values:
        values["loads_where"] = [values["loads_where"]]
    return values


def table_values(asked: Mapping[str, str]) -> dict[str, Any]:
    """Return the options of a table's analysis. Its `life` is still in single cycles."""
    kind = kind_of(asked)
    needed = {name: text for name, text in asked.items() if kind in FOR_KINDS.get(name, ())}
    values = with_uploads({k: v for k, v in needed.items() if k not in ("point", "reliability")})
    if "where" in values:
        values["where"] = [values["where"]]
    if kind == "requirement" and "required" not in values:
        raise InputError(f"Give the {S.required} below.")
    return values | firing_values(needed) if kind == "fire" else values
