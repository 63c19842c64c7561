"""The FlatZinc builtins in terms of the `tc` rules, sums and clauses.

A rule gets all the calls of its predicate at once, a column for each argument. By the kinds in
model/signatures.py, a column is variables, constants, rows of either, or sets.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from turbo_py.base.columns import Ints, Ragged, Sets
from turbo_py.constraints.linear import clauses, membership, sums
from turbo_py.frontend.decompose.element import element
from turbo_py.frontend.decompose.power import power
from turbo_py.network import terms
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.network import Op

Rule = TypeVar("Rule", bound=Callable[..., object])

#: A rule for `p_reif` also serves `p`, with `holds` fixed to true.
BUILTINS: dict[str, Callable[..., object]] = {}


def builtin(*names: str) -> Callable[[Rule], Rule]:
    def register(rule: Rule) -> Rule:
        BUILTINS.update(dict.fromkeys(names, rule))
        return rule

    return register


def _operator(op: Op, net: Builder, x: Vars, y: Vars, result: Vars) -> None:
    net.post(result, op, x, y)


builtin("int_plus")(partial(_operator, Op.ADD))
builtin("int_times")(partial(_operator, Op.MUL))
builtin("int_div")(partial(_operator, Op.DIV))
builtin("int_mod")(partial(_operator, Op.MOD))
builtin("int_min")(partial(_operator, Op.MIN))
builtin("int_max")(partial(_operator, Op.MAX))
builtin("int_eq_reif")(partial(_operator, Op.EQ))
builtin("int_le_reif")(partial(_operator, Op.LE))
builtin("int_ne_reif")(terms.not_equal)
builtin("int_lt_reif", "bool_lt_reif")(terms.less)
builtin("int_abs")(terms.absolute)
builtin("int_pow")(power)
builtin("bool2int")(Builder.equate)
builtin("bool_not")(terms.logical_not)
builtin("bool_and")(terms.conjunction)
builtin("bool_or")(terms.disjunction)
builtin("bool_le_reif")(terms.implication)
builtin("bool_eq_reif")(terms.equivalence)
builtin("set_in")(membership.restrict)
builtin("array_int_element", "array_bool_element")(element)
builtin("array_var_int_element", "array_var_int_element_nonshifted")(element)
builtin("array_var_bool_element", "array_var_bool_element_nonshifted")(element)


@builtin("int_ne")
def _differ(net: Builder, x: Vars, y: Vars) -> None:
    net.post(net.constant(0, len(x)), Op.EQ, x, y)


@builtin("bool_xor")
def _xor(net: Builder, x: Vars, y: Vars, result: Vars | None = None) -> None:
    terms.exclusive_or(net, x, y, net.constant(1, len(x)) if result is None else result)


@builtin("int_pow_fixed")
def _power_fixed(net: Builder, base: Vars, exponent: Ints, result: Vars) -> None:
    power(net, base, net.constants(exponent), result)


@builtin("set_in_reif")
def _member(net: Builder, x: Vars, sets: Sets, holds: Vars) -> None:
    membership.member(net, x, sets, holds)


@builtin("int_lin_eq_reif")
def _linear_eq(net: Builder, a: Ragged, xs: Ragged, limit: Ints, holds: Vars) -> None:
    sums.compare(net, Op.EQ, a, xs.values, limit, holds)


@builtin("int_lin_le_reif", "bool_lin_le_reif")
def _linear_le(net: Builder, a: Ragged, xs: Ragged, limit: Ints, holds: Vars) -> None:
    sums.compare(net, Op.LE, a, xs.values, limit, holds)


@builtin("int_lin_ne")
def _linear_differs(net: Builder, a: Ragged, xs: Ragged, limit: Ints) -> None:
    sums.compare(net, Op.EQ, a, xs.values, limit, net.constant(0, len(limit)))


@builtin("int_lin_ne_reif")
def _linear_ne(net: Builder, a: Ragged, xs: Ragged, limit: Ints, holds: Vars) -> None:
    terms.logical_not(net, sums.compare(net, Op.EQ, a, xs.values, limit), holds)


@builtin("bool_lin_eq")
def _weighted_count(net: Builder, a: Ragged, xs: Ragged, total: Vars) -> None:
    sums.bind(net, Op.EQ, a, xs.values, total)


@builtin("array_bool_and")
def _all(net: Builder, xs: Ragged, result: Vars) -> None:
    clauses.all_of(net, xs.like(2 * xs.values), result)


@builtin("fzn_assume")
def _assume(net: Builder, xs: Ragged) -> None:
    net.equate(xs.values, net.constant(1, len(xs.values)))


@builtin("array_bool_or")
def _any(net: Builder, xs: Ragged, result: Vars) -> None:
    clauses.any_of(net, xs.like(2 * xs.values), result)


@builtin("bool_clause_reif")
def _clause(net: Builder, positive: Ragged, negative: Ragged, holds: Vars) -> None:
    views = positive.like(2 * positive.values), negative.like(2 * negative.values + 1)
    clauses.any_of(net, Ragged.beside(*views), holds)


@builtin("array_bool_xor")
def _odd(net: Builder, xs: Ragged) -> None:
    # A chain of n equivalences is true when an even number of its operands are false.
    net.fold(Op.EQ, xs, 1, net.constants(xs.sizes % 2))


def _extreme(op: Op, net: Builder, result: Vars, xs: Ragged) -> None:
    net.narrow(result[xs.sizes == 0], 1, 0)
    net.fold(op, xs, 0, result)


builtin("array_int_minimum")(partial(_extreme, Op.MIN))
builtin("array_int_maximum")(partial(_extreme, Op.MAX))
