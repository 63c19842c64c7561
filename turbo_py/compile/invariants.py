"""A network as invariants, which is what the local search evaluates."""

from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Ints, Mask, marked
from turbo_py.constraints.kind import MAX_MAGNITUDE
from turbo_py.constraints.linear.sums import MAX_TOTAL
from turbo_py.constraints.targets.evaluator import Evaluator, Function, Invariants, TooLarge
from turbo_py.network.network import Network


class InvariantGraph(NamedTuple):
    """Its first variables are the network's."""

    invariants: Invariants
    #: The constant arrays that the invariants index, end to end.
    tables: Ints
    lows: Ints
    highs: Ints
    #: The variables that an equation may define.
    solvable: Mask
    #: All variables, in the order in which they should be moved rather than computed.
    order: Ints


def compile_invariants(network: Network, decisions: Ints) -> InvariantGraph:
    """It may raise TooLarge or EmptyDomain."""
    invariants, *columns = Evaluator(network).finish()
    tables, lows, highs = (np.clip(each, -MAX_MAGNITUDE, MAX_MAGNITUDE) for each in columns)
    _require_exact_totals(invariants, np.maximum(-lows, highs))
    solvable, order = _roles(invariants, lows, highs, decisions)
    return InvariantGraph(invariants, tables, lows, highs, solvable, order)


def _require_exact_totals(invariants: Invariants, magnitudes: Ints) -> None:
    inputs = invariants.inputs
    terms = np.abs(invariants.coefficients, dtype=float) * np.maximum(magnitudes[inputs.values], 1)
    if (inputs.like(terms).reduce(np.add) + np.abs(invariants.constants) > MAX_TOTAL).any():
        raise TooLarge


def _roles(invariants: Invariants, lows: Ints, highs: Ints, decisions: Ints) -> tuple[Mask, Ints]:
    """The last two fields of the graph. Of the variables of an equation, the widest comes last."""
    functions, outputs, _, inputs, coefficients = invariants
    count, widths = len(lows), highs - lows
    is_output = marked(outputs, count)
    equations = (functions == Function.EQUAL) & (lows[outputs] == 1)
    # One Boolean of a long sum can seldom make up for the others.
    roomy = (widths[inputs.values] > 1) | (inputs.sizes == 2)[inputs.rows]
    unit = equations[inputs.rows] & (np.abs(coefficients) == 1)
    solvable = marked(inputs.values[unit & roomy], count) & ~is_output
    return solvable, np.lexsort((widths, ~marked(decisions, count), solvable, is_output))
