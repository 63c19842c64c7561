"""Finds if-then-else again, which MiniZinc writes as clauses: each case implies an equation."""

from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged, distinct, marked
from turbo_py.constraints.targets.evaluator import Evaluator, Function, Invariants


class _Cases(NamedTuple):
    """Unless another literal of the clause holds, the equation gives the variable its value."""

    variables: Ints
    clauses: Ints
    equations: Ints

    def take(self, which: Ints | Mask) -> "_Cases":
        return _Cases(*(column[which] for column in self))


def define_cases(net: Evaluator) -> None:
    rows = net.rows()
    cases = _candidates(net, rows)
    cases = cases.take(np.argsort(cases.variables, kind="stable"))
    cases = cases.take(_are_exhaustive(net, rows, cases))
    if not len(cases.variables):
        return
    guards, signs = _without(rows, cases.clauses, rows.outputs[cases.equations])
    applies = net.extend(len(guards), 0, 1)
    net.invariants(Function.AT_MOST, applies, guards, 1 - rows.constants[cases.clauses], -signs)

    equations = rows.inputs.take(cases.equations)
    is_own = equations.values == cases.variables[equations.rows]
    factors = -rows.inputs.like(rows.coefficients).take(cases.equations).values[is_own]
    terms, coefficients = _without(rows, cases.equations, cases.variables)
    values = net.sums(
        terms, coefficients * factors[terms.rows], rows.constants[cases.equations] * factors
    )

    variables = distinct(cases.variables)
    options = Ragged(values, np.bincount(np.searchsorted(variables, cases.variables)))
    indices = net.extend(len(variables), 0, options.sizes - 1)
    net.invariants(Function.SUM, indices, options.like(applies), 0, options.positions)
    net.invariants(Function.ELEMENT, variables, Ragged.beside(indices, options), optional=True)


def _without(rows: Invariants, which: Ints, omitted: Ints) -> tuple[Ragged, Ints]:
    """The inputs of some rows, each less one variable; and their coefficients."""
    inputs = rows.inputs.take(which)
    kept = inputs.values != omitted[inputs.rows]
    return inputs.where(kept), rows.inputs.like(rows.coefficients).take(which).values[kept]


def _candidates(net: Evaluator, rows: Invariants) -> _Cases:
    inputs, x, a = rows.inputs, rows.inputs.values, rows.coefficients
    is_literal = (net.low(x) == 0) & (net.high(x) == 1) & (np.abs(a) == 1)
    is_clause = (rows.functions == Function.AT_MOST) & (net.low(rows.outputs) == 1)
    is_clause &= (inputs.where(~is_literal).sizes == 0) & (
        rows.constants + inputs.where(a > 0).sizes == 1
    )
    equation_of = np.full(net.variable_count, -1)
    equations = np.flatnonzero(rows.functions == Function.EQUAL)
    equation_of[rows.outputs[equations]] = equations
    places = np.flatnonzero(is_clause[inputs.rows] & (a < 0) & (equation_of[x] >= 0))
    equations = equation_of[x[places]]
    terms = inputs.take(equations)
    is_unit = np.abs(inputs.like(a).take(equations).values) == 1
    cases = _Cases(terms.values, inputs.rows[places][terms.rows], equations[terms.rows])
    return cases.take(is_unit & ~marked(rows.outputs, net.variable_count)[terms.values])


def _are_exhaustive(net: Evaluator, rows: Invariants, cases: _Cases) -> Mask:
    """Whether a variable's cases look like the leaves of a decision tree: one more than there are
    conditions, each of which is met both ways."""
    guards, signs = _without(rows, cases.clauses, rows.outputs[cases.equations])
    tests = cases.variables[guards.rows] << 32 | guards.values
    conditions, branches = (
        np.bincount(each >> 32, minlength=net.variable_count)[cases.variables]
        for each in (distinct(tests), distinct(2 * tests + (signs > 0)) >> 1)
    )
    counts = np.bincount(cases.variables)[cases.variables]
    return (counts == conditions + 1) & (branches == 2 * conditions) & (counts > 1)
