"""Lowers a network for the CPU: into clauses, sums, disequalities, and what is left.

Lowering changes the cost of propagation, never its fixpoint. Auxiliary variables inside a tree
vanish; the model's variables all stay.
"""

from dataclasses import dataclass

import numpy as np

from turbo_py.columns import Ints, Mask
from turbo_py.engines.lower.clauses import Clauses, equalities, gates, parities, simplified
from turbo_py.engines.lower.flatten import Flattener
from turbo_py.engines.lower.sums import Sums, inequalities
from turbo_py.tcn.network import Constraints, Network, Op

#: A disequality keeps a table entry for each value of its variables.
MAX_TABLE_WIDTH = 4096


@dataclass(frozen=True)
class Lowered:
    #: The network's store. Vanished variables are fixed, and one more, fixed to 0, is added.
    store: Ints
    clauses: Clauses
    sums: Sums
    #: Rows (x, y, k) for x != y + k.
    disequalities: Ints
    rest: Constraints


def lower(network: Network) -> Lowered:
    constraints, fixed, boolean = network.constraints, network.fixed, network.boolean
    op, x, y, z = constraints
    magnitude = np.maximum(np.abs(network.lows), np.abs(network.highs))
    # However many of these are added up, the total stays far from overflow.
    limit = 2**58 // (constraints.size + 1)
    small = magnitude <= limit
    tabled = small & ~fixed & (network.lows > network.highs - MAX_TABLE_WIDTH)
    logical = boolean[x] & boolean[y] & boolean[z]
    scaling = (op == Op.MUL) & (fixed[y] != fixed[z])
    scaling &= magnitude[y].astype(float) * magnitude[z] <= limit
    comparing = (op == Op.LE) & boolean[x]

    unclaimed = np.ones(constraints.size, dtype=bool)

    def claim(pattern: Mask) -> Constraints:
        pattern = pattern & unclaimed
        unclaimed[pattern] = False
        return constraints.take(pattern)

    gate = claim(logical & ((op == Op.MIN) | (op == Op.MAX) | (op == Op.LE)))
    equality = claim((op == Op.EQ) & boolean[x] & (fixed[y] | fixed[z]))
    parity = claim(logical & (op == Op.EQ))
    different = claim((op == Op.EQ) & fixed[x] & (network.lows[x] == 0) & tabled[y] & tabled[z])
    linear = claim(((op == Op.ADD) | scaling | comparing) & small[x] & small[y] & small[z])
    rest = constraints.take(unclaimed)

    uses = np.bincount(constraints.scopes, minlength=network.variable_count)
    gate_clauses, inner_gates = gates(network, gate, uses)
    flattener = Flattener(network, linear, different, uses)
    disequalities = flattener.disequalities()
    rows = flattener.rows()

    store = np.append(network.store(), (0, 0))
    vanished = np.concatenate((inner_gates, flattener.vanished()))
    store[2 * vanished] = store[2 * vanished + 1] = 0
    sums, bound_clauses = inequalities(rows, store)
    parts = [*gate_clauses, *equalities(network, equality), *parities(parity), bound_clauses]
    return Lowered(store, simplified(parts, store), sums, disequalities, rest)
