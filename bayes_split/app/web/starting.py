"""Start a campaign from a few plain questions."""

import re
from collections.abc import Mapping
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for

from bayes_split.app.subjects.base import only
from bayes_split.app.subjects.surveys import SURVEY_FORM, start_campaign
from bayes_split.app.web.bench import bench
from bayes_split.app.web.forms import details_of, typed, values_of, with_choice
from bayes_split.core.errors import InputError, one_of, whole
from bayes_split.core.names import STANDARD
from bayes_split.reporting import fields
from bayes_split.tables.glimpse import first_rows

pages = Blueprint("starting", __name__)

_LABS = ("direct", "screened", "machined", "cuts", *STANDARD)
_PLANNED = ("total", "alpha", "material", "life", "measured")
SURVEY_OPTIONS = (*SURVEY_FORM, "reading_column")


#: The settings that only some labs can use.
ONLY_FOR = {
    "first_stress": ("direct", "screened", "machined", "cuts", "staircase"),
    "life": ("direct", "screened", *STANDARD),
    "measured": ("direct", "screened"),
    "falling": ("direct", *STANDARD),
    "reject": ("screened",),
    "cut_error": ("cuts",),
}
_FOR_ALL = (*fields.RIG, *fields.FURTHER, "alpha", "unit", "material", "family")


def _values(form: Mapping[str, str]) -> dict[str, Any]:
    lab = one_of("kind of lab", form.get("lab"), _LABS)
    asked = (*STANDARD.get(lab, ()), *_FOR_ALL, *ONLY_FOR)
    names = [name for name in asked if lab in ONLY_FOR.get(name, _LABS)]
    values = values_of(form, names) | {"engine": bench().engine}
    values["total"] = whole(
        "The number of specimens", values_of(form, ["total"]).get("total", 0), 1
    )
    if "levels" in form:
        listed = re.split(r"[;\s]+|,\s", form["levels"].strip())
        values["levels"] = [typed({"level": text}, "level", "A level") for text in listed if text]
    if lab == "cuts":
        return values
    if lab not in ("screened", "machined"):
        return values | {"design": lab}
    if "/" not in form.get("kept", ""):
        raise InputError("Choose the survey: a table with one reading for each part.")
    values |= {"machined": True} if lab == "machined" else only(form, ["weak"])
    return (
        values
        | only(form, SURVEY_OPTIONS)
        | {"survey": bench().upload(*form["kept"].split("/", 1))}
    )


@pages.context_processor
def _labs() -> dict[str, Any]:
    return {"only_for": ONLY_FOR}


@pages.route("/start", methods=["GET", "POST"])
def start() -> Any:
    if request.method == "GET":
        usual = {"lab": "direct", "alpha": "0.1", "unit": "MPa", "cut_error": "2"}
        return render_template("start.html", form=usual | only(request.args, _PLANNED))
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
            survey = bench().upload(*form["kept"].split("/", 1))
            shown["rows"] = first_rows(survey, **only(form, ("sheet", "encoding")))
        return render_template("start.html", form=form, **shown), 200 if asking else 400
    if warnings:
        return render_template("started.html", name=f"{name}.jsonl", warnings=warnings)
    return redirect(url_for("campaigns.show", name=f"{name}.jsonl"), 303)
