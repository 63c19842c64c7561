"""From a network to what a walker searches: a graph of invariants, and the structures whose moves
keep globals true. Those are recognised from constraints alone."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from turbo_py.base.columns import Ints, Mask, Ragged, ints, marked
from turbo_py.compile.local.cases import define_cases
from turbo_py.compile.local.definitions import define_choices, define_extremes
from turbo_py.compile.local.draft import Draft, Owner
from turbo_py.compile.local.expressions import Expressions
from turbo_py.compile.local.graph import HIGHER, LOWER, Graph
from turbo_py.compile.local.groups import find_groups
from turbo_py.compile.local.packing import find_packing
from turbo_py.compile.local.routes.circuits import find_routes
from turbo_py.compile.local.routes.positions import find_positions
from turbo_py.compile.local.schedule import find_schedule
from turbo_py.compile.strategy import Strategy
from turbo_py.constraints.kind import ConstraintKind
from turbo_py.constraints.ordering.breaking import Breaking
from turbo_py.constraints.targets.evaluator import Evaluator, Function
from turbo_py.native.structs import Struct, structs_of
from turbo_py.network.network import Network, Op


@dataclass(frozen=True, eq=False, repr=False)
class LocalModel:
    """Its first nodes are the network's variables. Nothing changes it, so walkers share it."""

    packed: Struct
    #: A value for each node, from which the first solution is built.
    first_values: Ints
    #: The network's variables whose values a walker computes. Those decide the others.
    computed: Ints
    #: The variables that stand for one of several Booleans, and those.
    choices: tuple[Ints, Ragged]
    #: The constraints that it lacks, since they only break symmetries.
    set_aside: list[Breaking]
    #: Whether it lacks a continuous part. Its cost is then only a bound on the true one.
    is_relaxed: bool
    #: No solution costs less.
    least_cost: int
    #: Its nodes and edges.
    size: int
    #: The pairs of free sources that must differ.
    conflicts: int
    #: Whether its moves keep most constraints true: it has a structure, or values that differ.
    is_rigid: bool
    #: What has been recognised, for the log.
    findings: list[str]

    def values(self, solution: Ints) -> Ints:
        """For each source, from the network's variables."""
        values = np.append(solution, self.first_values[len(solution) :])
        choices, booleans = self.choices
        values[choices] = booleans.reduce(np.add, of=booleans.positions * values[booleans.values])
        return values


def compile_local(network: Network, strategy: Strategy, *, breaks_symmetries: bool) -> LocalModel:
    """It may raise TooLarge or EmptyDomain."""
    net = Evaluator(network, breaks_symmetries=breaks_symmetries)
    draft = Draft(net, strategy)
    choices = define_choices(net)
    define_cases(net)
    structures = _find_structures(draft)
    define_extremes(draft, draft.graph())
    cutoff = _add_cutoff(draft)

    graph = draft.graph()
    is_live = _live(draft, graph)
    sources = _sources(draft, graph, is_live)
    groups, conflicts = find_groups(net, graph, sources["owner"] == Owner.VALUE_MOVES)
    nodes = _packed(draft, graph, is_live, sources)
    first_values = np.clip(0, graph.lows, graph.highs)
    first_values[[*draft.first_values]] = [*draft.first_values.values()]
    free, differing = groups["free_count"], sum(len(each.values) for each in net.cliques)
    is_computed = (is_live | graph.is_free)[: network.variable_count]
    if net.is_relaxed and strategy.objective:
        is_computed[strategy.objective.variable] = False
    return LocalModel(
        packed=Struct(
            "LocalModel", graph=nodes, groups=groups, cost=draft.cost, cutoff=cutoff, **structures
        ),
        first_values=first_values,
        computed=np.flatnonzero(is_computed),
        choices=choices,
        set_aside=net.set_aside,
        is_relaxed=net.is_relaxed,
        least_cost=int(graph.lows[draft.cost]),
        size=len(graph) + len(graph.coefficients),
        conflicts=conflicts,
        is_rigid=bool(structures) or conflicts + differing > free / 2,
        findings=[*draft.findings, f"{free} free variables, {is_live.sum()} invariants"],
    )


