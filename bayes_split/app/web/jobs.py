"""Long work, which waits its turn in a lane while requests are answered at once.

Each lane has its own processes, so a table's fit never holds up a campaign, nor PyMC the fast
engine. Work stops when a newer question replaces it, or when no page asks after it any more.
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
#: Work that is not wanted gets so many seconds to end by itself, which saves starting a process.
_GRACE = 2.0
#: Work is abandoned if no page has asked for so many seconds; a hidden tab asks once a minute. If
#: other work waits behind it, the shorter time holds.
_ABANDONED, _ABANDONED_AND_IN_THE_WAY = 120.0, 8.0
CANCELLED, REPLACED = "cancelled", "stopped for a newer question"


@dataclass(eq=False, kw_only=True)
class Job:
    """Work for one `version` of a `subject`, such as a campaign's answer after its last entry."""

    work: Work
    subject: Hashable
    version: Hashable
    #: What it is, and the address that shows it. One without a title is not listed.
    title: str = ""
    page: str = ""
    lane: str = ""
    #: Whether its lane was full when it came.
    had_to_queue: bool = False
    #: The last of its results so far, and how many there have been.
    result: Any = None
    steps: int = 0
    error: str = ""
    #: Why it was stopped, if it was; and when its process is then killed.
    stopped: str = ""
    kill_at: float | None = None
    worker: Worker | None = None
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    ended: threading.Event = field(default_factory=threading.Event)
    began: float = field(default_factory=time.monotonic)
    asked_at: float = field(default_factory=time.monotonic)

    @property
    def pending(self) -> bool:
        return not self.ended.is_set()

    @property
    def is_waiting(self) -> bool:
        return self.pending and self.had_to_queue and self.worker is None

    @property
    def seconds(self) -> int:
        return int(time.monotonic() - self.began)

    @property
    def state(self) -> str:
        """Text that changes whenever what is shown of it should."""
        return f"{self.id}.{self.steps}.{self.pending}.{self.is_waiting}"

    def take(self, result: Any) -> bool:
        if not self.stopped:
            self.result, self.steps = result, self.steps + 1
        return not self.stopped

    def stop(self, why: str, grace: float = _GRACE) -> None:
        self.stopped, self.kill_at = why, time.monotonic() + grace
        self.ended.set()


class Jobs:
    """Keeps the newest job in each slot, and runs only the newest version of each subject."""

    def __init__(self) -> None:
        self._slots: dict[Hashable, Job] = {}
        #: The jobs that have a process, though they may have been stopped.
        self._busy: set[Job] = set()
        self._turns = {lane: threading.Semaphore(size) for lane, (size, _) in _LANES.items()}
        self._idle: dict[str, list[Worker]] = {lane: [] for lane in _LANES}
        self._lock = threading.Lock()

    def start(self) -> None:
        """Start the first processes before they are needed, and watch over the work."""
        for lane in ("table", "campaign"):
            self._idle[lane].append(Worker(_LANES[lane][1]))
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        while True:
            time.sleep(0.25)
            self.tidy(time.monotonic())

    def tidy(self, now: float) -> None:
        """Stop the work that is abandoned, and kill what has outlasted its grace."""
        with self._lock:
            pending = {slot: job for slot, job in self._slots.items() if job.pending}
            wanted = (j for j in pending.values() if now - j.asked_at < _ABANDONED_AND_IN_THE_WAY)
            with_a_queue = {job.lane for job in wanted if job.is_waiting}
            for slot, job in pending.items():
                patience = _ABANDONED_AND_IN_THE_WAY if job.lane in with_a_queue else _ABANDONED
                if now - job.asked_at > patience:
                    self._slots.pop(slot).stop(CANCELLED, grace=0)
            for job in self._busy:
                if job.worker and job.kill_at is not None and job.kill_at <= now:
                    job.worker.kill()

    def _run(self, job: Job) -> None:
        idle = self._idle[job.lane]
        try:
            with self._turns[job.lane]:
                with self._lock:
                    if job.stopped:
                        return
                    idle[:] = [worker for worker in idle if worker.is_usable]
                    worker = job.worker = idle.pop() if idle else Worker(_LANES[job.lane][1])
                    self._busy.add(job)
                error = worker.run(job.work, job.take)
                with self._lock:
                    job.error = "" if job.stopped else error
                    job.ended.set()
                    job.worker = None
                    self._busy.remove(job)
                    idle.append(worker)
        except OSError as error:
            job.error = f"Could not start the work: {error}."
        finally:
            job.ended.set()

    def get(self, lane: str, slot: Hashable, job: Job, is_poll: bool = False) -> Job:
        """Return the slot's job of the same version, or else start this one.

        A job that was replaced starts again, unless a page only polls: two tabs would take turns.
        """
        with self._lock:
            old = self._slots.pop((lane, slot), None)
            if old and old.version == job.version and (is_poll or old.stopped != REPLACED):
                job = old
            else:
                for other in filter(None, [old, *self._slots.values()]):
                    is_outdated = other.subject == job.subject and other.version != job.version
                    if other.pending and is_outdated:
                        other.stop(REPLACED)
                in_hand = self._busy | {other for other in self._slots.values() if other.pending}
                ahead = sum(other.lane == lane for other in in_hand)
                job.lane, job.had_to_queue = lane, ahead >= _LANES[lane][0]
                threading.Thread(target=self._run, args=(job,), daemon=True).start()
            self._slots[lane, slot], job.asked_at = job, time.monotonic()
            for key in [key for key, done in self._slots.items() if not done.pending][:-_MOST_KEPT]:
                del self._slots[key]
        return job

    def listed(self) -> list[Job]:
        """Return the work in hand. To show it to someone is to ask after it."""
        with self._lock:
            jobs = [job for job in self._slots.values() if job.pending and job.title]
            for job in jobs:
                job.asked_at = time.monotonic()
        return sorted(jobs, key=lambda job: job.began)

    def cancel(self, id_: str) -> None:
        with self._lock:
            for job in self._slots.values():
                if job.id == id_ and job.pending:
                    job.stop(CANCELLED, grace=0)
        self.tidy(time.monotonic())

    def forget(self, id_: str) -> None:
        """Let a job that has ended be run again."""
        with self._lock:
            self._slots = {k: job for k, job in self._slots.items() if job.pending or job.id != id_}
