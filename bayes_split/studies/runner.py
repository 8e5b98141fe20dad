"""Run a study in batches, on local processes or a Dask cluster, and resume it."""

import contextlib
import itertools
import json
import multiprocessing
import os
import signal
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent import futures
from pathlib import Path
from typing import Any

import numpy as np

from bayes_split.core.errors import InputError, whole
from bayes_split.core.messages import S
from bayes_split.studies.scores import to_dataset
from bayes_split.studies.study import OUTPUTS, Study, run_replicates

_BATCH = 20
#: A process pool there refuses more.
_MOST_ON_WINDOWS = 61
CHECKPOINT = "checkpoint.jsonl"

#: A case's index, and the range of its replicates.
Batch = tuple[int, int, int]


@contextlib.contextmanager
def _executor(workers: int, scheduler: str | None) -> Iterator[futures.Executor | None]:
    if scheduler is not None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                f"{S.scheduler} needs Dask: install this package with its [dask] extra."
            ) from None
        try:
            client = Client(scheduler, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"Could not reach a Dask scheduler at {scheduler}: {error}") from error
        with client:
            yield client.get_executor()
    elif workers == 1:
        yield None
    else:
        # Workers ignore Ctrl-C, so that it stops the study once and cleanly.
        quiet = (signal.SIGINT, signal.SIG_IGN)
        pool = futures.ProcessPoolExecutor(
            workers, multiprocessing.get_context("spawn"), signal.signal, quiet
        )
        try:
            yield pool
        finally:
            pool.shutdown(cancel_futures=True)


def _results(
    study: Study, batches: Iterator[Batch], executor: futures.Executor | None, width: int
) -> Iterator[tuple[Batch, Any]]:
    """Yield batches as they finish, with at most `width` under way so that memory stays flat."""
    if executor is None:
        for batch in batches:
            yield batch, run_replicates(study.only(study.cases[batch[0]]), *batch[1:])
        return
    running: dict[futures.Future[Any], Batch] = {}
    while True:
        for batch in itertools.islice(batches, width - len(running)):
            running[
                executor.submit(run_replicates, study.only(study.cases[batch[0]]), *batch[1:])
            ] = batch
        if not running:
            return
        for future in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
            yield running.pop(future), future.result()


def _saved(path: Path | None, keys: list[str]) -> Iterator[tuple[Batch, Any]]:
    if path is None or not path.exists():
        return
    with path.open(encoding="utf-8", errors="replace") as file:
        for line in file:
            # A line cut short by a kill, or one from another study, is simply run again.
            with contextlib.suppress(ValueError, TypeError):
                key, start, stop, result = json.loads(line)
                yield (keys.index(key), start, stop), result


def run_study(
    study: Study,
    *,
    folder: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Any:
    """Run a study. The numbers do not depend on `workers` or on `scheduler`.

    Parameters
    ----------
    study : Study
        The cases to simulate.
    folder : str or Path, optional
        Finished work is kept there, and never repeated.
    workers : int, optional
        Local processes; by default one a core.
    scheduler : str, optional
        The address of a Dask scheduler, to use in their place.
    progress : callable, optional
        It is called with the campaigns done and their total.

    Returns
    -------
    xarray.Dataset
        The scores by truth, method and budget, and each replicate's answer.

    Examples
    --------
    >>> from scipy import stats
    >>> from bayes_split import studies
    >>> truth = studies.Truth("steel", stats.lognorm(0.06, scale=400))
    >>> cases = studies.grid([truth], [studies.Method("staircase")], [30])
    >>> results = studies.run_study(studies.Study(cases, replicates=3), workers=1)
    >>> results.sizes["replicate"]
    3
    """
    workers = whole("workers", (os.cpu_count() or 1) if workers is None else workers, 1, 1024)
    keys, sizes = list(map(study.key, study.cases)), list(map(study.size, study.cases))
    values = [np.full((size, len(OUTPUTS)), np.nan) for size in sizes]
    reasons: list[Counter[str]] = [Counter() for _ in sizes]
    waiting = dict.fromkeys(
        (index, start, min(start + _BATCH, size))
        for index, size in enumerate(sizes)
        for start in range(0, size, _BATCH)
    )
    done = 0

    def take(batch: Batch, result: Any) -> None:
        nonlocal done
        index, start, stop = batch
        values[index][start:stop] = result[0]
        reasons[index].update(result[1])
        del waiting[batch]
        done += stop - start
        if progress:
            progress(done, sum(sizes))

    path = None if folder is None else Path(folder) / CHECKPOINT
    for batch, result in _saved(path, keys):
        if batch in waiting:
            take(batch, result)
    if path is not None:
        path.parent.mkdir(parents=True, exist_ok=True)
    most = _MOST_ON_WINDOWS if sys.platform == "win32" else workers
    workers = max(min(workers, most, len(waiting)), 1)
    with (
        _executor(workers, scheduler) as executor,
        open(path or os.devnull, "a", encoding="utf-8") as log,
    ):
        for batch, result in _results(
            study, iter(list(waiting)), executor, 1024 if scheduler else 2 * workers
        ):
            print(
                "\n" + json.dumps([keys[batch[0]], *batch[1:], result]),
                end="",
                file=log,
                flush=True,
            )
            take(batch, result)
    return to_dataset(study, values, reasons)
