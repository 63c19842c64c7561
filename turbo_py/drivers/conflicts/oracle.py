"""Whether some members can hold together.

One restart search takes them as assumptions, and keeps its clauses from question to question. What
it leaves open goes to the whole solver, on a model of those members alone.
"""

from collections.abc import Callable
from contextlib import ExitStack
from threading import Event
from typing import NamedTuple

import numpy as np

from turbo_py.backends.cpu.compiled import CompiledModel
from turbo_py.backends.cpu.state import NativeState
from turbo_py.backends.cpu.tasks import Assume
from turbo_py.backends.cpu.worker import Worker, WorkerKind
from turbo_py.backends.results import NO_NODE_LIMIT
from turbo_py.base.columns import Ints, ints
from turbo_py.base.errors import InputError
from turbo_py.base.parameters import parameters
from turbo_py.base.status import Status
from turbo_py.compile.strategy import plan
from turbo_py.constraints.targets.encoder import Style
from turbo_py.constraints.targets.expander import EmptyDomain
from turbo_py.frontend.decompose import decompose
from turbo_py.model.flatzinc import VARIABLE, Model
from turbo_py.model.search import Search
from turbo_py.network.literals import Literals
from turbo_py.preprocess import preprocess

#: The whole solver: what it shows of a model within so many nodes.
Decider = Callable[[Model, int, Event], Status]


class Guarded(NamedTuple):
    """A model in which a member holds if its guard is true."""

    model: Model
    #: The operand of a Boolean variable for each member.
    guards: Ints


class Answer(NamedTuple):
    status: Status
    #: If they cannot all hold: some of those that were asked for, which cannot either.
    core: Ints = ints([])


class Budget(NamedTuple):
    """Of each question."""

    first_nodes: int
    most_nodes: int
    stop: Event
    decide: Decider

    @staticmethod
    def after(nodes: int, stop: Event, decide: Decider, *, is_timed: bool) -> "Budget":
        """For a refutation that took so many. Under a time limit, only that ends a question."""
        most = max(parameters.assumption_nodes_factor * nodes, parameters.assumption_least_nodes)
        first = max(parameters.assumption_first_nodes, 2 * nodes)
        return Budget(first, 2**40 if is_timed else most, stop, decide)

    def steps(self) -> list[int]:
        """The nodes of each attempt."""
        steps = [self.first_nodes]
        while steps[-1] * parameters.assumption_growth <= self.most_nodes:
            steps.append(steps[-1] * parameters.assumption_growth)
        return steps


class Oracle:
    """Members are numbered from 0."""

    def __init__(self, model_of: Callable[[Ints], Model], budget: Budget) -> None:
        self._model_of, self.budget = model_of, budget
        self._search: Callable[[Ints, int], Answer] | None = None
        #: How often the whole solver has answered after the search, since it last could not.
        self._misses = 0
        #: The nodes that the whole solver has been allowed so far.
        self.granted = 0

    def learn_on(self, guarded: Guarded, resources: ExitStack) -> None:
        self._search = _restart_search(guarded, self.budget.stop, resources)

    def ask(self, members: Ints, nodes: int) -> Answer:
        if self.budget.stop.is_set():
            return Answer(Status.UNKNOWN)
        if self._search:
            # If the conflict takes counting, more nodes would only keep the relaxation waiting.
            own = max(nodes >> self._misses, parameters.assumption_first_nodes)
            if (answer := self._search(members, own)).status is not Status.UNKNOWN:
                return answer
        try:
            model = self._model_of(members)
        except InputError:
            # Floats that the other members determine may not be linear without them.
            return Answer(Status.UNKNOWN)
        status = self.budget.decide(model, nodes, self.budget.stop)
        self.granted += nodes
        self._misses = 0 if status is Status.UNKNOWN else self._misses + 1
        return Answer(status, members)

    def insist(self, members: Ints) -> Answer:
        """With ever more nodes."""
        for nodes in self.budget.steps():
            if (answer := self.ask(members, nodes)).status is not Status.UNKNOWN:
                break
        return answer


def _restart_search(
    guarded: Guarded, stop: Event, resources: ExitStack
) -> Callable[[Ints, int], Answer] | None:
    """A refutation that blames no guard is left to the whole solver: see guards.py."""
    model, guards = guarded.model, guarded.guards - VARIABLE
    if model.continuous:
        return None
    network, restore = preprocess(decompose(model), guards)
    if network.failed or not network.finite:
        return None
    strategy = plan(model, Search(), network, restore.names, seed=0, enumerate=False, free=True)
    try:
        compiled = CompiledModel(network, strategy, Style.FREE)
    except EmptyDomain:
        return None
    worker = Worker(WorkerKind.RESTART, compiled.problem, NativeState(NO_NODE_LIMIT), stop)
    resources.callback(worker.close)
    # One that preprocessing has fixed is a bound on a constant, which is 1.
    values, names = restore(network.lows[None, : network.observed])[0], restore.names[guards]
    views = 2 * np.where(names >= 0, names, compiled.lowered.constant)
    bounds = np.where(names >= 0, 1, 2 - values[guards])

    def ask(members: Ints, nodes: int) -> Answer:
        blamed = np.zeros(len(members), dtype=bool)
        conflicts = nodes // parameters.assumption_nodes_per_conflict
        task = Assume(Literals(views[members], bounds[members]), conflicts, core=blamed)
        if sum(map(len, worker.run(task.packed()))):
            return Answer(Status.SATISFIED)
        return Answer(Status.UNSATISFIABLE if blamed.any() else Status.UNKNOWN, members[blamed])

    return ask
