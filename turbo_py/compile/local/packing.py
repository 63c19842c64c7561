"""Recognises rectangles in a diffn, as native/local/skyline.h takes them."""

from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Ints, ints
from turbo_py.base.parameters import parameters
from turbo_py.compile.local.draft import Draft, Owner
from turbo_py.compile.local.expressions import Expressions
from turbo_py.constraints.linear import sums
from turbo_py.constraints.scheduling.cumulative import Cumulative
from turbo_py.constraints.scheduling.diffn import Diffn
from turbo_py.native.structs import Struct, structs_of
from turbo_py.network.network import Op


class _Axis(NamedTuple):
    at: Ints
    size: Ints


def find_packing(draft: Draft) -> Struct | None:
    """In the largest diffn."""
    diffn = max(draft.deferred(Diffn), key=lambda each: each.x.sizes[0], default=None)
    if diffn is None:
        return None
    axes = _Axis(diffn.x[0], diffn.width[0]), _Axis(diffn.y[0], diffn.height[0])
    corners = [each for axis in axes for each in axis.at.tolist() if not draft.is_fixed(each)]
    if len(set(corners) - draft.owners.keys()) < max(len(corners), len(diffn.x[0]), 3):
        return None
    formulas = Expressions(draft.graph(corners))
    choices = _choices(draft, formulas, *axes)
    if choices is None or set(choices) & set(corners):
        return None
    draft.take(diffn)
    across, along = sorted(axes, key=lambda axis: _openness(draft, formulas, axis))
    _take_cumulatives(draft, across, along)
    _take_cumulatives(draft, along, across)
    draft.findings.append(f"packing ({len(choices)} rectangles)")
    return _packed(draft, formulas, across, along, ints(choices))


def _choices(draft: Draft, formulas: Expressions, x: _Axis, y: _Axis) -> list[int] | None:
    """For each rectangle, the source that decides its shape, or -1. None if one has no such
    source, or may have no area."""
    choices = []
    for sizes in zip(x.size.tolist(), y.size.tolist(), strict=True):
        key = formulas.key(sizes)
        if key is None or key in draft.owners or formulas.graph.lows[list(sizes)].min() < 1:
            return None
        if key >= 0 and formulas.width(key) >= parameters.task_max_modes:
            return None
        choices.append(key)
    return choices


def _openness(draft: Draft, formulas: Expressions, axis: _Axis) -> tuple[bool, bool, float]:
    """It grows along the axis that is free, that the objective is about, or that is longer."""
    graph = formulas.graph
    matters = draft.objective_polarities(graph)[axis.at].any()
    room = (graph.highs[axis.at] - graph.lows[axis.at]).mean() / graph.highs[axis.size].mean()
    return bool(graph.is_free[axis.at].mean() > 0.5), bool(matters), float(room)


def _take_cumulatives(draft: Draft, time: _Axis, other: _Axis) -> None:
    """One that only restates the diffn holds if the rectangles are within its capacity."""
    net = draft.net
    for table in draft.deferred(Cumulative):
        columns = (
            (table.starts[0], time.at),
            (table.durations[0], time.size),
            (table.usages[0], other.size),
        )
        if all(np.array_equal(own, theirs) for own, theirs in columns):
            draft.take(table)
            signs, terms = sums.overruns(
                other.at, other.size, np.repeat(table.capacity, len(other.at))
            )
            sums.require(net, Op.LE, signs, terms, np.full(len(other.at), net.low(other.at).min()))


def _furthest(formulas: Expressions, x: int, choice: int) -> Ints:
    """The greatest x in each shape."""
    most = np.full(len(formulas.values(choice)), formulas.graph.highs[x])
    for node in formulas.above([x], set()) if choice >= 0 and formulas.width(x) else ():
        for form in formulas.required(node):
            if form.terms.get(x) == 1 and formulas.key(form.without(x).terms) == choice:
                most = np.minimum(most, -formulas.tabulate(form.without(x)))
    return most


def _packed(
    draft: Draft, formulas: Expressions, across: _Axis, along: _Axis, choices: Ints
) -> Struct:
    graph = formulas.graph
    # Wide ones are hard to place late.
    order = np.lexsort((-graph.highs[along.size], -graph.highs[across.size], graph.lows[along.at]))
    x, y, choices = across.at[order], along.at[order], choices[order]
    furthest = [
        _furthest(formulas, *each) for each in zip(x.tolist(), choices.tolist(), strict=True)
    ]
    sizes = ints([len(each) for each in furthest])

    def by_shape(axis: _Axis) -> Ints:
        tables = map(formulas.table, axis.size[order].tolist())
        return np.concatenate(list(map(np.broadcast_to, tables, sizes)))

    widths, heights = by_shape(across), by_shape(along)
    rights = np.maximum(np.concatenate(furthest), np.repeat(graph.lows[x], sizes)) + widths
    return Struct(
        "PackingModel",
        rectangles=structs_of(
            "Rectangle",
            least_x=graph.lows[x],
            most_x=graph.highs[x],
            least_y=graph.lows[y],
            most_y=graph.highs[y],
            first_shape=np.cumsum(sizes) - sizes,
            x=draft.own_all(x, Owner.PACKING),
            y=draft.own_all(y, Owner.PACKING),
            choice=draft.own_all(choices, Owner.PACKING),
        ),
        shapes=structs_of("Shape", width=widths, height=heights, right=rights),
        left=graph.lows[x].min(),
        right=rights.max(),
        bottom=graph.lows[y].min(),
        count=len(x),
        overrun=draft.overrun(Owner.PACKING),
        is_height=formulas.is_maximum(draft.cost),
    )
