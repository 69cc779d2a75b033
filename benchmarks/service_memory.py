"""The API's resident memory over 50,000 queries of every kind, with sampled audits on. Linux only."""

from concurrent.futures import ThreadPoolExecutor

from benchmarks.service import PRESET, Client, deployment, draw_cases, print_table
from tests.harness import Server, small

QUERIES, ROUNDS, CLIENTS = 50_000, 10, 2
KINDS = [
    *[({}, 200)] * 14,
    *[({"output": {"frames": 4, "points": 50, "gauges": [5, 9], "gauge_dt": 0.5, "statistics": True}}, 200)]
    * 2,
    ({"method": "pdrom", "t_end": 2}, 200),
    ({"tolerance": 1e-12, "t_end": 1}, 200),
    ({"h0": -1}, 422),
    ({"model": "nothing"}, 404),
]


def ask(server: Server, count: int, seed: int) -> None:
    client = Client(server)
    for index, case in enumerate(draw_cases(count, seed)):  # no case comes twice, so a cache would grow
        changes, expected = KINDS[index % len(KINDS)]
        _, status, body = client.post({"model": PRESET} | case | changes)
        assert status == expected, body


def main() -> None:
    with deployment(audit_share=None) as service, ThreadPoolExecutor(CLIENTS) as pool:
        server, megabytes = service.serve().ready(), []
        server.train(PRESET, small(PRESET, t_end=20))  # a small model, so that the queries take a minute
        for turn in range(ROUNDS):
            seeds = range(turn * CLIENTS, (turn + 1) * CLIENTS)
            list(pool.map(lambda seed: ask(server, QUERIES // ROUNDS // CLIENTS, seed), seeds))
            megabytes.append(server.metric("process_resident_memory_bytes") / 2**20)
    first, last = megabytes[0], megabytes[-1]
    what = f"The API's memory after {QUERIES:,} queries, over that after {QUERIES // ROUNDS:,}"
    measured = f"{last:.1f} MB against {first:.1f} MB; at most {max(megabytes):.1f} MB"
    print_table([(what, measured, f"{last / first:.3f}", "flat")])


if __name__ == "__main__":
    main()
