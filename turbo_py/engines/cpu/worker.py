"""The binding of kernels/cpu/: a problem laid out for it, and a worker on that problem."""

import numpy as np
from numpy.typing import NDArray

from turbo_py.engines import layout
from turbo_py.engines.lower import Lowered
from turbo_py.engines.protocol import Batches, Limits
from turbo_py.errors import InternalError
from turbo_py.kernels import allocated, native
from turbo_py.search.attempt import Attempt, Outcome
from turbo_py.search.strategy import Strategy
from turbo_py.tcn.network import Network

#: How long a worker searches before Python hears of its solutions and can stop it.
SLICE_MILLISECONDS = 20
#: Whether every learned clause is audited. The tests turn this on.
CHECKING = False


class Problem:
    """A PROBLEM struct, and the arrays that it points to."""

    def __init__(
        self, network: Network, lowered: Lowered, strategy: Strategy, limits: Limits
    ) -> None:
        self._arrays: list[NDArray[np.generic]] = []
        self.observed = network.observed
        sums, point = lowered.sums, self._point
        self._struct = layout.pack(
            layout.PROBLEM,
            store=point(lowered.store),
            clause_sizes=point(lowered.clause_sizes),
            clause_views=point(lowered.clause_views),
            clause_bounds=point(lowered.clause_bounds),
            sum_starts=point(sums.views.offsets),
            sum_views=point(sums.views.values),
            sum_coefficients=point(sums.coefficients),
            sum_limits=point(sums.limits),
            sum_guards=point(sums.guards.view),
            guard_bounds=point(sums.guards.bound),
            disequalities=point(lowered.disequalities),
            constraints=point(lowered.rest.packed()),
            strategy=layout.strategy_fields(strategy, point(strategy.slots), point(strategy.holes)),
            node_limit=limits.nodes,
            variable_count=len(lowered.store) // 2,
            clause_count=len(lowered.clause_sizes),
            sum_count=len(sums.views),
            disequality_count=len(lowered.disequalities),
            constraint_count=lowered.rest.size,
            observed=network.observed,
            bits=network.bits,
            checking=CHECKING,
        )
        self.address = self._struct.ctypes.data

    def _point(self, array: NDArray[np.generic]) -> int:
        self._arrays.append(np.ascontiguousarray(array))
        return self._arrays[-1].ctypes.data


class Worker:
    """A native worker: depth-first, or one that learns."""

    def __init__(self, problem: Problem, team: int, limits: Limits, learns: bool) -> None:
        create = native().turbo_learner_new if learns else native().turbo_worker_new
        self._address = allocated(create(problem.address, team))
        self._stop = limits.stop
        self._buffer = np.empty((1 if learns else limits.batch, problem.observed), dtype=np.int64)
        self.reports = np.zeros(1, dtype=layout.REPORT)
        self.report = self.reports[0]

    def close(self) -> None:
        native().turbo_worker_delete(self._address)

    @property
    def finished(self) -> bool:
        return bool(self.report["exhausted"] or self.report["out_of_nodes"] or self._stop.is_set())

    def begin(self, attempt: Attempt) -> None:
        struct = layout.pack(
            layout.ATTEMPT,
            views=attempt.views.ctypes.data,
            bounds=attempt.bounds.ctypes.data,
            conflicts=attempt.conflicts,
            assumption_count=len(attempt.views),
            by_activity=attempt.by_activity,
            guided=attempt.guided,
        )
        allocated(native().turbo_worker_begin(self._address, struct.ctypes.data))

    def slices(self) -> Batches:
        """The solutions of each slice, if any, until the search or the attempt ends."""
        buffer = self._buffer
        outputs = buffer.ctypes.data, len(buffer), self.reports.ctypes.data
        while not self.finished:
            survived = native().turbo_worker_run(self._address, SLICE_MILLISECONDS, *outputs)
            yield buffer[: self.report["solutions"]].copy()
            allocated(survived)
            if self.report["outcome"] == Outcome.UNSOUND:
                raise InternalError("a learned clause does not follow from the constraints")
            if self.report["outcome"] != Outcome.RUNNING:
                return
