"""What a budget will buy, before a campaign is started."""

import math
from collections.abc import Mapping
from typing import Any

from flask import Blueprint, render_template, request, url_for

from bayes_split.app.subjects.base import only
from bayes_split.app.web import work
from bayes_split.app.web.bench import bench
from bayes_split.app.web.forms import values_of
from bayes_split.app.web.jobs import Job
from bayes_split.core.errors import InputError, whole

pages = Blueprint("planning", __name__)
_ASKED = (
    *("scatter", "total", "alpha", "material", "precision"),
    *("life", "measured", "survey_size", "reading_quality", "required", "strength"),
)
_LAB_OF = {"splitting": "cuts", "screened": "screened"}
_USUAL = {"law": "lognormal", "replicates": 60}


def _total(form: Mapping[str, str]) -> int:
    return whole("The number of specimens", values_of(form, ["total"]).get("total", 0), 5, 2000)


def _stages(total: int) -> tuple[int, int]:
    """Return equal stages and their size. A total that has none is rounded down."""
    stages = next((count for count in (5, 4, 6, 3, 7) if total % count == 0), 5)
    return stages, total // stages


def _job(form: Mapping[str, str]) -> Job:
    values = values_of(form, _ASKED)
    if "scatter" not in values:
        raise InputError("Give the scatter that you expect. For a metal, 5% to 10% is usual.")
    stages, each = _stages(total := _total(form))
    del values["total"]
    return Job(
        work=(work.plan_parts, (values | _USUAL | {"stages": stages, "specimens": each},)),
        subject="plan",
        version=tuple(form.items()),
        title=f"A plan for {total} specimens",
        page=request.full_path,
    )


def _start_address(form: Mapping[str, str], design: str, specimens: int) -> str:
    """Hand a plan to the form that starts a campaign. A guessed scatter is not a known one."""
    handed = only(form, ("alpha", "material", "precision", "required"))
    handed |= {"total": specimens, "lab": _LAB_OF.get(design, "direct")}
    if "required" in form:
        handed["kind"] = "requirement"
    if design == "lives":
        handed["life"] = form["life"]
    if design == "measured":
        handed["measured"] = "on"
    return url_for("starting.start", **handed)


@pages.get("/plan")
def plan() -> Any:
    form = {name: request.args[name] for name in _ASKED if request.args.get(name)}
    if not form or "from_start" in request.args:
        usual = {"scatter": "7", "total": "20", "alpha": "0.1"}
        return render_template("plan.html", form=usual | form)
    try:
        job = bench().job("plan", tuple(form.items()), _job(form))
    except InputError as error:
        return render_template("plan.html", form=form, problem=error), 400
    from bayes_split.app.subjects.plans import DESIGN_NAMES  # the studies load slowly

    state, (parts, budgets) = job.state, job.result or ([], [])
    total, simulated = _total(form), math.prod(_stages(_total(form)))
    if "precision" not in form:
        budgets = [(design, total if count == simulated else count) for design, count in budgets]
    if parts and simulated != total:
        parts = [*parts, f"{total} specimens make no equal stages, so {simulated} were simulated."]
    starts = [
        (f"{specimens} specimens: {DESIGN_NAMES[design]}", _start_address(form, design, specimens))
        for design, specimens in budgets
    ]
    return render_template("plan.html", form=form, state=state, job=job, said=parts, starts=starts)
