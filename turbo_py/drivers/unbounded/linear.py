"""A network in which unbounded variables stand only in sums, and those sums as rows."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from turbo_py.base.columns import LIMIT, Ints, Mask, Ragged, ints
from turbo_py.constraints.kind import Global
from turbo_py.constraints.linear import clauses
from turbo_py.constraints.linear.sums import Sums
from turbo_py.constraints.targets.expander import Expander
from turbo_py.drivers.unbounded.equations import Terms
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.network import Network, Op
from turbo_py.network.rows import LinearRows
from turbo_py.preprocess.propagate import propagate

_NONE = Ragged(ints([]), ints([]))
_TANGENTS = 0, *(sign * 16**power for power in range(4) for sign in (1, -1))


def without_open_globals(network: Network) -> Network:
    """A copy, in which each global that has an unbounded variable is expanded."""
    result, opened = network.copy(), []
    for place, table in enumerate(network.tables):
        if isinstance(table, Global) and (rows := _are_open(table.scopes(), network)).any():
            result.tables[place] = table.take(~rows)
            opened.append(table.take(rows))
    if opened:
        result.tables = [table for table in result.tables if len(table)]
        Expander(network).expand_into(result, opened)
    if not result.failed:
        propagate(result)
    return result


def linearised(network: Network) -> Network:
    """For one without open globals. It is a relaxation, which lacks the products of an unbounded
    variable and another, and the divisions by a variable. The old variables determine the new."""
    op, x, y, z = network.constraints
    opened = network.open_ended[x] | network.open_ended[y] | network.open_ended[z]
    result = replace(network.copy(), constraints=network.constraints.take(~opened))
    net = Builder(network.lows, network.highs)
    for each, rule in _RULES.items():
        if (rows := opened & (op == each)).any():
            rule(net, x[rows], y[rows], z[rows])
    net.add_to(result)
    return result


def open_sums(network: Network) -> tuple[Sums, Network]:
    """Those with an unbounded variable, and a copy of the network without them."""
    rest, empty = network.copy(), Sums(ints([]), ints([]) > 0, _NONE, _NONE, ints([]))
    sums = next((table for table in network.tables if isinstance(table, Sums)), empty)
    rows = _are_open(sums.terms, network)
    others = (sums.take(~rows) if table is sums else table for table in network.tables)
    rest.tables = [table for table in others if len(table)]
    return sums.take(rows), rest


def as_rows(sums: Sums, network: Network) -> tuple[LinearRows, Mask]:
    """And whether each row must hold. A comparison that is false is turned around."""
    denied = (network.highs[sums.holds] == 0) & ~sums.equal
    signs = 1 - 2 * denied
    a = sums.coefficients.values * signs[sums.terms.rows]
    rows = LinearRows(sums.terms, a, sums.limits * signs - denied, sums.equal)
    return rows, denied | (network.lows[sums.holds] == 1)


def terms_of(rows: LinearRows, wanted: Mask) -> list[Terms]:
    """In Python's integers, and only of the variables that are wanted."""
    rows = rows.where(wanted[rows.columns.values])
    totals: list[Terms] = [defaultdict(int) for _ in range(len(rows))]
    columns = rows.columns.rows, rows.columns.values, rows.coefficients
    for row, x, a in zip(*(column.tolist() for column in columns), strict=True):
        totals[row][x] += a
    return [{x: a for x, a in terms.items() if a} for terms in totals]


def totals(rows: LinearRows, values: np.ndarray) -> np.ndarray:
    """The sum of each, in Python's integers."""
    result = np.zeros(len(rows), dtype=object)
    products = rows.coefficients.astype(object) * values[rows.columns.values].astype(object)
    np.add.at(result, rows.columns.rows, products)
    return result


def _are_open(scopes: Ragged, network: Network) -> Mask:
    return scopes.where(network.open_ended[scopes.values]).sizes > 0


