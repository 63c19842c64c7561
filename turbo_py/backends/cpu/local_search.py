"""The binding of native/cpu/local/: a network as invariants, and a local search on them."""

import numpy as np
from numpy.typing import NDArray

from turbo_py.base.columns import Ints, Mask, ints, marked
from turbo_py.compile.strategy import Strategy
from turbo_py.constraints.kind import MAX_MAGNITUDE
from turbo_py.constraints.linear.sums import MAX_TOTAL
from turbo_py.constraints.targets.evaluator import Evaluator, Function, Invariants, TooLarge
from turbo_py.native import layout
from turbo_py.native.library import allocated, native
from turbo_py.network.network import Network


class LocalSearch:
    """It may raise TooLarge or EmptyDomain. Its first variables are the network's."""

    def __init__(self, network: Network, strategy: Strategy, seed: int) -> None:
        invariants, *columns = Evaluator(network).finish()
        tables, lows, highs = (np.clip(each, -MAX_MAGNITUDE, MAX_MAGNITUDE) for each in columns)
        _require_exact_totals(invariants, np.maximum(-lows, highs))
        functions, outputs, constants, inputs, coefficients = invariants
        solvable, order = _roles(invariants, lows, highs, strategy.decisions)
        self._arrays: dict[str, NDArray[np.generic]] = {
            "rows": layout.pack_columns(
                layout.INVARIANT,
                function=functions,
                output=outputs,
                constant=constants,
                first_input=inputs.offsets[:-1],
                input_count=inputs.sizes,
            ),
            "inputs": layout.pack_columns(
                layout.TERM, variable=inputs.values, coefficient=coefficients
            ),
            "lows": lows,
            "highs": highs,
            "tables": tables,
            "order": order,
            "solvable": solvable,
        }
        self._struct = layout.pack(
            layout.INVARIANTS,
            **{name: array.ctypes.data for name, array in self._arrays.items()},
            count=len(outputs),
            variable_count=len(lows),
            table_size=len(tables),
        )
        self._address = allocated(native().turbo_local_new(self._struct.ctypes.data, seed % 2**64))
        self._lows, self._highs, self._objective = lows, highs, strategy.objective
        #: The current assignment.
        self.values = np.zeros_like(lows)
        if (view := strategy.objective) >= 0:
            self.values[view // 2] = (highs if view % 2 else lows)[view // 2]
        #: Its inputs and variables.
        self.size = len(inputs.values) + len(lows)
        self._restart()

    def close(self) -> None:
        native().turbo_local_delete(self._address)

    def improve(self, solution: Ints, cutoff: int) -> None:
        """Goes to a solution, and asks that the objective view reach the cutoff."""
        variable, descending = divmod(self._objective, 2)
        low, high = int(self._lows[variable]), int(self._highs[variable])
        bound = min(max(-cutoff if descending else cutoff, low), high)
        (self._highs if descending else self._lows)[variable] = bound
        self.values[: len(solution)] = solution
        self._restart()

    def _restart(self) -> None:
        narrowed = self._objective // 2
        allocated(native().turbo_local_restart(self._address, self.values.ctypes.data, narrowed))

    def run(self, ticks: int) -> tuple[int, int]:
        """Returns the ticks taken, and how many invariants are still violated."""
        counts = ints([ticks, 0])
        arrays = counts.ctypes.data, self.values.ctypes.data
        allocated(native().turbo_local_run(self._address, *arrays))
        return int(counts[0]), int(counts[1])


def _require_exact_totals(invariants: Invariants, magnitudes: Ints) -> None:
    inputs = invariants.inputs
    terms = np.abs(invariants.coefficients, dtype=float) * np.maximum(magnitudes[inputs.values], 1)
    if (inputs.like(terms).reduce(np.add) + np.abs(invariants.constants) > MAX_TOTAL).any():
        raise TooLarge


def _roles(invariants: Invariants, lows: Ints, highs: Ints, decisions: Ints) -> tuple[Mask, Ints]:
    """The variables that an equation may define, and all in the order in which they should be
    moved rather than computed. Of the variables of an equation, the widest comes last."""
    functions, outputs, _, inputs, coefficients = invariants
    count, widths = len(lows), highs - lows
    is_output = marked(outputs, count)
    equations = (functions == Function.EQUAL) & (lows[outputs] == 1)
    # One Boolean of a long sum can seldom make up for the others.
    roomy = (widths[inputs.values] > 1) | (inputs.sizes == 2)[inputs.rows]
    unit = equations[inputs.rows] & (np.abs(coefficients) == 1)
    solvable = marked(inputs.values[unit & roomy], count) & ~is_output
    return solvable, np.lexsort((widths, ~marked(decisions, count), solvable, is_output))
