"""A process that does long work for the page, so that the server stays free and can stop it."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from bayes_split.core.errors import InputError

#: A function of a module, which yields ever fuller results, and its arguments.
Work = tuple[Callable[..., Iterator[Any]], tuple[Any, ...]]

#: What the fast engine and its plots would otherwise load in the midst of the first answer.
_LIBRARIES = (
    "scipy.stats",
    "scipy.optimize",
    "bayes_split.app.web.work",
    "bayes_split.reporting.style",
)
#: BELOW_NORMAL_PRIORITY_CLASS on Windows.
_BELOW_NORMAL = 0x4000


@dataclass(frozen=True)
class End:
    """The last word on a piece of work."""

    error: str = ""


def _die_with_the_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(0)


def _give_way(niceness: int) -> None:
    if sys.platform == "win32":
        import ctypes

        kernel = ctypes.windll.kernel32
        kernel.SetPriorityClass(ctypes.c_void_p(kernel.GetCurrentProcess()), _BELOW_NORMAL)
    else:
        os.nice(niceness)


def _serve(line: Any, niceness: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_die_with_the_server, daemon=True).start()
    _give_way(niceness)
    for name in _LIBRARIES:
        import_module(name)
    import_module("threadpoolctl").threadpool_limits(1)
    while True:
        try:
            function, arguments = line.recv()
            for result in function(*arguments):
                line.send(result)
                if not line.recv():
                    break
            line.send(End())
        except (EOFError, ConnectionError):
            return
        except InputError as error:
            line.send(End(error.message))
        except Exception as error:  # the page must say why
            line.send(End(f"{type(error).__name__}: {error}"))


class Worker:
    """It only reads journals, so it may be killed at any moment."""

    def __init__(self, niceness: int) -> None:
        context = multiprocessing.get_context("spawn")
        self._line, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, niceness), daemon=True)
        self.process.start()
        theirs.close()
        self._is_killed = False

    @property
    def is_usable(self) -> bool:
        return not self._is_killed and self.process.is_alive()

    def kill(self) -> None:
        self._is_killed = True
        self.process.kill()

    def run(self, work: Work, take: Callable[[Any], bool]) -> str:
        """Give each result to `take`, until that wants no more. Return any error."""
        try:
            self._line.send(work)
            while not isinstance(found := self._line.recv(), End):
                self._line.send(take(found))
        except (EOFError, OSError):
            self.kill()
            self.process.join()
            return "The work stopped before it was done. The computer may be short of memory."
        return found.error