def _test(net: Builder, op: Op, *terms: tuple[Ints | int, Vars], holds: Vars | None = None) -> Vars:
    """Whether the terms add up to 0, or to at most 0. It stays a sum, however short."""
    x = Ragged.of_matrix(np.column_stack([variables for _, variables in terms]))
    a = np.column_stack([np.broadcast_to(factor, len(x)) for factor, _ in terms]).ravel()
    holds = net.extend(len(x), 0, 1) if holds is None else holds
    x, a = x.where(a != 0), a[a != 0]
    net.add(Sums(holds, np.full(len(x), op is Op.EQ), x, x.like(a), np.zeros_like(holds)))
    return holds


def _require(net: Builder, op: Op, *terms: tuple[Ints | int, Vars]) -> None:
    _test(net, op, *terms, holds=net.constant(1, len(terms[0][1])))


def _is_fixed(net: Builder, x: Vars) -> Mask:
    return (net.low(x) == net.high(x)) & (np.abs(net.low(x)) <= LIMIT)


def _add(net: Builder, x: Vars, y: Vars, z: Vars) -> None:
    _require(net, Op.EQ, (1, y), (1, z), (-1, x))


def _multiply(net: Builder, x: Vars, y: Vars, z: Vars) -> None:
    """By a constant or a Boolean. A square lies above its tangents."""
    square, root = x[y == z], y[y == z]
    for k in _TANGENTS if square.size else ():
        _require(net, Op.LE, (2 * k, root), (-1, square), (-k * k, net.constant(1, len(root))))
    boolean = (net.low(y) >= 0) & (net.high(y) <= 1)
    y, z = np.where((_is_fixed(net, y) | boolean) & ~_is_fixed(net, z), (z, y), (y, z))
    scaled = _is_fixed(net, z)
    _require(net, Op.EQ, (net.low(z[scaled]), y[scaled]), (-1, x[scaled]))
    x, y, z = np.stack((x, y, z))[:, (net.low(z) == 0) & (net.high(z) == 1)]
    clauses.require(net, 2 * z + 1, 2 * _test(net, Op.EQ, (1, x), (-1, y)))
    clauses.require(net, 2 * z, 2 * _test(net, Op.EQ, (1, x)))


def _divide(net: Builder, quotient: Vars, y: Vars, z: Vars, remainder: Vars) -> None:
    """By a constant. The remainder has the sign of y."""
    rows = _is_fixed(net, z)
    quotient, y, divisor, remainder = quotient[rows], y[rows], net.low(z[rows]), remainder[rows]
    net.narrow(remainder, 1 - np.abs(divisor), np.abs(divisor) - 1)
    _require(net, Op.EQ, (divisor, quotient), (1, remainder), (-1, y))
    for sign in (1, -1):
        dividend, rest = (_test(net, Op.LE, (sign, each)) for each in (y, remainder))
        clauses.require(net, 2 * dividend + 1, 2 * rest)


def _extreme(sign: int, net: Builder, x: Vars, y: Vars, z: Vars) -> None:
    for operand in (y, z):
        _require(net, Op.LE, (sign, operand), (-sign, x))
    clauses.require(net, *(2 * _test(net, Op.LE, (sign, x), (-sign, each)) for each in (y, z)))


_RULES: dict[Op, Callable[[Builder, Vars, Vars, Vars], object]] = {
    Op.ADD: _add,
    Op.MUL: _multiply,
    Op.DIV: lambda net, x, y, z: _divide(net, x, y, z, net.extend(len(x))),
    Op.MOD: lambda net, x, y, z: _divide(net, net.extend(len(x)), y, z, x),
    Op.MIN: partial(_extreme, -1),
    Op.MAX: partial(_extreme, 1),
    Op.EQ: lambda net, x, y, z: _test(net, Op.EQ, (1, y), (-1, z), holds=x),
    Op.LE: lambda net, x, y, z: _test(net, Op.LE, (1, y), (-1, z), holds=x),
}
