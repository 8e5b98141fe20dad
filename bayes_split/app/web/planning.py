"""What a budget will buy, before a campaign is started."""

from collections.abc import Mapping
from typing import Any

from flask import Blueprint, render_template, request

from bayes_split.app.web import work
from bayes_split.app.web.bench import bench
from bayes_split.app.web.forms import values_of
from bayes_split.app.web.jobs import Job
from bayes_split.core.errors import InputError, whole

pages = Blueprint("planning", __name__)
_ASKED = (
    *("scatter", "total", "alpha", "material", "precision"),
    *("life", "measured", "survey_size", "reading_quality"),
)
_USUAL = {"stages": 5, "law": "lognormal", "replicates": 60}


def _job(form: Mapping[str, str]) -> Job:
    values = values_of(form, _ASKED)
    if "scatter" not in values:
        raise InputError("Give the scatter that you expect. For a metal, 5% to 10% is usual.")
    each = whole("The number of specimens", values.pop("total", 0), 5, 2000) // 5
    return Job("a plan", None, (work.plan_parts, (values | _USUAL | {"specimens": each},)))


@pages.get("/plan")
def plan() -> Any:
    form = {name: request.args[name] for name in _ASKED if request.args.get(name)}
    if not form:
        return render_template("plan.html", form={"scatter": "7", "total": "20", "alpha": "0.1"})
    try:
        job = bench().jobs.get("plan", tuple(form.items()), _job(form))
    except InputError as error:
        return render_template("plan.html", form=form, problem=error), 400
    return render_template("plan.html", form=form, state=job.state, job=job)
