"""A job in a worker's hands."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from sqlalchemy import Connection

import core
from app.jobs.queue import Queue
from app.models.cache import ModelCache
from models_store import jobs, registry
from models_store.errors import DatabaseUnavailable

Result = TypeVar("Result")
_REPORT_SECONDS = 0.3


class Lost(Exception):
    """The job was cancelled or handed to another worker, so this one drops it."""


def patiently(action: Callable[[], Result]) -> Result:
    """Repeat an action until the database is there for it: work done is worth the wait."""
    while True:
        with suppress(DatabaseUnavailable):
            return action()
        time.sleep(1)


class Running:
    """What a task is given: its payload, and the only ways to write to the database."""

    def __init__(self, job: jobs.Job, payload: str, queue: Queue, models: ModelCache) -> None:
        self.job = job
        self.payload = payload
        self.queue = queue
        self._models = models
        self.progress = job.progress
        self.message = "Running the full model" if job.kind != "training" else job.message
        self._reported_at = time.monotonic()

    def report(self, fraction: float, message: str | None = None) -> None:
        """Note progress; cheap enough to call often. This is where a cancel lands, as `Lost`."""
        if math.isfinite(fraction):
            self.progress = min(max(self.progress, float(fraction)), 0.99)
        self.message = message or self.message
        if time.monotonic() - self._reported_at >= _REPORT_SECONDS:
            try:
                with self.queue.database.write() as connection:
                    self._hold(connection)
                self._reported_at = time.monotonic()
            except DatabaseUnavailable:
                self._reported_at = time.monotonic() + 2

    def read(self, look: Callable[[Connection], Result]) -> Result:
        def attempt() -> Result:
            with self.queue.database.read() as connection:
                return look(connection)

        return patiently(attempt)

    def write(self, change: Callable[[Connection], object]) -> None:
        """Make a change in one transaction, provided that the job is still this worker's."""

        def attempt() -> None:
            with self.queue.database.write() as connection:
                self._hold(connection)
                change(connection)

        patiently(attempt)

    def succeed(self, store: Callable[[Connection], bytes]) -> None:
        """End the job with what `store` returns. Its changes and the job's end are one transaction."""
        self.write(lambda connection: jobs.end(connection, self.job, "succeeded", result=store(connection)))

    def fail(self, reason: str) -> None:
        self.write(lambda connection: jobs.end(connection, self.job, "failed", error=reason))

    def model(self, name: str, version: int) -> "core.Model":
        found = self.read(registry.entries)[name].versions[version]
        return patiently(lambda: self._models.get(found))

    def _hold(self, connection: Connection) -> None:
        # The update also locks the job's row, so a cancel comes wholly before or after this transaction.
        if not jobs.report(connection, self.job, self.progress, self.message):
            raise Lost
