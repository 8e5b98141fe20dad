"""A report as a page of its own, or as a download."""

import io
from typing import Any

from flask import render_template, request, send_file

from bayes_split.web.jobs import Job

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'"


def report_page(job: Job, name: str) -> Any:
    """Return the report that a job makes, or a page that waits for it."""
    if job.pending or job.error:
        return render_template("waiting.html", job=job), 202 if job.pending else 400
    response = send_file(
        io.BytesIO(job.result.html()),
        "text/html",
        as_attachment="download" in request.args,
        download_name=f"{name.rpartition('.')[0] or name}-report.html",
    )
    response.headers["Content-Security-Policy"] = _POLICY
    return response
