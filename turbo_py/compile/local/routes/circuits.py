"""Recognises a tour in a circuit."""

import numpy as np

from turbo_py.base.columns import Ints
from turbo_py.base.parameters import parameters
from turbo_py.compile.local.draft import Draft, Owner
from turbo_py.compile.local.routes import depots
from turbo_py.compile.local.routes.costs import Costs
from turbo_py.compile.local.routes.dimensions import Dimensions
from turbo_py.compile.local.routes.pairs import find_pairs
from turbo_py.compile.local.routes.predecessors import both_ways
from turbo_py.compile.local.routes.tours import Rows, Tour
from turbo_py.constraints.graphs.circuit import Circuit
from turbo_py.constraints.targets.evaluator import Evaluator, TooLarge


def find_routes(draft: Draft) -> Tour | None:
    """In the largest circuit."""
    circuit = max(draft.deferred(Circuit), key=lambda each: each.successors.sizes[0], default=None)
    if circuit is None or not _is_open(draft.net, circuit.successors[0]):
        return None
    if circuit.successors.sizes[0] > parameters.route_max_stops:
        raise TooLarge
    net, first, rows = draft.net, int(circuit.first[0]), Rows()
    successors, predecessors = both_ways(draft, circuit)
    labels, is_fixed = (
        np.arange(len(successors)) + first,
        draft.own_all(successors, Owner.ROUTES) < 0,
    )
    predecessors = draft.own_all(predecessors, Owner.ROUTES)
    heads = np.where(is_fixed, net.low(successors) - first, -1)
    is_optional = net.contain(successors, labels)

    reader = Dimensions(draft, successors, first, rows)
    dimensions = reader.found
    is_anchor = depots.find_anchors(heads, is_optional, dimensions, rows)
    pairs = find_pairs(reader.formulas, dimensions, is_anchor | is_optional)
    for each in dimensions:
        each.node = draft.own_all(each.node, Owner.ROUTES)
    costs = Costs(draft, successors, predecessors, first)
    offsets = costs.offsets(dimensions, rows)
    # A fixed successor gets a node of its own, on which a broken arc is a violation.
    successors[is_fixed] = net.extend(
        int(is_fixed.sum()), labels[heads[is_fixed]], labels[heads[is_fixed]]
    )
    draft.findings.append(
        f"routes ({len(labels)} stops, {is_anchor.sum()} fixed, {len(dimensions)} dimensions,"
        f" {len(pairs)} pairs)"
    )
    return Tour(
        labels=labels,
        rows=rows,
        costs=offsets,
        anchors=depots.ordered(is_anchor, heads, offsets, dimensions, rows),
        is_objective=costs.is_objective,
        successors=successors,
        predecessors=predecessors,
        is_optional=is_optional & ~is_anchor,
        dimensions=dimensions,
        pairs=pairs,
    )


def _is_open(net: Evaluator, successors: Ints) -> bool:
    """Whether there is a choice, and no variable stands twice."""
    free = successors[net.low(successors) < net.high(successors)]
    return len(set(free.tolist())) == len(free) > 2
