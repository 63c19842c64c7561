"""Holds a card's walkers to the CPU's, move for move. As a program, it is a self-test."""

import sys
from collections.abc import Generator
from contextlib import ExitStack, closing
from itertools import islice
from typing import Any

import numpy as np

from turbo_py.backends.cpu.walker import Walker
from turbo_py.backends.cuda.cache import cached_image
from turbo_py.backends.cuda.card import Card, usable_cards
from turbo_py.backends.cuda.compiler import WALK
from turbo_py.backends.cuda.context import Context
from turbo_py.backends.cuda.program import Tuning
from turbo_py.backends.cuda.walkers import STAYS, WalkerGrid
from turbo_py.backends.strides import OWN_TICKS, Plan, Reports, Rule, moves_of
from turbo_py.base.columns import INFINITY
from turbo_py.base.errors import DeviceError, SolverError
from turbo_py.compile.local import LocalModel
from turbo_py.frontend.reader import read
from turbo_py.inspection import local_model

#: The breakout method; cold annealing; and hot annealing that breaks constraints.
_RULES = Rule(0, 0, 2**12, 6, 16), Rule(1024, 9, 2**20, 200, 1), Rule(1310, 16, 2**8, 20, 1)


def twin_slices(
    model: LocalModel, card: Card, tuning: Tuning, *, seed: int, seconds: float
) -> Generator[Reports, None, None]:
    """Yields slice after slice, or raises DeviceError. The first walker of each rule has a twin."""
    plans, best_cost = [Plan.even(rule, moves_of(model)) for rule in _RULES], INFINITY
    with ExitStack() as stack:
        context = stack.enter_context(closing(Context(card)))
        grid = WalkerGrid(context, cached_image(WALK, card.target), model, tuning, starts=1)
        start = stack.enter_context(closing(Walker(model, seed))).state
        grid.put_start(0, start)
        twins = [
            stack.enter_context(closing(Walker(model, seed + number, start)))
            for number in range(min(grid.count, len(plans)))
        ]
        origins = np.zeros(grid.count, dtype=np.int64)
        while True:
            grid.start_slice(plans, origins, best_cost=best_cost, seed=seed, seconds=seconds)
            reports = grid.finish_slice()
            for number, twin in enumerate(twins):
                twin.best_cost = best_cost
                ticks = reports.strides["move_ticks"][number] / OWN_TICKS
                stride = twin.walk(ticks, plans[number])
                if wrong := _difference(grid, reports, number, twin, stride, best_cost):
                    raise DeviceError(f"walker {number} and the CPU's differ in their {wrong}")
            yield reports
            origins[:], seed = STAYS, seed + 1
            best_cost, plans = int(reports.strides["best_cost"].min()), [*plans[1:], plans[0]]


def _difference(
    grid: WalkerGrid, reports: Reports, number: int, twin: Walker, stride: Reports, beaten: int
) -> str:
    nodes, own = len(twin.best), reports.of(slice(number, number + 1))
    with closing(Walker(twin.model, 0, grid.state(number))) as copy:
        pairs: dict[str, tuple[Any, Any]] = {
            "moves": (own.records, stride.records),
            "rises": (own.rises, stride.rises),
            "ticks": (own.strides["other_ticks"], stride.strides["other_ticks"]),
            "past violations": (own.strides["violation_total"], stride.strides["violation_total"]),
            "values": (copy.values(nodes), twin.values(nodes)),
            "violations": (reports.strides["violations"][number], twin.violations),
            "best cost": (reports.strides["best_cost"][number], twin.best_cost),
        }
    if twin.best_cost < beaten:
        pairs["best solution"] = grid.best(number), twin.best
    return next((name for name, pair in pairs.items() if not np.array_equal(*pair)), "")


def _self_test(path: str) -> None:
    model = local_model(read(path))
    assert model
    slices = twin_slices(model, usable_cards()[0], Tuning(), seed=0, seconds=0.01)
    print(sum(reports.records["tried"][: len(_RULES)].sum() for reports in islice(slices, 6)))


if __name__ == "__main__":
    try:
        _self_test(sys.argv[1])
    except SolverError as error:
        sys.exit(str(error))