def _find_structures(draft: Draft) -> dict[str, Struct]:
    """The first that wants a variable owns it. The globals that none takes are expanded."""
    net, tour = draft.net, find_routes(draft)
    if tour is None and net.cliques and not draft.is_fixed(draft.cost):
        tour = find_positions(draft, Expressions(draft.graph()))
    found = {
        "routes": tour.packed() if tour else None,
        "packing": find_packing(draft),
        "schedule": find_schedule(draft),
    }
    while net.deferred:
        ConstraintKind.evaluate(net.deferred.pop(), net)
    return {name: each for name, each in found.items() if each}


def _sources(draft: Draft, graph: Graph, is_live: Mask) -> NDArray[np.void]:
    owners = np.where(graph.is_free & is_live, Owner.VALUE_MOVES, Owner.NOBODY)
    sources = structs_of("Source", owner=owners, item=np.full(len(graph), -1))
    sources[[*draft.owners]] = np.array([*draft.owners.values()], dtype=sources.dtype)
    return sources


def _add_cutoff(draft: Draft) -> int:
    net, cost = draft.net, ints([draft.cost])
    cutoff = net.extend(1, net.low(cost), net.high(cost))
    net.post(net.constant(1, 1), Op.LE, cost, cutoff)
    draft.owners[int(cutoff[0])] = Owner.NOBODY, -1
    return int(cutoff[0])


def _live(draft: Draft, graph: Graph) -> Mask:
    """The nodes on which the cost or a violation depends."""
    is_absorbed = marked(ints(draft.absorbed), len(draft.net.rows().outputs) + 1)[graph.rows]
    matters = graph.may_be_violated & ~is_absorbed
    matters[draft.cost] = True
    for table in draft.net.set_aside:
        matters[np.concatenate(table.occurrences())] = True
    return graph.polarities((LOWER | HIGHER) * matters) != 0


def _packed(draft: Draft, graph: Graph, is_live: Mask, sources: NDArray[np.void]) -> Struct:
    """The nodes that are not live become sources that nothing sets."""
    functions = np.where(is_live, graph.functions, Function.SOURCE)
    kept = is_live[graph.inputs.rows]
    inputs, coefficients = graph.inputs.where(kept), graph.coefficients[kept]
    x, users = inputs.values, inputs.rows
    is_entry = (functions[users] == Function.ELEMENT) & (inputs.positions > 0)
    is_use = (graph.lows < graph.highs)[x] & ~is_entry & (functions[users] != Function.COUNT)
    uses = Ragged.grouped(x[is_use], np.flatnonzero(is_use), len(graph))
    nodes = structs_of(
        "Node",
        low=graph.lows,
        high=graph.highs,
        constant=graph.constants,
        function=functions,
        level=graph.levels,
        first_input=inputs.offsets[:-1],
        input_count=inputs.sizes,
        first_use=uses.offsets[:-1],
        use_count=uses.sizes,
    )
    targets = users[uses.values]
    return Struct(
        "Graph",
        nodes=nodes,
        sources=sources,
        scales=graph.scales().astype(np.int32),
        inputs=structs_of("Edge", coefficient=coefficients, node=x, function=functions[x]),
        uses=structs_of(
            "Edge", coefficient=coefficients[uses.values], node=targets, function=functions[targets]
        ),
        tables=graph.tables,
        level_starts=np.append(0, np.bincount(graph.levels).cumsum()).astype(np.int32),
        count=len(graph),
        element_room=len(graph) * (functions == Function.ELEMENT).any(),
        levels=graph.levels.max() + 1,
        distances=draft.net.distances,
        widest_automaton=draft.net.widest_automaton,
    )
