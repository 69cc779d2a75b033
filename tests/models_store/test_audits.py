import numpy as np
import pytest

from models_store import audits
from tests.models_store.rows import add_job, entry, publish


def audit(database, name, error, estimate):
    """Record an audit at a tolerance of 0.01, and return the version's record."""
    job = add_job(database, "audit", payload=str(error))
    with database.write() as connection:
        audits.add(connection, job.id, name, 1, tolerance=0.01, error=error, error_estimate=estimate)
    with database.read() as connection:
        return audits.record(connection, entry(database, name).versions[1])


def test_the_record_agrees_with_numpy(database, name):
    publish(database, name)
    errors = np.random.default_rng(1).uniform(0, 0.009, 12)
    for count, error in enumerate(errors, 1):
        record, seen = audit(database, name, float(error), 0.005), errors[:count]
        assert (record.count, record.missed, record.flagged) == (count, 0, False)
        found = [record.median_error, record.p95_error, record.worst_error, record.estimate_held]
        assert found == pytest.approx([*np.percentile(seen, [50, 95, 100]), np.mean(seen <= 0.005)])


def test_an_answer_that_warned_of_its_error_is_no_miss(database, name):
    publish(database, name)
    record = audit(database, name, error=0.3, estimate=0.2)
    assert (record.missed, record.flagged, record.estimate_held) == (0, False, 0)


def test_a_version_is_flagged_past_one_miss_in_a_hundred_or_by_one_far_off(database, name):
    publish(database, name)
    assert audit(database, name, 0.015, 0.005).flagged
    flags = [audit(database, name, 0.001, 0.005).flagged for _ in range(199)]
    assert flags == [True] * 98 + [False] * 101
    assert audit(database, name, 0.021, 0.005).flagged  # 2 of 201, but over twice the tolerance
    with database.read() as connection:
        assert audits.misses(connection, name, 1, limit=5) == ["0.021", "0.015"]


def test_fallbacks_are_distinct_and_bounded(database, name, monkeypatch):
    monkeypatch.setattr(audits, "KEPT_FALLBACKS", 3)
    publish(database, name)
    with database.write() as connection:
        for query in "abcadd":
            audits.add_fallback(connection, name, 1, query)
        assert audits.fallen_back(connection, name, 1) == ["d", "a", "c"]
