"""Start a campaign from a few plain questions."""

import re
from collections.abc import Mapping
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for

from bayes_split.campaign import Campaign
from bayes_split.design.settings import STANDARD
from bayes_split.errors import Doubt, InputError, one_of, whole
from bayes_split.tables import read_survey
from bayes_split.web.bench import bench
from bayes_split.web.uploads import FORM, with_choice
from bayes_split.web.words import share, typed

pages = Blueprint("starting", __name__)

_LABS = ("direct", "screened", "machined", "cuts", *STANDARD)
SURVEY_OPTIONS = (*FORM, "reading_column", "id_column")
_LABELS = {
    "first_stress": "The first stress",
    "step": "The step",
    "low": "The low end of the range",
    "high": "The high end of the range",
    "sigma": "The guess at the standard deviation",
    "resolution": "The rig's smallest step",
    "min_stress": "The rig's lowest stress",
    "max_stress": "The rig's highest stress",
}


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


def _campaign(form: Mapping[str, str]) -> tuple[Campaign, tuple[str, ...]]:
    lab = one_of("kind of lab", form.get("lab"), _LABS)
    own = STANDARD.get(lab, ())
    names = [*own, "resolution", "min_stress", "max_stress", *["first_stress"] * ("low" not in own)]
    settings: dict[str, Any] = {name: typed(form, name, _LABELS[name]) for name in names}
    if "levels" in form:
        listed = re.split(r"[;\s]+|,\s", form["levels"].strip())
        settings["levels"] = [typed({"level": text}, "level", "A level") for text in listed if text]
    warnings: tuple[str, ...] = ()
    if lab in ("screened", "machined"):
        if "/" not in form.get("kept", ""):
            raise InputError("Choose the survey: a table with one reading for each part.")
        reading: dict[str, Any] = {name: form[name] for name in SURVEY_OPTIONS if name in form}
        path = bench().upload(*form["kept"].split("/", 1))
        survey = read_survey(path, need_ids=lab == "screened", **reading)
        weak = "high" if lab == "machined" else form.get("weak")
        if weak is None:
            raise InputError("Say which readings look weak.")
        settings |= {"survey": survey, "weak": weak, "machined": lab == "machined"}
        warnings = survey.warnings
    elif lab == "cuts":
        exact = not typed(form, "cut_error", "The cuts' error")
        settings["cut_error"] = 0.0 if exact else share(form, "cut_error", "The cuts' error")
    else:
        settings |= {"design": lab, "falling": "falling" in form}
    settings |= {"alpha": share(form, "alpha", "The share that may fail") or 1e-3}
    settings |= {"scatter": share(form, "scatter", "The scatter"), "unit": form.get("unit", "")}
    return Campaign(**settings, **_budget(form, lab), engine=bench().engine), warnings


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
        campaign, warnings = _campaign(form)
        campaign.save(bench().inside(f"{name}.jsonl"))
    except InputError as error:
        kind = "doubt" if isinstance(error, Doubt) and error.choices else "problem"
        shown: dict[str, Any] = {kind: error, "settled": SURVEY_OPTIONS}
        return render_template("start.html", form=form, **shown), 200 if kind == "doubt" else 400
    if warnings:
        return render_template("started.html", name=f"{name}.jsonl", warnings=warnings)
    return redirect(url_for("campaigns.show", name=f"{name}.jsonl"), 303)
