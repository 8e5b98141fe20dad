"""Start a campaign from a few plain questions."""

import re
from collections.abc import Mapping
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for

from bayes_split.app.subjects.base import only
from bayes_split.app.subjects.surveys import SURVEY_FORM, start_campaign
from bayes_split.app.web.bench import bench
from bayes_split.app.web.forms import details_of, typed, values_of, with_choice
from bayes_split.app.web.questions import firing_values
from bayes_split.core.errors import InputError, one_of, whole
from bayes_split.core.messages import S
from bayes_split.core.names import STANDARD
from bayes_split.reporting import fields
from bayes_split.tables.first_look import first_rows

pages = Blueprint("starting", __name__)

_LABS = ("direct", "screened", "machined", "cuts", *STANDARD)
_PLANNED = (
    "kind",
    "lab",
    "total",
    "alpha",
    "material",
    "life",
    "measured",
    "precision",
    "required",
)
#: The questions that a campaign can be run for.
_KINDS = ("design", "requirement", "fire")
SURVEY_OPTIONS = (*SURVEY_FORM, "reading_column")


#: The settings that only some labs can use.
ONLY_FOR = {
    "first_stress": ("direct", "screened", "machined", "cuts", "staircase"),
    "life": ("direct", "screened", *STANDARD),
    "slope": ("direct", "screened", *STANDARD),
    "measured": ("direct", "screened"),
    "falling": ("direct", *STANDARD),
    "reject": ("screened",),
    "cut_error": ("cuts",),
}
_FOR_ALL = (*fields.RIG, *fields.FURTHER, "alpha", "unit", "material", "family", "precision")
#: Those that a firing test has no use for.
_OF_PARTS = ("alpha", "material", "life", "measured", "slope", *set(fields.FURTHER) - {"scatter"})


def _question_values(form: Mapping[str, str], lab: str) -> dict[str, Any]:
    kind = one_of("question", form.get("kind", "design"), _KINDS)
    unit = form.get("unit", "").strip()
    asked = (*STANDARD.get(lab, ()), *_FOR_ALL, *ONLY_FOR)
    names = [name for name in asked if lab in ONLY_FOR.get(name, _LABS)]
    if kind == "fire":
        if lab not in ("direct", *STANDARD):
            raise InputError("A firing test is on ordinary specimens: choose how it is to be run.")
        return values_of(form, set(names) - set(_OF_PARTS), unit) | firing_values(form)
    if kind == "requirement" and "required" not in form:
        raise InputError(f"Give the {S.required}.")
    return values_of(form, [*names, "required"] if kind == "requirement" else names, unit)


def _values(form: Mapping[str, str]) -> dict[str, Any]:
    lab = one_of("kind of lab", form.get("lab"), _LABS)
    values = _question_values(form, lab) | {"engine": bench().engine}
    values["total"] = whole(
        "The number of specimens", values_of(form, ["total"]).get("total", 0), 1
    )
    if "levels" in form:
        levels = form["levels"].replace(values.get("unit") or " ", " ")
        listed = re.split(r"\s*;\s*|\s*,\s+|\s+", levels.strip())
        if len(listed) == 1 and (levels.count(",") > 1 or "." in levels):  # so no decimal commas
            listed = listed[0].split(",")
        values["levels"] = [typed({"level": text}, "level", "A level") for text in listed if text]
    if lab == "cuts":
        return values
    if lab not in ("screened", "machined"):
        return values | {"design": lab}
    if "/" not in form.get("kept", ""):
        raise InputError("Choose the survey: a table with one reading for each part.")
    values |= {"machined": True} if lab == "machined" else only(form, ["weak"])
    return values | only(form, SURVEY_OPTIONS) | {"survey": bench().kept(form["kept"])}


@pages.context_processor
def _labs() -> dict[str, Any]:
    return {"only_for": ONLY_FOR, "of_parts": _OF_PARTS, "kinds": _KINDS}


@pages.route("/start", methods=["GET", "POST"])
def start() -> Any:
    if request.method == "GET":
        usual = {"lab": "direct", "alpha": "0.1", "unit": "MPa", "cut_error": "2"}
        planned = only(request.args, _PLANNED)
        # An older draft must not overwrite what the plan found, but keeps all else.
        plan = {"mark": bench().mark(planned), "fields": list(planned)} if planned else None
        return render_template("start.html", form=usual | planned, plan=plan)
    form = with_choice(request.form)
    try:
        if request.files.get("survey"):
            form = {name: value for name, value in form.items() if name not in SURVEY_OPTIONS}
            form["kept"] = "/".join(bench().keep(request.files["survey"]))
        name = form.get("name", "").strip().removesuffix(".jsonl")
        if not re.fullmatch(r"\w[\w .,()+-]{0,79}", name):
            raise InputError(
                "Give the campaign a short name of letters, digits, spaces and dashes."
            )
        campaign, _, warnings = start_campaign(_values(form))
        campaign.set_details(**details_of(form))
        campaign.save(bench().inside(f"{name}.jsonl"))
    except InputError as error:
        shown: dict[str, Any] = {"problem": error, "settled": SURVEY_OPTIONS}
        if asking := bool(getattr(error, "choices", None)):
            survey = bench().kept(form["kept"])
            shown["rows"] = first_rows(survey, **only(form, ("sheet", "encoding")))
        return render_template("start.html", form=form, **shown), 200 if asking else 400
    if warnings:
        return render_template("started.html", name=f"{name}.jsonl", warnings=warnings)
    return redirect(url_for("campaigns.show", name=f"{name}.jsonl"), 303)
