"""Costs, in this thread's processor time and as the best of a few, so that a busy machine matters little."""

import math
from collections.abc import Callable
from time import thread_time

import numpy as np

from core import tridiagonal
from core.equations import Equation
from core.equations.base import Stepper
from core.jit import kernel
from core.paper.full import FullStepper, systems
from core.paper.solvers import SOLVERS
from core.paper.study.results import SolveShare
from core.spec import Array

_REPEATS = 3


def best_seconds(work: Callable[[int], object], stretch: float) -> float:
    """For one of the `count` equal things that `work(count)` does, timed over at least `stretch` seconds."""

    def timed(count: int) -> float:
        began = thread_time()
        work(count)
        return thread_time() - began

    work(1)  # Loads the kernels.
    count = 1
    while (seconds := timed(count)) < stretch:
        count = math.ceil(count * min(1.3 * stretch / max(seconds, 1e-9), 30))
    return min(seconds, *(timed(count) for _ in range(_REPEATS))) / count


class _Unsound(Exception):
    """The run blew up while it was being timed."""


def step_seconds(stepper: Stepper, step: int, stretch: float) -> float | None:
    """Time a stepper onwards from this step. None if it blows up meanwhile."""
    fields = len(stepper.state)

    def advance(count: int) -> None:
        nonlocal step
        if stepper.advance(step, count, np.empty(0, np.int64), np.empty((count, fields, 0))) < count:
            raise _Unsound
        step += count

    try:
        return best_seconds(advance, stretch)
    except _Unsound:
        return None


def solve_shares(equation: Equation, stretch: float) -> list[SolveShare]:
    """For each solver. The textbook Thomas's step is the compiled default's with its solves exchanged."""
    cyclic, rhs, matrices = (
        equation.grid.periodic,
        np.cos(np.arange(equation.grid.nodes) / 7),
        systems(equation),
    )

    def solve_seconds(name: str, rows: Array) -> float:
        if name == "thomas":  # Too quick to call from Python.
            factors = tridiagonal.factor(rows[0], rows[1], rows[2], cyclic)
            return best_seconds(lambda count: _solve_often(factors, rhs, count), stretch)
        solve = SOLVERS[name](rows, cyclic)
        return best_seconds(lambda count: [solve(rhs)[0] for _ in range(count)], stretch)

    solves = {name: 2 * sum(solve_seconds(name, rows) for rows in matrices) for name in SOLVERS}
    default = step_seconds(equation.stepper(equation.dt), 0, stretch) or math.nan
    steps = {"thomas": default, "textbook_thomas": default - solves["thomas"] + solves["textbook_thomas"]}
    for name in ("factored_sparse", "sparse"):
        steps[name] = step_seconds(FullStepper(equation, SOLVERS[name]), 0, stretch) or math.nan
    return [
        SolveShare(equation.grid.nodes, name, steps[name], solves[name], min(solves[name] / steps[name], 1.0))
        for name in SOLVERS
    ]


def best_shares(rounds: list[list[SolveShare]]) -> list[SolveShare]:
    """The best of several measurements, which were made at different moments."""
    best = []
    for same in zip(*rounds, strict=True):
        step, solve = min(each.step_seconds for each in same), min(each.solve_seconds for each in same)
        best.append(SolveShare(same[0].nodes, same[0].solver, step, solve, min(solve / step, 1.0)))
    return best


@kernel
def _solve_often(factors: tridiagonal.Factors, rhs: Array, count: int) -> None:
    x = np.empty(rhs.size)
    for _ in range(count):
        for i in range(x.size):
            x[i] = rhs[i]
        tridiagonal.solve(factors, x)
