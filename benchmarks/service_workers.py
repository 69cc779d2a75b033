"""How much faster two workers of one thread train a preset than one. On PostgreSQL, if there is one."""

import time
from contextlib import nullcontext

from benchmarks.service import PRESET, deployment, print_table
from tests.harness import postgres_is_up, scratch_postgres, wait_for


def main() -> None:
    database = scratch_postgres() if postgres_is_up() else nullcontext()
    with database as url, deployment(database_url=url, worker_threads=1) as service:
        server, seconds = service.serve("--no-worker").ready(), []
        for _ in range(2):
            service.worker().wait_for_log("started as process")
            time.sleep(2)  # until it has found its queues
            started, job = time.perf_counter(), server.submit(PRESET, {"preset": PRESET})
            wait_for(lambda job=job: "ended_at" in server.get(job), job, every=0.25)
            seconds.append(time.perf_counter() - started)
            server.succeeded(job)
    one, two = seconds
    what = f"Training `{PRESET}` with two workers, over one, on {'PostgreSQL' if url else 'SQLite'}"
    print_table([(what, f"{two:.1f} s against {one:.1f} s", f"{one / two:.2f}", "at least 1.5")])


if __name__ == "__main__":
    main()
