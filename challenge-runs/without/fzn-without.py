#!/usr/bin/env python3
"""turbo-py less the technique that the variable WITHOUT names, to measure what that contributes."""

import os
import sys
from collections.abc import Callable

from turbo_py.cli.solve import main
from turbo_py.engines.cpu.lower import channels
from turbo_py.engines.cpu.portfolio import bandit, schedule
from turbo_py.engines.cpu.portfolio.lns import Move
from turbo_py.engines.cpu.worker import Worker
from turbo_py.wide import subsums


def _no_large_steps() -> None:
    begin = Worker.begin
    Worker.begin = lambda self, attempt: begin(self, attempt._replace(large_steps=False))  # type: ignore[method-assign]


TECHNIQUES: dict[str, Callable[[], object]] = {
    "nothing": lambda: None,
    "neighbourhoods": lambda: schedule.WEIGHTS.update(lns=0),
    "moves": lambda: schedule.MOVES.update(dict.fromkeys(set(Move) - {Move.CLIMB}, ())),
    "bandit": lambda: vars(bandit).update(BONUS=0),
    "leaps": _no_large_steps,
    "probing": lambda: schedule.WEIGHTS.update(probing=0),
    "bounding": lambda: schedule.WEIGHTS.update(bounding=0),
    "feasibility": lambda: schedule.WEIGHTS.update(feasibility=0),
    "relaxation": lambda: schedule.WEIGHTS.update({"relaxation": 0, "root relaxation": 0}),
    "cores": lambda: schedule.WEIGHTS.update(cores=0),
    "holes": lambda: vars(channels).update(DISEQUALITY_BUDGET=0, EQUALITY_BUDGET=0),
    "partial-sums": lambda: vars(subsums).update(PARTIAL_RANGE=-1),
}

if __name__ == "__main__":
    if (name := os.environ.get("WITHOUT", "")) not in TECHNIQUES:
        sys.exit(f"error: WITHOUT must be one of {', '.join(TECHNIQUES)}")
    TECHNIQUES[name]()
    main()
