"""Recognises a tour that is stated by positions: a permutation, whose objective adds up one matrix
over neighbouring entries."""

import numpy as np

from turbo_py.base.columns import Ints, ints
from turbo_py.compile.local.draft import Draft, Owner
from turbo_py.compile.local.expressions import Expressions, Form
from turbo_py.compile.local.routes.tours import Rows, Tour, bounded
from turbo_py.constraints.targets.evaluator import Function


def find_positions(draft: Draft, formulas: Expressions) -> Tour | None:
    graph = formulas.graph
    scopes = [each for table in draft.net.cliques for each in table.take(table.sizes > 5)]
    if not scopes:
        return None
    scope = max(scopes, key=len)
    positions = scope[graph.lows[scope] < graph.highs[scope]]
    low, high = graph.lows[scope].min(), graph.highs[scope].max()
    if high - low + 1 != len(scope) or len(positions) < 5 or not graph.is_free[positions].all():
        return None
    labels = ints(
        sorted(
            set(range(low, high + 1))
            - set(graph.lows[scope][graph.lows[scope] == graph.highs[scope]].tolist())
        )
    )
    if (
        len(labels) != len(positions)
        or (found := _costs(draft, formulas, positions.tolist(), labels)) is None
    ):
        return None
    costs, rows = bounded(found), Rows()
    for position in positions.tolist():
        draft.own(position, Owner.ROUTES, -1)
    draft.findings.append(f"routes ({len(positions)} stops, by position)")
    none = np.full(len(costs), -1)
    offsets = ints([rows.add(row) for row in costs])
    labels = np.append(labels, high + 1)[: len(costs)]
    return Tour(
        labels,
        rows,
        offsets,
        ints([len(costs) - 1]),
        True,
        none,
        none,
        none > 0,
        positions=positions,
    )


def _costs(draft: Draft, formulas: Expressions, positions: list[int], labels: Ints) -> Ints | None:
    """Between the stops. Unless the last position leads back to the first, there is one more stop,
    from which the tour leaves and to which it returns."""
    graph, count = formulas.graph, len(positions)
    places = {each: place for place, each in enumerate(positions)}
    legs, tails, ends = set[tuple[int, ...]](), list[int](), np.zeros((2, count), dtype=np.int64)
    for atom, weight in formulas.linear(draft.cost).terms.items():
        key = formulas.key([atom])
        if key in (positions[0], positions[-1]):
            table = formulas.tabulate(Form({atom: weight}))
            ends[int(key == positions[-1])] += table.take(labels - graph.lows[key], mode="clip")
            continue
        if formulas.function(atom) != Function.LOOKUP:
            return None
        index = formulas.linear(int(graph.inputs[atom][0]))
        if len(index.terms) != 2 or not places.keys() >= index.terms.keys():
            return None
        tail, head = sorted(index.terms, key=places.__getitem__)
        if places[head] != places[tail] + 1:
            tail, head = head, tail
        if places[head] != (places[tail] + 1) % count:
            return None
        legs.add(
            (
                weight,
                index.terms[tail],
                index.terms[head],
                index.constant + int(graph.constants[atom]),
            )
        )
        tails.append(places[tail])
    is_closed = sorted(tails) == list(range(count)) and not ends.any()
    if len(legs) != 1 or not (is_closed or sorted(tails) == list(range(count - 1))):
        return None
    weight, tail_step, head_step, offset = legs.pop()
    costs = weight * graph.tables.take(
        tail_step * labels[:, None] + head_step * labels + offset, mode="clip"
    )
    return costs if is_closed else np.block([[costs, ends[1][:, None]], [ends[0], 0]])
