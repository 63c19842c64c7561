"""Which of the free sources may trade values, and which must differ."""

import numpy as np

from turbo_py.base.columns import (
    Ints,
    Mask,
    Ragged,
    cheapest,
    distinct,
    ints,
    pairs,
    run_sizes,
    run_starts,
)
from turbo_py.base.parameters import parameters
from turbo_py.compile.local.graph import Graph
from turbo_py.constraints.targets.evaluator import Evaluator, Function
from turbo_py.native.structs import Struct, structs_of


def find_groups(net: Evaluator, graph: Graph, is_free: Mask) -> tuple[Struct, int]:
    """Also how many pairs must differ."""
    free = np.flatnonzero(is_free)
    scopes = Ragged.stacked([*net.groups, _alike(graph, free)])
    groups = scopes.where(is_free[scopes.values])
    groups = groups.take(groups.sizes > 1)
    conflicts = _conflicts(net, graph, is_free)
    packed = Struct(
        "Groups",
        free=free.astype(np.int32),
        members=groups.values.astype(np.int32),
        group_of=structs_of(
            "Range", first=groups.offsets[groups.rows], count=groups.sizes[groups.rows]
        ),
        conflicts_of=structs_of("Range", first=conflicts.offsets[:-1], count=conflicts.sizes),
        conflicts=conflicts.values.astype(np.int32),
        free_count=len(free),
        member_count=len(groups.values),
    )
    return packed, len(conflicts.values) // 2


def _alike(graph: Graph, free: Ints) -> Ragged:
    """Those whose domains are about as wide."""
    scales = np.frexp(graph.highs[free] - graph.lows[free])[1].astype(np.int64)
    scales = np.where(scales > 1, scales // 2 + 1, 0)
    order = np.argsort(scales, kind="stable")
    return Ragged(free[order], run_sizes(run_starts(scales[order])))


def _conflicts(net: Evaluator, graph: Graph, is_free: Mask) -> Ragged:
    """By node. A permutation is left out: swaps are its Kempe chains."""
    differs = (graph.functions == Function.EQUAL) & (graph.highs == 0) & (graph.constants == 0)
    differs &= (graph.inputs.sizes == 2) & (graph.inputs.reduce(np.add, of=graph.coefficients) == 0)
    cliques = Ragged.stacked([graph.inputs.take(differs), *net.cliques])
    cliques = cliques.where(is_free[cliques.values])
    if np.bincount(cliques.values).max(initial=0) < 2:
        return Ragged(ints([]), np.zeros(len(graph), dtype=np.int64))
    cliques = cliques.take(cheapest(cliques.sizes**2, parameters.walker_max_conflicts))
    keys = [ints([])]
    for i, j in pairs(cliques.sizes):
        one, other = cliques.values[i], cliques.values[j]
        keys += [one << 32 | other, other << 32 | one]
    edges = distinct(np.concatenate(keys))
    return Ragged(edges & (2**32 - 1), np.bincount(edges >> 32, minlength=len(graph)))
