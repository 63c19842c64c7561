"""The binding of native/cpu/local/: a local search on a graph of invariants."""

from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Ints
from turbo_py.base.views import View
from turbo_py.compile.invariants import InvariantGraph
from turbo_py.native.library import allocated, native
from turbo_py.native.structs import Struct, structs_of


class Walk(NamedTuple):
    ticks: int
    #: The invariants that are still violated.
    violations: int


class LocalSearch:
    def __init__(self, graph: InvariantGraph, objective: View | None, seed: int) -> None:
        """It changes the objective's bound in the graph."""
        functions, outputs, constants, inputs, coefficients = graph.invariants
        rows = structs_of(
            "Invariant",
            function=functions,
            output=outputs,
            constant=constants,
            first_input=inputs.offsets[:-1],
            input_count=inputs.sizes,
        )
        self._packed = Struct(
            "Invariants",
            rows=rows,
            inputs=structs_of("Term", variable=inputs.values, coefficient=coefficients),
            lows=graph.lows,
            highs=graph.highs,
            tables=graph.tables,
            order=graph.order,
            solvable=graph.solvable,
            count=len(outputs),
            variable_count=len(graph.lows),
            table_size=len(graph.tables),
        )
        self._address = allocated(native().turbo_local_new(self._packed, seed % 2**64))
        self._graph, self._objective = graph, objective
        #: The current assignment.
        self.values = np.zeros_like(graph.lows)
        if objective:
            self.values[objective.variable] = self._worst_ends(objective)[objective.variable]
        #: Its inputs and variables.
        self.size = len(inputs.values) + len(graph.lows)
        self._restart()

    def close(self) -> None:
        native().turbo_local_delete(self._address)

    def improve(self, solution: Ints, cutoff: int) -> None:
        """Goes to a solution, and asks that the objective view reach the cutoff."""
        assert self._objective
        variable = self._objective.variable
        low, high = int(self._graph.lows[variable]), int(self._graph.highs[variable])
        bound = min(max(self._objective.sign * cutoff, low), high)
        self._worst_ends(self._objective)[variable] = bound
        self.values[: len(solution)] = solution
        self._restart()

    def run(self, ticks: int) -> Walk:
        walk = Struct("Walk", values=self.values, ticks=ticks)
        allocated(native().turbo_local_run(self._address, walk))
        return Walk(walk["ticks"], walk["violations"])

    def _worst_ends(self, objective: View) -> Ints:
        return self._graph.highs if objective.negated else self._graph.lows

    def _restart(self) -> None:
        narrowed = self._objective.variable if self._objective else -1
        allocated(native().turbo_local_restart(self._address, self.values, narrowed))
