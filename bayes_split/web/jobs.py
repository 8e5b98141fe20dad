"""Long work, done in turn by one thread, while requests are answered at once."""

import queue
import threading
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

from bayes_split.errors import InputError

_MOST_KEPT = 40


@dataclass
class Job:
    """Work for one version of something, such as a campaign's advice after its last entry."""

    version: Hashable
    work: Callable[[], Any]
    result: Any = None
    error: str = ""
    ended: threading.Event = field(default_factory=threading.Event)
    began: float = field(default_factory=time.monotonic)

    @property
    def pending(self) -> bool:
        return not self.ended.is_set()

    @property
    def seconds(self) -> int:
        return int(time.monotonic() - self.began)

    def run(self) -> None:
        try:
            self.result = self.work()
        except InputError as error:
            self.error = error.message
        except Exception as error:  # the page must say why, and the thread must live on
            self.error = f"{type(error).__name__}: {error}"
        self.ended.set()


class Jobs:
    """Keeps the newest job in each slot. One that is replaced before its turn is never run."""

    def __init__(self) -> None:
        self._slots: dict[Hashable, Job] = {}
        self._waiting: queue.SimpleQueue[tuple[Hashable, Job]] = queue.SimpleQueue()
        self._lock = threading.Lock()
        threading.Thread(target=self._work, daemon=True).start()

    def _work(self) -> None:
        while True:
            slot, job = self._waiting.get()
            if self._slots.get(slot) is job:
                job.run()

    def find(self, slot: Hashable) -> Job | None:
        """Return a slot's job, whatever its version."""
        job = self._slots.get(slot)
        return job and self.get(slot, job.version, job.work)

    def get(self, slot: Hashable, version: Hashable, work: Callable[[], Any]) -> Job:
        """Return the job for this version, starting it if it is new."""
        with self._lock:
            job = self._slots.get(slot)
            if job is None or job.version != version:
                job = self._slots[slot] = Job(version, work)
                self._waiting.put((slot, job))
            elif job.error:
                del self._slots[slot]  # it is shown once; a reload then tries again
            for old in [own for own, done in self._slots.items() if not done.pending][:-_MOST_KEPT]:
                del self._slots[old]
        return job
