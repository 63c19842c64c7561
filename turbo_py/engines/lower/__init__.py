"""Lowers a network for the CPU: into clauses, sums, disequalities, and what is left.

`lower` changes the cost of propagation, never its fixpoint on the variables that stay. Auxiliary
variables inside a tree vanish; the model's all stay. channels.py then adds to it for a free search.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from turbo_py.columns import Ints, Mask
from turbo_py.engines.lower.clauses import Clauses, equalities, gates, parities
from turbo_py.engines.lower.conditionals import Conditionals, conditionals
from turbo_py.engines.lower.flatten import flatten
from turbo_py.engines.lower.sums import Sums, inequalities, shifts, without_constants
from turbo_py.tcn.network import Constraints, Network, Op

#: A disequality keeps a table entry for each value of its variables.
MAX_TABLE_WIDTH = 4096


@dataclass(frozen=True)
class Lowered:
    #: The network's store. Vanished variables are fixed, and one more, fixed to 0, is added.
    store: Ints
    clause_sizes: NDArray[np.integer]
    clause_views: NDArray[np.integer]
    clause_bounds: NDArray[np.integer]
    sums: Sums
    #: Rows (x, y, k) for x != y + k.
    disequalities: Ints
    rest: Constraints
    # Some of the sums again, for channels.py.
    #: Rows (x, y, k) for x = y + k.
    shifts: Ints
    conditionals: Conditionals


class _Kind(IntEnum):
    GATE, EQUALITY, PARITY, DIFFERENT, LINEAR, CONDITIONAL, REST = range(7)


def lower(network: Network, *, learning: bool = False) -> Lowered:
    """For `learning`, some partial sums stay."""
    uses = network.degrees()
    kinds, small = _classify(network)
    implied, replaced, inner_equalities = conditionals(network, small, uses)
    kinds[replaced] = _Kind.CONDITIONAL

    def of_kind(kind: _Kind) -> Constraints:
        return network.constraints.take(kinds == kind)

    store = np.append(network.store(), (0, 0))
    clauses = Clauses(store, network.bits)
    flattened = flatten(network, of_kind(_Kind.LINEAR), of_kind(_Kind.DIFFERENT), uses, learning)
    disequalities, inner_sums = flattened.disequalities, flattened.vanished
    rows = without_constants(flattened.rows, store)
    del flattened
    sums, shifted = inequalities(clauses, rows, store) + implied.sums(), shifts(rows)
    del rows
    inner_gates = gates(clauses, network, of_kind(_Kind.GATE), uses)
    equalities(clauses, network, of_kind(_Kind.EQUALITY))
    parities(clauses, of_kind(_Kind.PARITY))
    store.reshape(-1, 2)[np.concatenate((inner_sums, inner_gates, inner_equalities))] = 0
    sizes, views, bounds = clauses.finish()
    return Lowered(
        store, sizes, views, bounds, sums, disequalities, of_kind(_Kind.REST), shifted, implied
    )


def with_zero(solution: Ints) -> Ints:
    """A solution of the network, as one of the lowered network."""
    return np.append(solution, 0)


def _classify(network: Network) -> tuple[Ints, Mask]:
    """The kind of each constraint, and the variables that are small enough for a sum."""
    (op, x, y, z), fixed, boolean = network.constraints, network.fixed, network.boolean
    magnitude = np.maximum(np.abs(network.lows), np.abs(network.highs))
    # However many of these are added up, the total stays far from overflow.
    limit = 2**58 // (len(op) + 1)
    small = magnitude <= limit
    tabled = small & ~fixed & (network.lows > network.highs - MAX_TABLE_WIDTH)
    logical = boolean[x] & boolean[y] & boolean[z]
    scaling = (op == Op.MUL) & (fixed[y] != fixed[z])
    scaling[scaling] = magnitude[y[scaling]].astype(float) * magnitude[z[scaling]] <= limit
    linear = (op == Op.ADD) | scaling | ((op == Op.LE) & boolean[x])
    patterns = {
        _Kind.GATE: logical & ((op == Op.MIN) | (op == Op.MAX) | (op == Op.LE)),
        _Kind.EQUALITY: (op == Op.EQ) & boolean[x] & (fixed[y] | fixed[z]),
        _Kind.PARITY: logical & (op == Op.EQ),
        _Kind.DIFFERENT: (op == Op.EQ) & (fixed & (magnitude == 0))[x] & tabled[y] & tabled[z],
        _Kind.LINEAR: linear & small[x] & small[y] & small[z],
    }
    return np.select(list(patterns.values()), list(patterns), _Kind.REST), small
