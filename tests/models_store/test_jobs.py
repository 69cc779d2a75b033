import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from models_store import jobs
from tests.models_store.rows import add_job


def test_a_worker_that_lost_its_job_can_no_longer_write_to_it(database):
    job = add_job(database)
    with database.write() as connection:
        assert jobs.claim(connection, job.id, job.ticket, "first").attempts == 1
        assert jobs.reissue(connection, job, "new ticket")
        assert jobs.claim(connection, job.id, job.ticket, "first") is None
        assert jobs.claim(connection, job.id, "new ticket", "second").attempts == 2
        assert not jobs.report(connection, job, 0.5, "late")
        assert not jobs.end(connection, job, "succeeded", result=b"late")
        assert jobs.end(connection, replace(job, ticket="new ticket"), "succeeded", result=b"right")
        assert jobs.result(connection, job.id) == b"right"


def test_of_simultaneous_takeovers_one_wins(database):
    job = add_job(database)

    def take(ticket):
        with database.write() as connection:
            return jobs.reissue(connection, job, ticket)

    with ThreadPoolExecutor(6) as pool:
        assert sum(pool.map(take, "abcdef")) == 1


def test_a_cancelled_training_stays_cancelled_and_loses_its_runs(database):
    job = add_job(database, "training")
    run = add_job(database, "snapshots", parent_id=job.id)
    with database.write() as connection:
        jobs.claim(connection, run.id, run.ticket, "worker")
        assert jobs.end(connection, job, "cancelled")
        assert not jobs.report(connection, run, 0.5, "")
        assert not jobs.reissue(connection, job, "again")
        assert jobs.claim(connection, job.id, job.ticket, "worker") is None
        assert not jobs.end(connection, job, "succeeded")
        assert jobs.get(connection, job.id).status == "cancelled"


def test_only_a_death_counts_as_an_attempt(database):
    for orderly, attempts in ((True, 0), (False, 1)):
        job = add_job(database)
        with database.write() as connection:
            jobs.beat(connection, job.id)
            jobs.claim(connection, job.id, job.ticket, worker_id=job.id)
            jobs.remove_worker(connection, job.id, orderly=orderly)
            assert jobs.get(connection, job.id).attempts == attempts
            assert job.id not in jobs.heartbeats(connection)


def test_results_and_audits_expire_at_their_own_ages_and_unfinished_jobs_never(database):
    waiting, result, audit = add_job(database), add_job(database), add_job(database, "audit")
    past, future = time.time() - 60, time.time() + 60
    with database.write() as connection:
        jobs.end(connection, result, "succeeded")
        jobs.end(connection, audit, "succeeded")

        def kept(**cutoffs):
            jobs.expire(connection, **cutoffs)
            return [job for job in (waiting, result, audit) if jobs.get(connection, job.id)]

        assert kept(results_before=past, audits_before=past) == [waiting, result, audit]
        assert kept(results_before=future, audits_before=past) == [waiting, audit]
        assert kept(results_before=past, audits_before=future) == [waiting]
