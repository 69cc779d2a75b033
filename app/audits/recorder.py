"""What live queries leave behind: sampled audits and fallbacks, held in memory until they are stored."""

import random
import threading
from collections import deque

from app.audits.schemas import AuditOrder, case_of
from app.errors import Problem
from app.jobs.queue import Priority, Queue
from app.settings import Settings
from core import Case, Query
from models_store import audits
from models_store.database import Database
from models_store.jobs import Job
from models_store.registry import Version


class Recorder:
    """Both buffers are bounded and drop their oldest: these are samples, and no query may wait for them."""

    def __init__(self, database: Database, queue: Queue, settings: Settings) -> None:
        self._database = database
        self._queue = queue
        self._share = settings.audit_share
        self._sampled: deque[tuple[Version, Query]] = deque(maxlen=settings.audit_backlog)
        self._fallbacks: deque[tuple[Version, Case]] = deque(maxlen=audits.KEPT_FALLBACKS)
        self._flushing = threading.Lock()

    def audit(self, version: Version, query: Query, priority: Priority = Priority.AUDIT) -> Job:
        """Queue an audit now."""
        plain = Query(**{name: getattr(query, name) for name in Query.model_fields})
        order = AuditOrder(name=version.name, version=version.version, query=plain)
        return self._queue.submit("audit", priority, order, version.name)

    def sample(self, version: Version, query: Query) -> None:
        if random.random() < self._share:
            self._sampled.append((version, query))

    def fell_back(self, version: Version, query: Query) -> None:
        self._fallbacks.append((version, case_of(query)))

    def flush(self) -> None:
        with self._flushing:
            if self._fallbacks:
                with self._database.write(lock="fallbacks") as connection:
                    for _ in range(len(self._fallbacks)):
                        version, case = self._fallbacks.popleft()
                        text = case.model_dump_json(exclude_none=True)
                        audits.add_fallback(connection, version.name, version.version, text)
            try:
                for _ in range(len(self._sampled)):
                    self.audit(*self._sampled.popleft(), Priority.SAMPLED_AUDIT)
            except Problem:  # the backlog is full
                self._sampled.clear()
