"""What the numerical benchmarks share: trained presets, timing, and Markdown tables."""

import platform
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path
from time import perf_counter

from threadpoolctl import threadpool_info

from core import PRESETS, Model, train

IMAGES = Path(__file__).parent.parent / "docs" / "images"


@cache
def trained(name: str) -> Model:
    return train(PRESETS[name].recipe)


def best_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The shortest of some runs, which is the one that the rest of the machine disturbed least."""
    times = []
    for _ in range(repeats):
        began = perf_counter()
        work()
        times.append(perf_counter() - began)
    return min(times)


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    found = {key.strip(): value.strip() for key, _, value in (line.partition(":") for line in lines)}
    processor = found.get("model name", platform.processor())
    if "cpu family" in found:
        processor += f" (family {found['cpu family']}, model {found['model']})"
    blas = {f"{i['internal_api']} {i['version']} ({i.get('architecture')})" for i in threadpool_info()}
    return f"{processor}; {', '.join(sorted(blas))}; Python {platform.python_version()}"


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print each row as soon as it is known."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
