"""The `bayes-split` command: parse, call, print."""

import atexit
import gc
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from bayes_split import __version__
from bayes_split.app.cli import (
    compare,
    correct,
    demo,
    extend_finish,
    fit,
    flaws,
    init,
    life,
    life_test,
    plan,
    record,
    report_export,
    serve,
    study,
    tail,
    undo_log,
)
from bayes_split.app.cli.next import next_step
from bayes_split.app.cli.options import Grouped
from bayes_split.app.cli.output import tell
from bayes_split.core.errors import InputError

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback(invoke_without_command=True)
def _root(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Find the stress at which only a small share of parts fail, from test results.

    Try `bayes-split demo`, or `bayes-split serve` for a page in your browser.
    A campaign is `init`, then `next` and `record` in turn, then `report`.
    """
    if version:
        print(f"bayes-split {__version__}")
        raise typer.Exit


_COMMANDS: dict[str, Callable[..., None]] = {
    "demo": demo.demo,
    "serve": serve.serve,
    "init": init.init,
    "next": next_step,
    "record": record.record,
    "undo": undo_log.undo,
    "correct": correct.correct,
    "details": correct.details,
    "log": undo_log.log,
    "extend": extend_finish.extend,
    "finish": extend_finish.finish,
    "status": fit.status,
    "fit": fit.fit,
    "compare": compare.compare,
    "report": report_export.report,
    "export": report_export.export,
    "flaws": flaws.flaws,
    "plan": plan.plan,
    "study": study.study,
    "tail": tail.tail,
    "life": life.life,
    "life-test": life_test.life_test,
}
for _name, _command in _COMMANDS.items():
    app.command(_name, cls=Grouped)(_command)


def main(arguments: list[str] | None = None) -> None:
    """Run the command. Bad input exits with status 2 and one message."""
    if arguments is None:
        # Loading PyMC makes millions of objects that never die. Sweeping them takes a second.
        gc.set_threshold(200_000, 50, 50)
        atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        # On Windows, Typer would expand a note such as "~50 um" or "5%*" as if it were a path.
        app(arguments, prog_name="bayes-split", windows_expand_args=False)
    except InputError as error:
        tell(error.message.after("Error: "))
        sys.exit(2)
    except OSError as error:
        tell(f"Error: {error.filename or 'the file'}: {error.strerror or error}.")
        sys.exit(2)
