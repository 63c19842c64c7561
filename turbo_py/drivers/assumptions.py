"""Which assumptions of an unsatisfiable model conflict: a core, made minimal by deletion.

The search itself takes assumptions as constraints. Once it has refuted them, each is left out on
trial. A restart search that keeps what it learns decides the trial or, if it cannot, the whole
solver does.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from threading import Event
from typing import NamedTuple

import numpy as np

from turbo_py.backends.cpu.compiled import CompiledModel
from turbo_py.backends.cpu.state import NativeState
from turbo_py.backends.cpu.tasks import (
    Assume,
)
from turbo_py.backends.cpu.worker import Worker, WorkerKind
from turbo_py.backends.results import NO_NODE_LIMIT
from turbo_py.base.columns import Arrays, Ints, Ragged, ints
from turbo_py.base.parameters import parameters
from turbo_py.base.settings import Settings
from turbo_py.base.status import Status
from turbo_py.compile.strategy import plan
from turbo_py.constraints.targets.encoder import Style
from turbo_py.constraints.targets.expander import EmptyDomain
from turbo_py.frontend.decompose import decompose
from turbo_py.model.flatzinc import ASSUME, VARIABLE, Calls, Model
from turbo_py.model.search import Search
from turbo_py.network.literals import Literals
from turbo_py.preprocess import preprocess

#: With one, it gets all the nodes that time allows, which are fewer than this.
MAX_NODES = 2**40


class Core(NamedTuple):
    #: Operands that cannot all be true.
    assumptions: Ints
    minimal: bool


class _Answer(NamedTuple):
    status: Status
    #: If they cannot all hold: some of those that were asked for, which cannot either.
    core: Ints = ints([])


Oracle = Callable[[Ints, int], _Answer]
#: The whole solver: what it shows of a model within so many nodes.
Decider = Callable[[Model, int, Event], Status]


def cores(
    model: Model, settings: Settings, nodes: int, stop: Event, decide: Decider
) -> Iterator[Core]:
    """Ever smaller ones, of a model whose refutation took so many nodes."""
    core = ints(list(model.assumptions))
    yield Core(core, False)
    plain = replace(model, outputs=(), objectives=(), annotations=())
    most = (
        MAX_NODES
        if settings.time_limit
        else max(parameters.assumption_nodes_factor * nodes, parameters.assumption_least_nodes)
    )
    with ExitStack() as stack:
        search, budget = (
            _restart_search(plain, core, stop, stack),
            parameters.assumption_first_nodes,
        )
        if (answer := search(core, max(budget, nodes))).status is Status.UNSATISFIABLE:
            yield Core(core := answer.core, False)
        needed: set[int] = set()
        while budget <= most and (doubtful := [a for a in core.tolist() if a not in needed]):
            for assumption in doubtful:
                if stop.is_set():
                    return
                if len(others := core[core != assumption]) == len(core):
                    continue
                if (answer := search(others, budget)).status is Status.UNKNOWN:
                    answer = _Answer(decide(_assuming(plain, others), budget, stop), others)
                if answer.status is Status.UNSATISFIABLE:
                    yield Core(core := answer.core, False)
                elif answer.status is not Status.UNKNOWN:
                    needed.add(assumption)
            budget *= parameters.assumption_growth
    yield Core(core, needed.issuperset(core.tolist()))


def _assuming(model: Model, assumptions: Ints) -> Model:
    array = Arrays(Ragged(assumptions, ints([len(assumptions)])), ints([0]))
    others = (calls for calls in model.calls if calls.predicate != ASSUME)
    return replace(model, calls=(*others, Calls(ASSUME, (array,), ints([0]))))


def _restart_search(model: Model, assumptions: Ints, stop: Event, stack: ExitStack) -> Oracle:
    if (assumptions == 0).any():
        return lambda asked, _: _Answer(
            Status.UNSATISFIABLE if 0 in asked else Status.UNKNOWN, ints([0])
        )
    if model.continuous:
        return lambda *_: _Answer(Status.UNKNOWN)
    model = _assuming(model, assumptions[:0])
    network, restore = preprocess(decompose(model), assumptions - VARIABLE)
    if network.failed:
        return lambda *_: _Answer(Status.UNSATISFIABLE)
    if not network.finite:
        return lambda *_: _Answer(Status.UNKNOWN)
    strategy = plan(model, Search(), network, restore.names, seed=0, enumerate=False, free=True)
    try:
        compiled = CompiledModel(network, strategy, Style.FREE)
    except EmptyDomain:
        return lambda *_: _Answer(Status.UNSATISFIABLE)
    worker = Worker(WorkerKind.RESTART, compiled.problem, NativeState(NO_NODE_LIMIT), stop)
    stack.callback(worker.close)
    # One that preprocessing has fixed is a bound on a constant, which is 1.
    values = restore(network.lows[None, : network.observed])[0]

    def ask(asked: Ints, nodes: int) -> _Answer:
        names, blamed = restore.names[asked - VARIABLE], np.zeros(len(asked), dtype=bool)
        views = 2 * np.where(names >= 0, names, compiled.lowered.constant)
        bounds = np.where(names >= 0, 1, 2 - values[asked - VARIABLE])
        task = Assume(
            Literals(views, bounds), nodes // parameters.assumption_nodes_per_conflict, core=blamed
        )
        solved = sum(map(len, worker.run(task.packed()))) > 0
        if worker.report["exhausted"] or blamed.any():
            return _Answer(Status.UNSATISFIABLE, asked[blamed])
        return _Answer(Status.SATISFIED if solved else Status.UNKNOWN)

    return ask
