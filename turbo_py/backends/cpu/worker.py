"""The binding of native/cpu/: a problem laid out for it, and a worker on that problem."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from turbo_py.backends.cpu.tasks import Attempt, Outcome, Role
from turbo_py.backends.protocol import Limits, buffer_rows
from turbo_py.backends.subproblem import ROOT, Part, Path
from turbo_py.base import checking
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.base.errors import InternalError
from turbo_py.compile.cpu import Lowered
from turbo_py.compile.strategy import Strategy
from turbo_py.native import layout
from turbo_py.native.library import allocated, memory_at, native

if TYPE_CHECKING:
    from turbo_py.network.inequality import Inequality

#: How long a worker searches before Python hears of its solutions and can stop it.
SLICE_MILLISECONDS = 20


class Problem:
    """A PROBLEM struct, and the arrays that it points to. Solutions hold `width` variables. The
    first `shared` mean the same to all workers."""

    def __init__(
        self,
        lowered: Lowered,
        strategy: Strategy,
        nodes: int,
        width: int,
        shared: int,
        *,
        sees_marks: bool,
    ) -> None:
        self._point = layout.Pointers()
        self.observed, self.bits, self.views = width, lowered.bits, len(lowered.store)
        #: For the checking mode: the value of each variable in some solution.
        self.known: Ints | None = None
        sums, point = lowered.sums, self._point
        self._struct = layout.pack(
            layout.PROBLEM,
            store=point(lowered.store),
            clauses=(*map(point, lowered.clauses), len(lowered.clauses.sizes)),
            at_most_ones=(*map(point, lowered.at_most_ones), len(lowered.at_most_ones.sizes)),
            sum_starts=point(sums.views.offsets),
            sum_views=point(sums.views.values),
            sum_coefficients=point(sums.coefficients),
            sum_limits=point(sums.limits),
            sum_guards=point(sums.guards.view),
            guard_bounds=point(sums.guards.bound),
            disequalities=point(lowered.disequalities),
            constraints=point(lowered.rest.packed()),
            globals=point(lowered.natives),
            globals_size=len(lowered.natives),
            known_solution=0,
            strategy=strategy.native_fields(point(strategy.slots), point(strategy.holes)),
            node_limit=nodes,
            variable_count=lowered.variable_count,
            sum_count=len(sums.views),
            disequality_count=len(lowered.disequalities),
            constraint_count=lowered.rest.size,
            observed=width,
            shared_count=shared,
            constant=lowered.constant,
            bits=lowered.bits,
            sees_marks=sees_marks,
            checking=checking.ENABLED,
        )
        self.address = self._struct.ctypes.data

    def know(self, solution: Ints) -> None:
        """Gives the checking mode a whole solution."""
        self.known = solution
        self._struct["known_solution"] = solution.ctypes.data


@contextmanager
def new_shared_state(problem: Problem, path: Path = ROOT) -> Iterator[int]:
    shared = allocated(native().turbo_shared_new(problem.address))
    try:
        allocated(native().turbo_shared_confine(shared, path.ctypes.data, len(path)))
        yield shared
    finally:
        native().turbo_shared_delete(shared)


def _packed(inequalities: Sequence["Inequality"]) -> NDArray[np.void]:
    fields = [(terms.ctypes.data, len(terms), *rest, False) for terms, *rest in inequalities]
    return np.array(fields, dtype=layout.INEQUALITY)


class Worker:
    def __init__(self, problem: Problem, shared: int, limits: Limits, role: Role) -> None:
        self._address = allocated(native().turbo_worker_new(problem.address, shared, role))
        self._asking = False
        self._shared, self._stop, self._rival = shared, limits.stop, limits.rival
        rows = buffer_rows(limits.batch, problem.observed)
        self._buffer = np.empty((rows, problem.observed), dtype=np.int64)
        self.reports = np.zeros(1, dtype=layout.REPORT)
        self.report = self.reports[0]
        self.report["dual_bound"] = INFINITY
        store = native().turbo_worker_store(self._address)
        memory = memory_at(store, problem.views * problem.bits // 8)
        #: The lower bound of each view at its current node. Not to be read once it is closed.
        self.store: Ints = np.frombuffer(memory, dtype=f"int{problem.bits}")

    def close(self) -> None:
        native().turbo_worker_delete(self._address)

    @property
    def finished(self) -> bool:
        return bool(self.report["exhausted"] or self.report["out_of_nodes"] or self._stop.is_set())

    def begin(self, attempt: Attempt) -> None:
        """The caller keeps the attempt's arrays alive until it has ended."""
        for inequality in attempt.shared:
            packed = _packed([inequality])
            allocated(native().turbo_shared_share(self._shared, packed.ctypes.data))
        self._own = _packed(attempt.inequalities)
        struct = layout.pack(
            layout.SEARCH_TASK,
            views=attempt.views.ctypes.data,
            bounds=attempt.bounds.ctypes.data,
            guide=0 if attempt.guide is None else attempt.guide.ctypes.data,
            order=attempt.order.ctypes.data,
            precedences=attempt.precedences.ctypes.data,
            inequalities=self._own.ctypes.data,
            core=0 if attempt.core is None else attempt.core.ctypes.data,
            implied=0 if attempt.implied is None else attempt.implied.ctypes.data,
            tree=attempt.tree,
            conflicts=attempt.conflicts,
            probes=attempt.probes,
            cutoff=attempt.cutoff,
            seed=attempt.seed % 2**64,
            literal_count=len(attempt.views),
            order_size=len(attempt.order),
            precedence_count=len(attempt.precedences),
            inequality_count=len(self._own),
            implied_room=0 if attempt.implied is None else len(attempt.implied),
            by_activity=attempt.by_activity,
            by_weight=attempt.by_weight,
            to_target=attempt.to_target,
            large_steps=attempt.large_steps,
            yielding=attempt.yielding,
            resumes=attempt.resumes,
            improves=attempt.improves,
        )
        self._hear_rival()
        allocated(native().turbo_worker_begin(self._address, struct.ctypes.data))

    def _hear_rival(self) -> None:
        if self._rival and self._rival.value > -INFINITY:
            native().turbo_shared_improve(self._shared, self._rival.value)

    def give_branch(self, part: Part, *, alone: bool) -> None:
        """Between slices. The shared state gives one up during the slice after it is asked to."""
        if self._asking:
            path = np.zeros(len(part.path) + self.report["peak_depth"] + 1, dtype=layout.DECISION)
            size = native().turbo_shared_release(self._shared, path.ctypes.data, len(path))
            if size >= 0:
                self._asking = False
                part.wanted.clear()
                part.give(path[:size], alone)
        # Until a node is visited, the part itself may still be waiting in the shared state.
        if part.wanted.is_set() and self.report["nodes"] and not self._asking:
            self._asking = True
            native().turbo_shared_ask(self._shared)

    def slices(self) -> Iterator[Ints]:
        """The solutions of each slice, if any, until the search or the attempt ends."""
        buffer = self._buffer
        outputs = buffer.ctypes.data, len(buffer), self.reports.ctypes.data
        while not self.finished:
            self._hear_rival()
            survived = native().turbo_worker_run(self._address, SLICE_MILLISECONDS, *outputs)
            yield buffer[: self.report["solutions"]].copy()
            allocated(survived)
            if (outcome := int(self.report["outcome"])) == Outcome.UNSOUND:
                raise InternalError("a learned clause does not follow from the constraints")
            if outcome != Outcome.RUNNING:
                return
