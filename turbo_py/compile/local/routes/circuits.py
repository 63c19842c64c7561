"""Recognises a tour in a circuit: its costs, depots, predecessors and dimensions."""

import numpy as np

from turbo_py.base.columns import Ints, Mask, ints, marked
from turbo_py.compile.local.draft import Draft, Owner
from turbo_py.compile.local.expressions import Expressions, Form
from turbo_py.compile.local.routes.dimensions import Dimensions
from turbo_py.compile.local.routes.tours import NO_ARC, Dimension, Rows, Tour, bounded
from turbo_py.constraints.counting.inverse import Inverse
from turbo_py.constraints.graphs.circuit import Circuit
from turbo_py.constraints.targets.evaluator import Evaluator, Function


def find_routes(draft: Draft) -> Tour | None:
    """In the largest circuit."""
    circuit = max(draft.deferred(Circuit), key=lambda each: each.successors.sizes[0], default=None)
    if (
        circuit is None
        or circuit.successors.sizes[0] < 4
        or not _is_open(draft.net, circuit.successors[0])
    ):
        return None
    first = int(circuit.first[0])
    successors, predecessors = _both_ways(draft, circuit)
    for stop, (successor, predecessor) in enumerate(
        zip(successors.tolist(), predecessors.tolist(), strict=True)
    ):
        draft.own(successor, Owner.ROUTES, stop)
        predecessors[stop] = draft.own(predecessor, Owner.ROUTES, stop)

    rows, net, labels = Rows(), draft.net, np.arange(len(successors)) + first
    dimensions = Dimensions(draft, successors, first, rows)
    is_optional = net.contain(successors, labels)
    fixed_heads = np.where(
        net.low(successors) == net.high(successors), net.low(successors) - first, -1
    )
    is_anchor = _anchors(fixed_heads, is_optional, dimensions.found, rows)
    pairs = dimensions.pairs(is_anchor)
    for each in dimensions.found:
        each.node = ints(
            [draft.own(x, Owner.ROUTES, stop) for stop, x in enumerate(each.node.tolist())]
        )
    costs, is_objective = _costs(draft, successors, predecessors, first, dimensions.found, rows)
    # A fixed successor gets a node of its own, on which a broken arc is a violation.
    is_fixed = fixed_heads >= 0
    successors[is_fixed] = net.extend(int(is_fixed.sum()), *[fixed_heads[is_fixed] + first] * 2)
    anchors = _skeleton(is_anchor, fixed_heads, costs, dimensions.found, rows)
    parts = f"{len(labels)} stops, {len(anchors)} fixed, {len(dimensions.found)} dimensions, {len(pairs)} pairs"
    draft.findings.append(f"routes ({parts})")
    return Tour(
        labels,
        rows,
        costs,
        anchors,
        is_objective,
        successors,
        predecessors,
        is_optional & ~is_anchor,
        dimensions.found,
        pairs,
    )


def _is_open(net: Evaluator, successors: Ints) -> bool:
    """Whether there is a choice, and no variable stands twice."""
    free = successors[net.low(successors) < net.high(successors)]
    return len(set(free.tolist())) == len(free) > 2


def _both_ways(draft: Draft, circuit: Circuit) -> tuple[Ints, Ints]:
    """The successors and the predecessors, of which some may be -1. If more is carried along the
    predecessors, the tour runs the other way. Takes the circuits on both."""
    net, successors = draft.net, circuit.successors[0].copy()
    predecessors = _predecessors(net, successors, int(circuit.first[0]))
    draft.take(circuit)
    for other in draft.deferred(Circuit):
        own = other.successors[0]
        is_alike = len(own) == len(successors) and (other.first, other.partial) == (
            circuit.first,
            circuit.partial,
        )
        if is_alike and ((own == predecessors) | (net.low(own) == net.high(own))).all():
            predecessors = own.copy()
            draft.take(other)
    rows = net.rows()
    indices = rows.inputs.values[rows.inputs.offsets[:-1][rows.functions == Function.ELEMENT]]
    readers = np.bincount(indices, minlength=net.variable_count)
    if (predecessors >= 0).all() and readers[predecessors].sum() > readers[successors].sum() + len(
        successors
    ) // 2:
        return predecessors, successors
    return successors, predecessors


