"""More definitions, so that fewer variables must be moved."""

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged, distinct, ints, marked
from turbo_py.compile.local.draft import Draft
from turbo_py.compile.local.graph import HIGHER, LOWER, Graph
from turbo_py.constraints.targets.evaluator import Evaluator, Function
from turbo_py.network.network import Op


def define_choices(net: Evaluator) -> tuple[Ints, Ragged]:
    """Booleans of which exactly one holds follow from a new variable, which says which one.
    Returns those variables, and the Booleans of each."""
    rows, count = net.rows(), net.variable_count
    inputs, x, sign = rows.inputs, rows.inputs.values, -rows.constants
    is_plain = (net.low(x) == 0) & (net.high(x) == 1) & ~marked(rows.outputs, count)[x]
    is_plain &= rows.coefficients == sign[inputs.rows]
    fits = (rows.functions == Function.EQUAL) & (net.low(rows.outputs) == 1) & (np.abs(sign) == 1)
    candidates = inputs.take(fits & (inputs.sizes > 1) & (inputs.where(~is_plain).sizes == 0))
    firsts = np.full(count, len(candidates))
    np.minimum.at(firsts, candidates.values, candidates.rows)
    booleans = candidates.take(
        candidates.where(firsts[candidates.values] != candidates.rows).sizes == 0
    )
    choices = net.extend(len(booleans), 0, booleans.sizes - 1)
    net.invariants(
        Function.EQUAL, booleans.values, Ragged.beside(choices[booleans.rows]), -booleans.positions
    )
    return choices, booleans


def define_extremes(draft: Draft, graph: Graph) -> None:
    """A variable that only inequalities push up is the greatest of its lower bounds: a makespan, a
    tardiness, a completion time. Likewise one that is only pushed down."""
    inputs, x, a = graph.inputs, graph.inputs.values, graph.coefficients
    in_limit = (graph.functions == Function.LIMIT)[inputs.rows]
    # A Boolean that the model searches on is better moved.
    is_open = (graph.highs - graph.lows > 1) | ~marked(draft.decisions, len(graph))
    is_open &= graph.is_free & ~marked(ints([*draft.owners]), len(graph))
    if not (in_limit & is_open[x]).any():
        return
    wanted = _polarities(draft, graph, in_limit & ~is_open[x])
    signs = np.where(wanted == HIGHER, -1, 1)
    pushes = in_limit & is_open[x] & (wanted[x] != LOWER | HIGHER) & (a * signs[x] < 0)
    # A limit is copied for each variable that it bounds, so a crowded one bounds none.
    is_crowded = pushes & (inputs.where(pushes).sizes > 2)[inputs.rows]
    pushes &= ~marked(x[is_crowded], len(graph))[x]
    if pushes.any():
        _post_extremes(draft.net, graph, np.flatnonzero(pushes), signs)
        draft.late = np.flatnonzero(graph.rows[: graph.variable_count] >= 0)


def _polarities(draft: Draft, graph: Graph, limited: Mask) -> Ints:
    """From all but the limits in which a variable stands itself."""
    functions, x = graph.functions, graph.inputs.values
    is_opaque = (graph.directions == 0) | (graph.lows == graph.highs)
    is_opaque &= functions != Function.LIMIT
    bits = (LOWER | HIGHER) * (is_opaque & (functions != Function.SOURCE))
    bits[draft.cost] |= LOWER
    np.bitwise_or.at(bits, x[limited], np.where(graph.coefficients[limited] > 0, LOWER, HIGHER))
    return graph.polarities(bits)


def _post_extremes(net: Evaluator, graph: Graph, places: Ints, signs: Ints) -> None:
    """`places` are among the graph's inputs."""
    limits, bounded = graph.inputs.rows[places], graph.inputs.values[places]
    terms, sign = graph.inputs.take(limits), signs[bounded]
    coefficients = graph.inputs.like(graph.coefficients).take(limits).values
    others, divisors = terms.values != bounded[terms.rows], np.abs(graph.coefficients[places])
    # A total that is still to be divided gets its sign afterwards.
    scaled, factors = divisors > 1, np.where(divisors > 1, 1, sign)
    coefficients *= factors[terms.rows]
    bounds = net.sums(terms.where(others), coefficients[others], graph.constants[limits] * factors)
    bounds[scaled] = _ceilings(net, bounds[scaled], divisors[scaled], sign[scaled])
    for op, own, end in ((Op.MAX, sign > 0, net.low), (Op.MIN, sign < 0, net.high)):
        variables = distinct(bounded[own])
        rows = Ragged.grouped(np.searchsorted(variables, bounded[own]), bounds[own], len(variables))
        extremes = net.fold(op, Ragged.beside(rows, net.constants(end(variables))), 0)
        net.invariants(Function.SUM, variables, Ragged.beside(extremes), optional=True)


def _ceilings(net: Evaluator, totals: Ints, divisors: Ints, signs: Ints) -> Ints:
    """Of the quotients, times the signs. Division truncates, so the totals are first raised."""
    floors = net.low(totals) // divisors
    raised = net.sums(Ragged.beside(totals), np.ones_like(totals), divisors - 1 - floors * divisors)
    quotients = net.extend(len(totals), 0, net.high(raised) // divisors)
    net.post(quotients, Op.DIV, raised, net.constants(divisors))
    return net.sums(Ragged.beside(quotients), signs, signs * floors)
