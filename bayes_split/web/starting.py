"""Start a campaign from a few plain questions."""

import re
from collections.abc import Mapping
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for

from bayes_split.design.settings import STANDARD
from bayes_split.errors import Ambiguity, InputError, one_of, whole
from bayes_split.reporting import fields
from bayes_split.subjects.base import only
from bayes_split.subjects.surveys import SURVEY_FORM, start_campaign
from bayes_split.web.bench import bench
from bayes_split.web.forms import typed, values_of
from bayes_split.web.uploads import with_choice

pages = Blueprint("starting", __name__)

_LABS = ("direct", "screened", "machined", "cuts", *STANDARD)
SURVEY_OPTIONS = (*SURVEY_FORM, "reading_column")


def _budget(form: Mapping[str, str], lab: str) -> dict[str, Any]:
    """Deal the specimens into about five equal stages; a standard test has one."""
    total = whole(
        "The number of specimens", typed(form, "specimens", "The number of specimens") or 0, 1
    )
    stages = 1 if lab in STANDARD else next((n for n in (5, 4, 6, 3) if total % n == 0), 0)
    if not stages:
        near = 5 * (total // 5 or 1)
        raise InputError(f"{total} specimens do not divide into 3 to 6 equal stages. Try {near}.")
    return {"specimens": total // stages, "stages": stages}


def _values(form: Mapping[str, str]) -> dict[str, Any]:
    lab = one_of("kind of lab", form.get("lab"), _LABS)
    own = STANDARD.get(lab, ())
    names = [*own, *fields.RIG, "alpha", "scatter", "unit", "material", "size_ratio"]
    names += ["reject"] * (lab == "screened")
    names += [*["first_stress"] * ("low" not in own)]
    names += ["life"] * (lab not in ("cuts", "machined")) + ["measured"] * (
        lab in ("direct", "screened")
    )
    values = values_of(form, names) | _budget(form, lab) | {"engine": bench().engine}
    if "levels" in form:
        listed = re.split(r"[;\s]+|,\s", form["levels"].strip())
        values["levels"] = [typed({"level": text}, "level", "A level") for text in listed if text]
    if lab == "cuts":
        return values | values_of(form, ["cut_error"])
    if lab not in ("screened", "machined"):
        return values | values_of(form, fields.ORDINARY) | {"design": lab}
    if "/" not in form.get("kept", ""):
        raise InputError("Choose the survey: a table with one reading for each part.")
    values |= {"machined": True} if lab == "machined" else only(form, ["weak"])
    return (
        values
        | only(form, SURVEY_OPTIONS)
        | {"survey": bench().upload(*form["kept"].split("/", 1))}
    )


@pages.route("/start", methods=["GET", "POST"])
def start() -> Any:
    if request.method == "GET":
        usual = {"lab": "direct", "alpha": "0.1", "unit": "MPa", "cut_error": "2"}
        return render_template("start.html", form=usual)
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
        campaign.save(bench().inside(f"{name}.jsonl"))
    except InputError as error:
        kind = "ambiguity" if isinstance(error, Ambiguity) and error.choices else "problem"
        shown: dict[str, Any] = {kind: error, "settled": SURVEY_OPTIONS}
        return render_template(
            "start.html", form=form, **shown
        ), 200 if kind == "ambiguity" else 400
    if warnings:
        return render_template("started.html", name=f"{name}.jsonl", warnings=warnings)
    return redirect(url_for("campaigns.show", name=f"{name}.jsonl"), 303)
