"""Finds the array that undoes a circuit's successors."""

import numpy as np

from turbo_py.base.columns import Ints
from turbo_py.compile.local.draft import Draft
from turbo_py.constraints.counting.inverse import Inverse
from turbo_py.constraints.graphs.circuit import Circuit
from turbo_py.constraints.targets.evaluator import Evaluator, Function


def both_ways(draft: Draft, circuit: Circuit) -> tuple[Ints, Ints]:
    """The successors and the predecessors, of which some may be -1. If more is carried along the
    predecessors, the tour runs the other way. Takes the circuits on both."""
    net, successors, first = draft.net, circuit.successors[0].copy(), int(circuit.first[0])
    predecessors = _by_inverse(net, successors, first)
    if predecessors is None:
        predecessors = _by_elements(net, successors, first)
    net.narrow(predecessors[predecessors >= 0], first, first + len(successors) - 1)
    draft.take(circuit)
    for other in draft.deferred(Circuit):
        own = other.successors[0]
        is_alike = (len(own), other.first[0], other.partial[0]) == (
            len(successors),
            first,
            circuit.partial[0],
        )
        if is_alike and ((own == predecessors) | (net.low(own) == net.high(own))).all():
            predecessors = own.copy()
            draft.take(other)
    rows = net.rows()
    indices = rows.inputs.values[rows.inputs.offsets[:-1][rows.functions == Function.ELEMENT]]
    readers = np.bincount(indices, minlength=net.variable_count)
    lead = readers[predecessors].sum() - readers[successors].sum()
    turns = (predecessors >= 0).all() and lead > len(successors) / 2
    return (predecessors, successors) if turns else (successors, predecessors)


def _by_inverse(net: Evaluator, successors: Ints, first: int) -> Ints | None:
    for table in (each for each in net.source.tables if isinstance(each, Inverse)):
        for row in np.flatnonzero((table.f_first == first) & (table.g_first == first)):
            for own, other in ((table.f[row], table.g[row]), (table.g[row], table.f[row])):
                if np.array_equal(own, successors):
                    return other.copy()
    return None


def _by_elements(net: Evaluator, successors: Ints, first: int) -> Ints:
    """From `next[previous[i]] = i` and `previous[next[i]] = i`."""
    rows, found = net.rows(), np.full(len(successors), -1)
    # Another array's element may have the stop's number by chance, but not for most stops.
    candidates, votes = found.copy(), 0
    is_fixed = net.low(rows.outputs) == net.high(rows.outputs)
    for row in np.flatnonzero((rows.functions == Function.ELEMENT) & is_fixed).tolist():
        index, entries = rows.inputs[row][0], rows.inputs[row][1:]
        stop, start = int(net.low(rows.outputs[row])) - first, int(rows.constants[row]) - first
        if not (0 <= stop < len(found) and 0 <= start <= len(found) - len(entries)):
            continue
        places = slice(start, start + len(entries))
        if np.array_equal(entries, successors[places]):
            found[stop] = index
        elif index == successors[stop]:
            candidates[places], votes = entries, votes + 1
    if 2 * votes > len(found):
        found = np.where(found < 0, candidates, found)
    is_whole = 2 * (found >= 0).sum() > len(found) and not np.array_equal(found, successors)
    return found if is_whole else np.full_like(found, -1)
