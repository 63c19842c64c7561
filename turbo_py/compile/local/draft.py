"""A local model while its structures are being recognised."""

from collections.abc import Iterable
from enum import IntEnum
from typing import TypeVar

import numpy as np

from turbo_py.base.columns import Ints, Ragged, ints
from turbo_py.compile.local.graph import LOWER, Graph, orient
from turbo_py.compile.strategy import Strategy
from turbo_py.constraints.targets.evaluator import Evaluator
from turbo_py.network.network import ConstraintTable

Table = TypeVar("Table", bound=ConstraintTable)


class Owner(IntEnum):
    """Who sets a source. As in native/local/graph.h."""

    NOBODY = 0
    VALUE_MOVES = 1
    ROUTES = 2
    SCHEDULE = 3
    PACKING = 4


class Draft:
    def __init__(self, net: Evaluator, strategy: Strategy) -> None:
        self.net, self.decisions = net, strategy.decisions
        self.net.add_source()
        self.cost = int(self.net.constant(0, 1)[0])
        if objective := strategy.objective:
            terms = Ragged.beside(ints([objective.variable]))
            self.cost = int(self.net.sums(terms, ints([-objective.sign]))[0])
        #: For each source of a structure: that, and its stop, task or rectangle, or -1.
        self.owners: dict[int, tuple[Owner, int]] = {}
        #: The invariants that a structure keeps true.
        self.absorbed: list[int] = []
        #: Variables that must stay defined.
        self.late = ints([])
        #: For the sources that should not start as near 0 as they can.
        self.first_values: dict[int, int] = {}
        #: What has been recognised, for the log.
        self.findings: list[str] = []

    def graph(self, sources: Iterable[int] = ()) -> Graph:
        """As it would be with these sources too."""
        return orient(self.net, ints([*self.owners, *sources]), self.decisions, self.late)

    def objective_polarities(self, graph: Graph) -> Ints:
        return graph.polarities(LOWER * (np.arange(len(graph)) == self.cost))

    def is_fixed(self, variable: int) -> bool:
        return bool(self.net.low(ints(variable)) == self.net.high(ints(variable)))

    def own(self, variable: int, owner: Owner, item: int) -> int:
        """Returns the variable, or -1 if it is none or fixed."""
        if variable < 0 or self.is_fixed(variable):
            return -1
        self.owners.setdefault(variable, (owner, item))
        return variable

    def own_all(self, variables: Ints, owner: Owner) -> Ints:
        """One for each item."""
        return ints([self.own(x, owner, item) for item, x in enumerate(variables.tolist())])

    def overrun(self, owner: Owner) -> int:
        """A source that is violated by whatever the structure sets it to."""
        variable = int(self.net.extend(1, 0, 0)[0])
        self.owners[variable] = owner, -1
        return variable

    def deferred(self, kind: type[Table]) -> list[Table]:
        """Each constraint of this kind that no structure has taken, as a table of its own."""
        return [each for each in self.net.deferred if isinstance(each, kind)]

    def take(self, table: ConstraintTable) -> None:
        self.net.deferred.remove(table)
