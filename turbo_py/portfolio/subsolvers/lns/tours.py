"""The circuits of a network, with their depots and distances, as the native TourTable."""

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged, ints, marked
from turbo_py.constraints.extensional.element import ConstantElements
from turbo_py.constraints.extensional.indices import resolve
from turbo_py.constraints.graphs.circuit import Circuit
from turbo_py.constraints.targets.expander import Expander
from turbo_py.native.structs import Struct
from turbo_py.network.network import Network


def tours_of(network: Network) -> tuple[Ints, Struct]:
    """All successors, and the table."""
    circuits = network.table(Circuit)
    assert circuits
    successors = circuits.successors
    first_values = circuits.first[successors.rows]
    rows, distances = _distances(network, successors.values, first_values)
    return successors.values, Struct(
        "TourTable",
        offsets=successors.offsets,
        first_values=circuits.first,
        is_depot=_depots(network, successors, first_values),
        rows=rows,
        distances=distances,
        count=len(circuits),
    )


def _depots(network: Network, successors: Ragged, first_values: Ints) -> Mask:
    """The ends of the fixed arcs, which is how a model closes its routes."""
    tails = np.flatnonzero(network.fixed[successors.values])
    heads = network.lows[successors.values] - first_values + successors.offsets[successors.rows]
    return marked(np.append(tails, heads[tails]), len(successors.values))


def _distances(network: Network, successors: Ints, first_values: Ints) -> tuple[Ints, Ints]:
    """A DistanceRow for each successor, from the first constant array that it indexes; and the
    entries. Without such an array, all its distances are 0."""
    rows, parts = np.zeros((len(successors), 4), dtype=np.int64), [ints([0])]
    net = Expander(network)
    for elements in reversed(
        [each for each in network.tables if isinstance(each, ConstantElements)]
    ):
        indices, arrays = resolve(net, elements.index, planar=False), elements.arrays
        calls = np.full(network.variable_count, -1)
        calls[indices.first[::-1]] = np.arange(len(elements))[::-1]
        own = calls[successors] >= 0
        if not own.any():
            continue
        call = calls[successors[own]]
        first = sum(map(len, parts)) + arrays.pool.offsets[arrays.rows[call]]
        step = indices.first_step[call]
        start = first - 1 + indices.offset[call] + step * first_values[own]
        rows[own] = np.column_stack((start, step, first, first + arrays.sizes[call] - 1))
        parts.append(arrays.pool.values)
    return rows, np.concatenate(parts)
