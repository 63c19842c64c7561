"""Lowers a network for the CPU: into clauses, sums, disequalities, propagators, and the rest.

The network's variables keep their numbers. They determine those of the encodings, which follow.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from turbo_py.base.columns import Ints, Ragged, bits_for, ints
from turbo_py.compile.cpu.channels import add_channels
from turbo_py.compile.cpu.machines import add_machines
from turbo_py.compile.cpu.ternaries import lower_ternaries
from turbo_py.constraints.kind import kinds_in
from turbo_py.constraints.targets.encoder import Encoder, Inequalities, Rows, Style
from turbo_py.constraints.targets.expander import EmptyDomain
from turbo_py.network.literals import Indicators, Literals
from turbo_py.network.network import Constraints, Network


@dataclass(frozen=True, eq=False, repr=False)
class Lowered:
    """A network as the tables of the CPU's propagators."""

    store: Ints
    bits: int
    #: No literal of these is true or false in the store.
    clauses: Rows
    #: In each row, at most one literal holds.
    at_most_ones: Rows
    sums: Inequalities
    #: Rows (x, y, k) for x != y + k.
    disequalities: Ints
    #: As Encoder.natives describes it.
    natives: Ints
    rest: Constraints
    indicators: Indicators
    #: A variable that is fixed.
    constant: int

    @property
    def variable_count(self) -> int:
        return len(self.store) // 2

    @property
    def size(self) -> int:
        """About as many as the ternary constraints that would say as much."""
        return len(self.clauses.views) // 6 + len(self.sums.views.values) // 2 + self.rest.size

    def extended(self, spares: int, most: int, clauses: Sequence[Rows] = ()) -> "Lowered":
        """With more variables, each from 0 to `most`, and more clauses."""
        store = np.append(self.store, np.tile([0, -most], spares))
        if not clauses:
            return replace(self, store=store)
        parts = [self.clauses, *(each.open_in(store) for each in clauses)]
        return replace(self, store=store, clauses=_joined(parts, self.bits))


def lower(network: Network, style: Style, without: Collection[str] = ()) -> Lowered | None:
    """None if an encoding shows that there is no solution."""
    net = Encoder(network, style, without)
    constant = int(net.constant(1, 1)[0])
    try:
        rest = _encode(net)
    except EmptyDomain:
        return None
    store = net.store()
    bits = bits_for(store)
    open_clauses = [net.clauses.pop(0).open_in(store) for _ in range(len(net.clauses))]
    at_most_ones = [rows._replace(bounds=_within(store, rows)) for rows in net.at_most_ones]
    return Lowered(
        store,
        bits,
        _joined(open_clauses, bits),
        _joined(at_most_ones, bits),
        _joined_sums(net.inequalities, store),
        np.concatenate(net.disequalities),
        np.concatenate(net.natives),
        rest,
        net.indicators,
        constant,
    )


def _encode(net: Encoder) -> Constraints:
    """Returns the constraints that are left to the interval rules."""
    own = lower_ternaries(net, net.source.constraints)
    for table in sorted(kinds_in(net.source), key=lambda each: each.ENCODED_LAST):
        net.add(table)
    rest = Constraints(*map(np.append, own, lower_ternaries(net, net.take_ternaries())))
    if net.style is Style.FREE:
        add_machines(net)
        add_channels(net, rest)
    return rest


def _within(store: Ints, rows: Rows) -> Ints:
    return np.clip(rows.bounds, store[rows.views], 1 - store[rows.views ^ 1])


def _joined(parts: list[Rows], bits: int) -> Rows:
    kinds = "int32", "int32", f"int{bits}"
    columns = ([np.empty(0, kind), *(part[n] for part in parts)] for n, kind in enumerate(kinds))
    return Rows(*(np.concatenate(each, dtype=each[0].dtype) for each in columns))


def _joined_sums(parts: list[Inequalities], store: Ints) -> Inequalities:
    columns = [
        [p.guards.view, p.guards.bound, p.views.values, p.views.sizes, *p[2:]] for p in parts
    ]
    parts.clear()
    guard, bound, views, sizes, coefficients, limits = (
        np.concatenate([ints([]), *(each.pop(0) for each in columns)]) for _ in range(6)
    )
    bound = np.clip(bound, store[guard], 1 - store[guard ^ 1])
    return Inequalities(Literals(guard, bound), Ragged(views, sizes), coefficients, limits)
