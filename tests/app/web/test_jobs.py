"""Work that is replaced, abandoned or cancelled stops, and frees its lane."""

import time

import pytest
from support import endless

from bayes_split.app.web.jobs import REPLACED, Job, Jobs

pytestmark = [pytest.mark.slow, pytest.mark.guard]


def job(subject, version=1):
    return Job(work=(endless, ()), subject=subject, version=version, title=subject)


def process_of(job):
    for _ in range(1200):
        if job.steps:
            return job.worker.process
        time.sleep(0.05)
    raise AssertionError("the job never ran")


def has_ended(process):
    return any(time.sleep(0.05) or process.exitcode is not None for _ in range(200))


def test_each_way_of_stopping_kills_the_process_and_lets_the_next_job_run():
    jobs = Jobs()
    first = jobs.get("plan", "first question", job("a"))
    assert not first.is_waiting
    process = process_of(first)

    second = jobs.get("plan", "second question", job("a", version=2))
    assert (first.stopped, second.is_waiting, jobs.listed()) == (REPLACED, True, [second])
    assert jobs.get("plan", "first question", job("a"), is_poll=True) is first
    jobs.tidy(time.monotonic() + 3)
    assert has_ended(process)
    process = process_of(second)

    jobs.listed()
    jobs.tidy(time.monotonic() + 60)
    assert second.pending  # nothing waits behind it
    third = jobs.get("plan", "another table", job("b"))
    second.asked_at -= 10
    jobs.tidy(time.monotonic())
    jobs.tidy(time.monotonic())
    assert has_ended(process) and jobs.listed() == [third]
    process = process_of(third)

    jobs.cancel(third.id)
    assert has_ended(process) and not jobs.listed()
