"""Rows for tests of the store, which never looks inside a model."""

import secrets
import time

from models_store import jobs, registry
from models_store.artefact import FORMAT, Artefact, checksum


def publish(database, name, arrays=b"arrays", promote=True):
    artefact = Artefact(FORMAT, checksum("{}", "{}", arrays), "{}", "{}", arrays)
    with database.write() as connection:
        return registry.publish(connection, name, artefact, promote=promote)


def entry(database, name):
    with database.read() as connection:
        return registry.entries(connection).get(name)


def add_job(database, kind="simulation", payload="{}", parent_id=None):
    job = jobs.Job(secrets.token_hex(16), kind, 1, secrets.token_hex(16), time.time(), parent_id=parent_id)
    with database.write() as connection:
        jobs.add(connection, job, payload)
    return job
