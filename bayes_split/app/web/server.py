"""The server, and who may speak to it: this computer's browser, with the key."""

import contextlib
import hmac
import logging
import mimetypes
import os
import secrets
import socket
import zlib
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import waitress
from flask import Flask, Response, abort, render_template, request
from werkzeug.exceptions import HTTPException

from bayes_split.app.web import (
    answers,
    campaigns,
    changes,
    correcting,
    home,
    importing,
    planning,
    questions,
    retesting,
    starting,
    uploads,
)
from bayes_split.app.web.bench import Bench
from bayes_split.core.details import DETAILS
from bayes_split.core.errors import InputError, one_of, whole
from bayes_split.core.names import ENGINES
from bayes_split.families.registry import MAIN_FAMILIES
from bayes_split.reporting import fields
from bayes_split.reporting.page import equip
from bayes_split.tables.grid import MOST_BYTES

_LOOPBACK = "127.0.0.1"
_ROOMS = (
    *(home, uploads, planning, starting, answers),
    *(campaigns, changes, correcting, retesting, importing),
)
#: Below the ports that the system hands out by itself.
_PORTS = range(20_000, 30_000)
_REFUSALS = {
    404: "There is no such page. If it was a campaign's or a table's, its file may have moved.",
    413: f"That file is larger than the limit of {MOST_BYTES >> 20} MB.",
}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; "
        "connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_REFUSED = "Open the whole address that bayes-split serve printed. It is new at each start.\n"


def _allowed(port: int, key: str) -> bool:
    hosts = {f"{name}{'' if port == 80 else f':{port}'}" for name in (_LOOPBACK, "localhost")}
    host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
    foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    given = request.path.lstrip("/").partition("/")[0]
    return (
        host in hosts
        and origin in (None, f"http://{host}")
        and not (foreign and request.method != "GET")
        and hmac.compare_digest(given.encode(errors="replace"), key.encode())
    )


def create_app(bench: Bench, port: int, key: str) -> Flask:
    """Return the application. Every address starts with the key, so no cookie can leak it."""
    # Python takes these from the Windows registry, which may call a script plain text.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    app = Flask(__name__, static_url_path=f"/{key}/static")
    app.config["MAX_CONTENT_LENGTH"], app.extensions["bench"] = MOST_BYTES + 2**16, bench
    known = {
        "fields": fields,
        "all_details": DETAILS,
        "families": MAIN_FAMILIES,
        "questions": questions,
    }
    equip(app.jinja_env).globals |= known | {"bench_mark": bench.mark}
    for room in _ROOMS:
        app.register_blueprint(room.pages, url_prefix=f"/{key}{room.pages.url_prefix or ''}")

    @app.before_request
    def guard() -> None:
        if not _allowed(port, key):
            abort(Response(_REFUSED, 403, mimetype="text/plain"))

    @app.after_request
    def harden(response: Response) -> Response:
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        return response

    @app.errorhandler(Exception)
    def explain(error: Exception) -> Any:
        text, status = f"{type(error).__name__}: {error}", 500
        if isinstance(error, HTTPException):
            status = error.code or 400
            text = _REFUSALS.get(status, error.name)
        elif isinstance(error, InputError):
            text, status = error.message, 400
        else:
            app.logger.exception("A request failed")
        return render_template("problem.html", text=text), status

    return app


def _listener(folder: Path, port: int) -> socket.socket:
    """Given no port, try the folder's usual one: a browser keeps typed text by the port."""
    if not port:
        with contextlib.suppress(OSError):
            usual = _PORTS[zlib.crc32(os.fsencode(folder)) % len(_PORTS)]
            return socket.create_server((_LOOPBACK, usual))
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError as error:
        raise InputError(f"Could not use port {port}: {error.strerror}. Try --port 0.") from error


def listen(folder: Path, port: int, engine: str) -> tuple[str, Callable[[], None]]:
    """Take a port on loopback. Return the page's address, and a function that serves it."""
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}.")
    bench = Bench(folder.resolve(), one_of("engine", engine, ENGINES))
    listener = _listener(bench.folder, whole("port", port, 0, 65535))
    port, key = listener.getsockname()[1], secrets.token_urlsafe(24)

    def run() -> None:
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        bench.jobs.start()
        # Threads that import the same library at once can see it half made.
        for name in ("scipy.stats", "bayes_split.campaign.design.standard.replay"):
            import_module(name)
        # Waitress refuses far larger bodies unread. Nearer the limit, the page can explain.
        limits = {"threads": 8, "max_request_body_size": 2 * MOST_BYTES}
        waitress.serve(create_app(bench, port, key), sockets=[listener], _quiet=True, **limits)

    return f"http://{_LOOPBACK}:{port}/{key}/", run
