"""A lowered network, laid out for native workers."""

from turbo_py.base.columns import Ints
from turbo_py.base.parameters import parameters
from turbo_py.compile.cpu import Lowered
from turbo_py.compile.strategy import Strategy
from turbo_py.constraints.targets.encoder import Rows
from turbo_py.native.library import allocated, native
from turbo_py.native.structs import Struct


class Problem:
    """It lives for as long as a worker refers to it."""

    _prototypes: int | None = None

    def __init__(
        self, lowered: Lowered, strategy: Strategy, *, width: int, shared: int, sees_marks: bool
    ) -> None:
        """Solutions hold `width` variables. The first `shared` mean the same to all workers."""
        self.width, self.bits, self.view_count = width, lowered.bits, len(lowered.store)
        #: For the audit: the value of each variable in some solution.
        self.known: Ints | None = None
        sums, self._prototypes = lowered.sums, allocated(native().turbo_prototypes_new())
        self.packed = Struct(
            "Problem",
            store=lowered.store,
            prototypes=self._prototypes,
            clauses=_packed(lowered.clauses),
            at_most_ones=_packed(lowered.at_most_ones),
            sum_starts=sums.views.offsets,
            sum_views=sums.views.values,
            sum_coefficients=sums.coefficients,
            sum_limits=sums.limits,
            sum_guards=sums.guards.view,
            guard_bounds=sums.guards.bound,
            disequalities=lowered.disequalities,
            constraints=lowered.rest.packed(),
            globals=lowered.natives,
            globals_size=len(lowered.natives),
            strategy=strategy.packed(strategy.slots, strategy.holes),
            variable_count=lowered.variable_count,
            sum_count=len(sums.views),
            disequality_count=len(lowered.disequalities),
            constraint_count=lowered.rest.size,
            observed=width,
            shared_count=shared,
            constant=lowered.constant,
            bits=lowered.bits,
            sees_marks=sees_marks,
            trail_events=parameters.trail_events,
            reserve_ticks=parameters.reserve_ticks,
            checking=parameters.audit,
        )

    def __del__(self) -> None:
        native().turbo_prototypes_delete(self._prototypes)

    def know(self, solution: Ints) -> None:
        """Gives the audit a whole solution."""
        self.known = self.packed["known_solution"] = solution


def _packed(rows: Rows) -> Struct:
    return Struct("Rows", count=len(rows.sizes), **rows._asdict())
