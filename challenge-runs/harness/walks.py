"""Walkers on their own, without a complete search: the card's, or some threads' on the CPU.

Each walk is a process of its own. Its clock starts once the model is compiled and the kernel is
loaded. Nothing confirms its solutions, so its costs are figures of speed and no answers.
"""

import json
import math
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path
from threading import Lock
from typing import NamedTuple

from harness import HarnessError
from harness.card import MEGABYTES
from harness.process import run_limited
from harness.tasks import last_words
from turbo_py.backends.cpu.walker import Walker
from turbo_py.backends.cuda.cache import cached_image
from turbo_py.backends.cuda.card import usable_cards
from turbo_py.backends.cuda.compiler import WALK
from turbo_py.backends.cuda.program import Tuning
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.compile.local import LocalModel
from turbo_py.frontend.reader import read
from turbo_py.inspection import local_model
from turbo_py.portfolio.subsolvers.local.fleet import Fleet
from turbo_py.portfolio.subsolvers.local.steering import Steering

#: As a number of threads.
CARD = 0
#: For reading and compiling a model.
SETUP_SECONDS = 60


class Walk(NamedTuple):
    walkers: int
    #: Those that were made or rejected. One that a warp has tried in vain does not count.
    moves: int
    seconds: float
    #: The time and the cost of each better solution.
    trace: list[tuple[float, int]]

    @property
    def cost(self) -> int:
        return self.trace[-1][1] if self.trace else INFINITY

    def seconds_to(self, cost: int) -> float:
        return next((at for at, reached in self.trace if reached <= cost), math.inf)


def walk(
    flatzinc: Path,
    threads: int,
    *,
    seconds: float,
    moves: int = INFINITY,
    environment: dict[str, str] | None = None,
) -> Walk | None:
    """Up to either limit. None for a model that no walker takes."""
    command = [sys.executable, "-P", "-m", __name__, *map(str, (flatzinc, threads, seconds, moves))]
    variables = {"PYTHONPATH": str(Path(__file__).parents[1]), **(environment or {})}
    finished = run_limited(command, seconds + SETUP_SECONDS, MEGABYTES, variables)
    if finished.code or finished.killed_for:
        raise HarnessError(last_words(finished.errors) or f"a walk ended with code {finished.code}")
    fields = json.loads(finished.lines[-1][1])
    return Walk(*fields) if fields else None


class _Race:
    """What the walkers have in common."""

    def __init__(self, seconds: float, moves: int) -> None:
        self._seconds, self._most_moves, self._lock = seconds, moves, Lock()
        self._started, self._trace = time.monotonic(), list[tuple[float, int]]()
        self.moves, self.cost = 0, INFINITY
        self.best: Ints | None = None

    @property
    def goes_on(self) -> bool:
        return time.monotonic() - self._started < self._seconds and self.moves < self._most_moves

    def note(self, moves: int, cost: int, best: Ints) -> None:
        with self._lock:
            self.moves += moves
            if cost < self.cost:
                self.best, self.cost = best.copy(), cost
                self._trace.append((time.monotonic() - self._started, cost))

    def result(self, walkers: int) -> Walk:
        return Walk(walkers, self.moves, time.monotonic() - self._started, self._trace)


def _on_card(model: LocalModel, optimises: bool, start: Callable[[], _Race]) -> Walk:
    card = usable_cards()[0]
    images = {card: cached_image(WALK, card.target)}
    with closing(Fleet(images, model, Tuning(), 0, optimises=optimises)) as fleet:
        race = start()
        while race.goes_on and race.cost > model.least_cost:
            fleet.start_slice()
            race.note(fleet.finish_slice(), fleet.own_cost, fleet.best)
        return race.result(fleet.walkers)


def _on_threads(
    model: LocalModel, optimises: bool, threads: int, start: Callable[[], _Race]
) -> Walk:
    """Each run starts from the best solution of them all, as on the card."""
    walkers = [Walker(model, seed << 32) for seed in range(threads)]
    race = start()

    def run(walker: Walker) -> None:
        steering = Steering(walker, optimises=optimises)
        while race.goes_on and race.cost > model.least_cost:
            if (cost := race.cost) < walker.best_cost and race.best is not None:
                steering.offer(race.best, cost)
            moves, cost = walker.moves, walker.best_cost
            next(steering.legs)
            found = walker.best_cost if walker.best_cost < cost else INFINITY
            race.note(walker.moves - moves, found, walker.best)

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(run, walkers))
    return race.result(threads)


def _main(path: str, threads: int, seconds: float, moves: int) -> Walk | None:
    flatzinc = read(path)
    if (model := local_model(flatzinc)) is None:
        return None
    optimises, start = bool(flatzinc.objectives), partial(_Race, seconds, moves)
    if threads == CARD:
        return _on_card(model, optimises, start)
    return _on_threads(model, optimises, threads, start)


if __name__ == "__main__":
    print(json.dumps(_main(sys.argv[1], int(sys.argv[2]), float(sys.argv[3]), int(sys.argv[4]))))