def _predecessors(net: Evaluator, successors: Ints, first: int) -> Ints:
    """From `inverse`, or from elements that say that one array undoes the other."""
    for table in net.source.tables:
        for row in range(len(table)) if isinstance(table, Inverse) else ():
            assert isinstance(table, Inverse)
            for own, other in ((table.f[row], table.g[row]), (table.g[row], table.f[row])):
                if (
                    np.array_equal(own, successors)
                    and table.f_first[row] == table.g_first[row] == first
                ):
                    return other.copy()
    rows, found = net.rows(), np.full(len(successors), -1)
    is_fixed = net.low(rows.outputs) == net.high(rows.outputs)
    for row in np.flatnonzero((rows.functions == Function.ELEMENT) & is_fixed).tolist():
        index, entries = rows.inputs[row][0], rows.inputs[row][1:]
        stop, start = int(net.low(rows.outputs[row])) - first, int(rows.constants[row]) - first
        if not (0 <= stop < len(found) and 0 <= start <= len(found) - len(entries)):
            continue
        places = slice(start, start + len(entries))
        if np.array_equal(entries, successors[places]):
            found[stop] = index
        elif index == successors[stop] and len(set(entries.tolist())) > len(found) // 2:
            found[places] = entries
    return (
        found
        if 2 * (found >= 0).sum() > len(found) and not np.array_equal(found, successors)
        else np.full_like(found, -1)
    )


def _anchors(fixed_heads: Ints, is_optional: Mask, dimensions: list[Dimension], rows: Rows) -> Mask:
    """The ends of fixed arcs, and the stops at which a dimension starts over; or else any one."""
    count = len(fixed_heads)
    tails = np.flatnonzero((fixed_heads >= 0) & (fixed_heads != np.arange(count)))
    is_anchor = marked(np.append(tails, fixed_heads[tails]), count)
    for each in dimensions:
        is_reached = np.any(
            [rows[offset] != NO_ARC for offset in set(each.transits.tolist())], axis=0
        )
        is_anchor |= (~each.carries | ~is_reached) & ~is_optional
    if not is_anchor.any():
        is_anchor[np.argmin(1 * is_optional + (fixed_heads >= 0))] = True
    return is_anchor


def _costs(
    draft: Draft,
    successors: Ints,
    predecessors: Ints,
    first: int,
    dimensions: list[Dimension],
    rows: Rows,
) -> tuple[Ints, bool]:
    """Each stop's row, and whether those are all of the objective. If it has no term for an arc,
    the most varied dimension is the guide."""
    formulas, count = Expressions(draft.graph()), len(successors)
    terms = formulas.terms_by_key(draft.cost)

    def row_of(key: int) -> Ints:
        row = np.zeros(count, dtype=np.int64)
        if key in terms:
            row[formulas.values(key) - first] = bounded(formulas.tabulate(Form(terms.pop(key))))
        return row

    has_arcs = any(key in terms for key in [*successors.tolist(), *predecessors.tolist()])
    guide = (
        None
        if has_arcs
        else max(dimensions, key=lambda each: len(set(each.transits.tolist())), default=None)
    )
    incoming = (
        np.array([row_of(key) for key in predecessors.tolist()])
        if terms.keys() & set(predecessors.tolist())
        else None
    )
    offsets, domains = np.empty_like(successors), draft.net.domains(successors)
    for stop, successor in enumerate(successors.tolist()):
        row = row_of(successor) + (0 if incoming is None else incoming[:, stop])
        if guide:
            transits = rows[guide.transits[stop]]
            row = np.where(transits == NO_ARC, 0, np.abs(transits + guide.shift[stop]))
        allowed = np.zeros(count, dtype=bool)
        for low, high in zip(*domains[stop], strict=True):
            allowed[low - first : high - first + 1] = True
        row[stop] *= allowed[stop]
        allowed[stop] = True
        offsets[stop] = rows.add(np.where(allowed, row, NO_ARC))
    return offsets, has_arcs and not terms


def _skeleton(
    is_anchor: Mask, fixed_heads: Ints, costs: Ints, dimensions: list[Dimension], rows: Rows
) -> Ints:
    """The anchors, each followed by its fixed successor or else by the one that suits it best."""
    is_head = marked(fixed_heads[fixed_heads >= 0], len(costs))
    waiting, order = is_anchor.copy(), list[int]()
    stop = int(np.argmax(2 * is_anchor - is_head))
    while waiting[stop]:
        order.append(stop)
        waiting[stop] = False
        gaps = np.where(rows[costs[stop]] == NO_ARC, NO_ARC, 0)
        for each in dimensions:
            transits, carries = rows[each.transits[stop]], each.carries[stop]
            low = transits + each.shift[stop] + each.least[stop] + carries * each.low[stop]
            high = transits + each.shift[stop] + each.most[stop] + carries * each.high[stop]
            gaps += np.where(
                transits == NO_ARC, 0, np.maximum(low - each.high, each.low - high).clip(0)
            )
        best = np.lexsort((rows[costs[stop]], gaps, is_head, ~waiting))[0]
        head = fixed_heads[stop]
        stop = int(head if head >= 0 and waiting[head] else best)
    return ints(order)
