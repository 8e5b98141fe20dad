"""An answer from the fast engine first and then from PyMC, its report, and stopping either."""

import io
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from flask import Blueprint, redirect, render_template, request, send_file, url_for

from bayes_split.app.web.bench import bench
from bayes_split.app.web.jobs import Job
from bayes_split.app.web.work import View
from bayes_split.core.errors import InputError

pages = Blueprint("answers", __name__)
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'"


def title_of(what: str, name: str, engine: str) -> str:
    """Say what a job is."""
    return f"{what} for {name}, by {'PyMC' if engine == 'pymc' else 'the fast engine'}"


@dataclass(frozen=True)
class Answering:
    """`view` is the best so far, and `job` the one to wait for. A `quick` one awaits PyMC's."""

    view: View
    job: Job
    quick: bool
    state: str
    #: Whether more was to come when the view was taken. The job may have ended since.
    is_pending: bool


def answering(lane: str, slot: Hashable, job_for: Callable[[str], Job], engine: str) -> Answering:
    """Start what is missing. The `engine` waits for the fast one, which finds any bad input."""
    first = bench().job(lane, slot, job_for("fast"))
    # The state is read first, so that a page is never older than its state says.
    state, pending, view = first.state, first.pending, first.result or View()
    if engine == "fast" or not view.answer:
        return Answering(view, first, engine != "fast", state, pending)
    last = bench().job(f"long {lane}", slot, job_for(engine))
    state, is_sampling = state + last.state, last.pending
    if not is_sampling and last.result and (last.result.answer or last.result.problem):
        return Answering(last.result, last, False, state, False)
    return Answering(
        view, first if pending and not is_sampling else last, True, state, pending or is_sampling
    )


def _waiting_page(job: Job, state: str, back: str, problem: InputError | None) -> Any:
    page = render_template("waiting.html", job=job, state=state, back=back, problem=problem)
    return page, 400 if problem or job.error else 202


def _stem(name: str) -> str:
    return name.rpartition(".")[0] or name


def report_page(
    job: Job,
    name: str,
    back: str,
    details: Mapping[str, str] | None = None,
    reasons: Mapping[str, str] | None = None,
) -> Any:
    """Return the report that a job makes, or a page that waits for it and leads `back`."""
    state, view = job.state, job.result or View()
    if not view.report:
        return _waiting_page(job, state, back, view.problem)
    response = send_file(
        io.BytesIO(
            view.report.html(details, appendix="short" not in request.args, reasons=reasons)
        ),
        "text/html",
        as_attachment="download" in request.args,
        download_name=f"{_stem(name)}-report.html",
    )
    response.headers["Content-Security-Policy"] = _POLICY
    return response


def curve_file(job: Job, name: str, back: str, suffix: str) -> Any:
    """Return the design curve that a job makes, or a page that waits for it."""
    state, view = job.state, job.result or View()
    content = view.curves.get(suffix, view.problem)
    if view.answer and not view.curves:
        content = InputError("This question has no design curve: it is for one batch with lives.")
    if not isinstance(content, bytes):
        return _waiting_page(job, state, back, content)
    download_name = f"{_stem(name)}-curve.{suffix}"
    return send_file(io.BytesIO(content), as_attachment=True, download_name=download_name)


@pages.post("/jobs/<id_>")
def steer(id_: str) -> Any:
    jobs, home = bench().jobs, url_for("home.show")
    (jobs.cancel if request.form.get("do") == "cancel" else jobs.forget)(id_)
    back = request.form.get("back", "")
    return redirect(back if back.startswith(home) else home, 303)
