"""Loaded models, within a bound on their memory."""

import threading
import time
from collections import OrderedDict

import core
from app.settings import MEGABYTE, Settings
from models_store import registry
from models_store.database import Database
from models_store.errors import Unreadable
from models_store.registry import Version

_RETRY_SECONDS = 5


class ModelCache:
    """The least recently used model makes way. One larger than the bound is held alone."""

    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._bound = settings.model_cache_mb * MEGABYTE
        self._models: OrderedDict[str, tuple[core.Model, int]] = OrderedDict()
        self._unreadable: dict[str, tuple[float, str]] = {}
        self._lock = threading.Lock()
        self._loading = threading.Lock()  # apart from the other, so that a load holds up no loaded model

    @property
    def nbytes(self) -> int:
        with self._lock:
            return sum(size for _, size in self._models.values())

    def get(self, version: Version) -> "core.Model":
        if (model := self._loaded(version)) is not None:
            return model
        with self._loading:
            return self._loaded(version) or self._load(version)

    def preload(self, version: Version) -> None:
        if self.nbytes < self._bound:
            self.get(version)

    def _loaded(self, version: Version) -> "core.Model | None":
        with self._lock:
            if version.sha256 not in self._models:
                return None
            self._models.move_to_end(version.sha256)
            return self._models[version.sha256][0]

    def _load(self, version: Version) -> "core.Model":
        retry_at, reason = self._unreadable.get(version.label, (0.0, ""))
        if time.monotonic() < retry_at:
            raise Unreadable(reason)
        with self._database.read() as connection:
            artefact = registry.artefact(connection, version.name, version.version)
        try:
            model = artefact.load(version.label)
        except Unreadable as error:
            self._unreadable[version.label] = time.monotonic() + _RETRY_SECONDS, str(error)
            raise
        size = model.nbytes
        while self._models and self.nbytes + size > self._bound:
            with self._lock:
                self._models.popitem(last=False)
        with self._lock:
            self._models[version.sha256] = model, size
        return model
