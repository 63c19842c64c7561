"""The binding of native/cpu/search/: a worker, which runs one task after another."""

from __future__ import annotations

import time
from collections.abc import Iterator
from enum import IntEnum
from threading import Event
from typing import NamedTuple

import numpy as np

from turbo_py.backends.cpu.problem import Problem
from turbo_py.backends.cpu.state import NativeState
from turbo_py.backends.results import Progress, buffer_rows
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.base.errors import InternalError
from turbo_py.base.parameters import parameters
from turbo_py.native.library import allocated, integers_at, native, text_at
from turbo_py.native.structs import Struct


class WorkerKind(IntEnum):
    """As in native/cpu/problem.h. tasks.py says what each can do."""

    #: Depth first, in the strategy's order.
    PLAIN = 0
    #: The same, with learning.
    FIXED = 1
    #: Restarts, and keeps what it learns.
    RESTART = 2
    #: Searches one neighbourhood at a time.
    LNS = 3
    #: A restart search that can also be steered by the LP.
    LP = 4


class Outcome(IntEnum):
    """Of a task. As in native/cpu/problem.h."""

    RUNNING = 0
    SOLVED = 1
    #: Nothing, or nothing better, lies within the task's literals.
    REFUTED = 2
    OUT_OF_CONFLICTS = 3


class Counters(NamedTuple):
    ticks: int = 0
    failures: int = 0
    #: That of the clauses that were learned, added up.
    glue: int = 0
    #: The bounds that probing has found.
    probed_bounds: int = 0

    def __sub__(self, earlier: Counters) -> Counters:
        return Counters(*(now - then for now, then in zip(self, earlier, strict=True)))


class Worker:
    """One thread uses and closes it. Any other may read its progress."""

    def __init__(
        self, kind: WorkerKind, problem: Problem, shared: NativeState, stop: Event, batch: int = 1
    ) -> None:
        self._address = allocated(native().turbo_worker_new(problem.packed, shared.address, kind))
        # Native code refers to these.
        self.problem, self._shared = problem, shared
        self._stop, self._began = stop, time.monotonic()
        self._buffer = np.empty((buffer_rows(batch, problem.width), problem.width), dtype=np.int64)
        #: As native/cpu/problem.h describes it.
        self.report = Struct("Report", dual_bound=INFINITY)
        store = native().turbo_worker_store(self._address)
        #: The lower bound of each view at its current node. Not to be read once it is closed.
        self.store = integers_at(store, problem.view_count, problem.bits)

    def close(self) -> None:
        native().turbo_worker_delete(self._address)

    @property
    def outcome(self) -> Outcome:
        return Outcome(self.report["outcome"])

    @property
    def counters(self) -> Counters:
        return Counters(*(self.report[name] for name in Counters._fields))

    @property
    def progress(self) -> Progress:
        report = self.report
        return Progress(
            nodes=report["nodes"],
            failures=report["failures"],
            peak_depth=report["peak_depth"],
            propagations=report["propagations"],
            exhausted=bool(report["exhausted"]),
            cut=bool(report["cut"]),
        )

    @property
    def is_finished(self) -> bool:
        """Whether the whole search is over."""
        return bool(self.report["exhausted"] or self.report["out_of_nodes"] or self._stop.is_set())

    def run(self, task: Struct) -> Iterator[Ints]:
        """The solutions of each slice, if any, until the task or the whole search ends."""
        allocated(native().turbo_worker_begin(self._address, task))
        buffer, milliseconds = self._buffer, self._slice_milliseconds()
        while not self.is_finished:
            survived = native().turbo_worker_run(
                self._address, milliseconds, buffer, len(buffer), self.report
            )
            yield buffer[: self.report["solutions"]].copy()
            allocated(survived)
            if fault := self.report["fault"]:
                raise InternalError(text_at(fault))
            if self.outcome is not Outcome.RUNNING:
                return

    def _slice_milliseconds(self) -> int:
        least = parameters.cpu_slice_milliseconds
        grown = int(1000 * parameters.cpu_slice_share * (time.monotonic() - self._began))
        return min(max(grown, least), parameters.cpu_slice_growth * least)
