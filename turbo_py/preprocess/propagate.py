"""Root propagation, by the native rules of ternary constraints, sums and clauses."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Mask, Ragged, ints
from turbo_py.constraints.linear.clauses import Clauses
from turbo_py.constraints.linear.sums import Sums
from turbo_py.native.library import native
from turbo_py.native.structs import Struct
from turbo_py.network.network import Network

_OUT_OF_MEMORY, _FAILED, _STABLE = -1, 0, 1  # As in native/preprocess/root_rules.h.
_NONE = Ragged(ints([]), ints([]))


def propagate(network: Network) -> bool:
    """Narrows the domains, drops entailed sums, and returns whether it reached the fixpoint.

    Propagation can creep, so its ticks are limited. The engines finish what is left, and they alone
    propagate the globals.
    """
    return _run(network, native().turbo_propagate, 1_000_000, 50) == _STABLE


def bound_by_cases(network: Network) -> bool:
    """Gives an unbounded variable the hull of its bounds under each value of another, or under each
    literal of a clause. Returns whether it found a bound."""
    open_ends = network.open_ends
    _run(network, native().turbo_split_cases, 200_000, 20)
    return network.open_ends < open_ends


def _run(network: Network, loop: Callable[[Struct, int], int], ticks: int, more: int) -> int:
    """It gets so many ticks, and `more` for each constraint."""
    root = packed(network)
    outcome = loop(root.struct, ticks + more * root.size)
    if outcome == _OUT_OF_MEMORY:
        raise MemoryError
    if outcome == _FAILED:
        network.fail()
    elif root.entailed.any():
        network.tables = [
            table.take(~root.entailed) if isinstance(table, Sums) else table
            for table in network.tables
        ]
    return outcome


class Root(NamedTuple):
    struct: Struct
    #: Of each sum. Native code sets it.
    entailed: Mask
    #: About as many as the ternary constraints that would say as much.
    size: int


def packed(network: Network) -> Root:
    """Native code narrows the network's own bounds. It has no elements yet."""
    sums = network.table(Sums) or Sums(_NONE.sizes, _NONE.sizes > 0, _NONE, _NONE, _NONE.sizes)
    clauses = network.table(Clauses) or Clauses(_NONE.sizes, _NONE)
    constraints, entailed = network.constraints.packed(), np.zeros(len(sums), dtype=bool)
    root = Struct(
        "Root",
        low=network.lows,
        high=network.highs,
        constraints=constraints,
        sum_starts=sums.terms.offsets,
        sum_variables=sums.terms.values,
        coefficients=sums.coefficients.values,
        limits=sums.limits,
        holds=sums.holds,
        equal=sums.equal,
        entailed=entailed,
        clause_starts=clauses.literals.offsets,
        literals=clauses.literals.values,
        heads=clauses.heads,
        variable_count=network.variable_count,
        constraint_count=len(constraints),
        sum_count=len(sums),
        clause_count=len(clauses),
    )
    size = len(constraints) + (len(sums.terms.values) + len(clauses.literals.values)) // 2
    return Root(root, entailed, size)
