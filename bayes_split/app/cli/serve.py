"""`serve`: the page for the bench."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from bayes_split.app.cli import options as o
from bayes_split.app.cli.output import tell


def serve(
    folder: Annotated[
        Path, Argument(metavar="[FOLDER]", help="Where campaigns and uploads are kept.")
    ] = Path(),
    port: Annotated[
        int,
        Option(help="The port on this computer; 0 takes the folder's usual one, if it is free."),
    ] = 0,
    browser: Annotated[bool, Option(help="Open the page.")] = True,
    engine: o.Engine = None,
) -> None:
    """Serve a page for your browser: drop a spreadsheet, or run a campaign."""
    import threading
    import webbrowser

    from bayes_split.app.web.server import listen

    address, run = listen(folder, port, engine or "pymc")
    print(address, flush=True)
    tell(f"Serving {folder.resolve()} to this computer only. Press Ctrl-C to stop.")
    if browser:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    run()
