"""Long work, which waits its turn in a lane while requests are answered at once.

Each lane has its own processes, so a table's fit never holds up a campaign, nor PyMC the fast
engine.
"""

import secrets
import threading
import time
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from bayes_split.app.web.workers import Work, Worker

#: Each lane's processes, and how readily they give way. More would starve them on a busy computer.
_LANES = {
    "campaign": (1, 1),
    "table": (2, 1),
    "verdicts": (1, 6),
    "long campaign": (1, 5),
    "long table": (1, 6),
    "plan": (1, 6),
}
_MOST_KEPT = 60


@dataclass(eq=False)
class Job:
    """Work for one version of something, such as a campaign's answer after its last entry."""

    title: str
    version: Hashable
    work: Work
    #: The last of its results so far, and how many there have been.
    result: Any = None
    steps: int = 0
    error: str = ""
    cancelled: bool = False
    wanted: bool = True
    worker: Worker | None = None
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    ended: threading.Event = field(default_factory=threading.Event)
    began: float = field(default_factory=time.monotonic)

    @property
    def pending(self) -> bool:
        return not self.ended.is_set()

    @property
    def seconds(self) -> int:
        return int(time.monotonic() - self.began)

    @property
    def state(self) -> str:
        """Text that changes whenever what is shown of it should."""
        return f"{self.id}.{self.steps}.{self.pending}.{bool(self.worker)}"

    def take(self, result: Any) -> bool:
        self.result, self.steps = result, self.steps + 1
        return self.wanted


class Jobs:
    """Keeps the newest job in each slot. One that is replaced before its turn is never run."""

    def __init__(self) -> None:
        self._slots: dict[Hashable, Job] = {}
        self._turns = {lane: threading.Semaphore(size) for lane, (size, _) in _LANES.items()}
        self._idle: dict[str, list[Worker]] = {lane: [] for lane in _LANES}
        self._lock = threading.Lock()

    def warm_up(self, lane: str) -> None:
        """Start a lane's first process before it is needed."""
        self._idle[lane].append(Worker(_LANES[lane][1]))

    def _run(self, lane: str, job: Job) -> None:
        try:
            with self._turns[lane]:
                with self._lock:
                    if not job.wanted:
                        return
                    idle = self._idle[lane]
                    idle[:] = [worker for worker in idle if worker.process.is_alive()]
                    worker = job.worker = idle.pop() if idle else Worker(_LANES[lane][1])
                error = worker.run(job.work, job.take)
                with self._lock:
                    job.worker, job.error = None, "" if job.cancelled else error
                    idle += [] if job.cancelled else [worker]
        except OSError as error:
            job.error = f"Could not start the work: {error}."
        finally:
            job.ended.set()

    def get(self, lane: str, slot: Hashable, job: Job) -> Job:
        """Return the slot's job of the same version, or else start this one."""
        with self._lock:
            old = self._slots.pop((lane, slot), None)
            if old and old.version == job.version:
                job = old
            else:
                if old:
                    old.wanted = False
                threading.Thread(target=self._run, args=(lane, job), daemon=True).start()
            self._slots[lane, slot] = job
            for key in [key for key, done in self._slots.items() if not done.pending][:-_MOST_KEPT]:
                del self._slots[key]
        return job

    @property
    def running(self) -> list[Job]:
        with self._lock:
            return [job for job in self._slots.values() if job.pending and job.title]

    def cancel(self, id_: str) -> None:
        with self._lock:
            for job in (job for job in self._slots.values() if job.id == id_ and job.pending):
                job.cancelled, job.wanted = True, False
                if job.worker:
                    job.worker.process.kill()
                job.ended.set()

    def forget(self, id_: str) -> None:
        """Let a job that has ended be run again."""
        with self._lock:
            self._slots = {k: job for k, job in self._slots.items() if job.pending or job.id != id_}
