"""Clauses over Booleans: head = (any of the literals).

View 2b says that b is true, and view 2b + 1 that it is false. A clause that must hold has a true
head, and a conjunction has a negative one.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged, batches, first_equal, marked
from turbo_py.constraints.kind import ConstraintKind
from turbo_py.constraints.targets.encoder import Encoder
from turbo_py.constraints.targets.evaluator import Evaluator, Function
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network import terms
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.network import Op

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer


def any_of(net: Builder, views: Ragged, into: Vars | None = None) -> Vars:
    """Whether any literal of a row holds."""
    into = net.extend(len(views), 0, 1) if into is None else into
    net.add(Clauses(2 * into, views).simplified(net))
    return into


def all_of(net: Builder, views: Ragged, into: Vars | None = None) -> Vars:
    into = net.extend(len(views), 0, 1) if into is None else into
    net.add(Clauses(2 * into + 1, views.like(views.values ^ 1)).simplified(net))
    return into


def require(net: Builder, *parts: Ragged | Ints) -> None:
    """In each row, a literal of one of the parts holds."""
    any_of(net, Ragged.beside(*parts), net.constant(1, len(parts[0])))


@dataclass(frozen=True, eq=False, repr=False)
class Clauses(ConstraintKind):
    """In each row, the head holds exactly if one of the literals does."""

    VARIABLES = "heads", "literals"
    JOINS = True

    heads: Ints
    literals: Ragged

    def variables(self) -> list[Ragged | Ints]:
        return [self.heads >> 1, self.literals.like(self.literals.values >> 1)]

    def renamed(self, names: Ints) -> Self:
        views = np.column_stack((2 * names, 2 * names + 1)).ravel()
        return super().renamed(views)

    def oversized(self, magnitudes: Ints) -> Mask:
        return np.zeros(len(self), dtype=bool)

    def repeats(self) -> tuple[Ints, Ints]:
        """For each: the first with the same literals, and the variable that it defines."""
        return first_equal([self.literals], self.heads & 1), self.heads >> 1

    def simplified(self, net: Builder) -> Self:
        """Without fixed literals. Those left with fewer than two become ternary constraints."""
        views = self.literals.values
        value = net.low(views >> 1)
        fixed = value == net.high(views >> 1)
        if not (fixed.any() or (self.literals.sizes < 2).any()):
            return self
        true = marked(self.literals.rows_of(fixed & (value != views & 1)), len(self))
        heads, left = self.heads, self.literals.where(~fixed)
        settled = true | (left.sizes == 0)
        result = (heads[settled] & 1) ^ true[settled]
        known = net.low(heads[settled] >> 1) == net.high(heads[settled] >> 1)
        news = ~known | (net.low(heads[settled] >> 1) != result)
        net.equate((heads[settled] >> 1)[news], net.constants(result[news]))

        single = ~true & (left.sizes == 1)
        head, literal = heads[single], left.take(single).values
        alike = (head ^ literal) & 1 == 0
        net.equate(head[alike] >> 1, literal[alike] >> 1)
        terms.logical_not(net, literal[~alike] >> 1, head[~alike] >> 1)
        return type(self)(heads, left).take(~settled & ~single)

    def expand(self, net: Expander) -> None:
        """min(negative literals) <= max(positive literals), which needs no negation."""
        for batch in batches(self.literals.sizes):
            part = self.take(batch)
            conjunction = part.heads & 1 == 1
            head, views = part.heads[conjunction] >> 1, part.literals.take(conjunction)
            operands, positive = views.values >> 1, views.values & 1 == 0
            operands[positive] = terms.logical_not(net, operands[positive])
            net.fold(Op.MIN, views.like(operands), 1, head)

            head, views = part.heads[~conjunction] >> 1, part.literals.take(~conjunction)
            booleans, positive = views.like(views.values >> 1), views.values & 1 == 0
            gains, losses = booleans.where(positive), booleans.where(~positive)
            mixed = losses.sizes > 0
            net.fold(Op.MAX, gains.take(~mixed), 0, head[~mixed])
            premise = net.fold(Op.MIN, losses.take(mixed), 1)
            net.post(head[mixed], Op.LE, premise, net.fold(Op.MAX, gains.take(mixed), 0))

    def encode(self, net: Encoder) -> None:
        for batch in batches(self.literals.sizes):
            part = self.take(batch)
            views, heads = part.literals, part.heads
            net.any_of(views.sizes, net.literals(views.values), net.literals(heads))
            holds = np.where(heads & 1, net.high(heads >> 1) == 0, net.low(heads >> 1) == 1)
            views, heads = views.take(~holds), heads[~holds]
            net.clause(~net.literals(views.values), net.literals(heads[views.rows]))

    def evaluate(self, net: Evaluator) -> None:
        """At least one literal holds; for a negative head, at most none."""
        views, signs = self.literals, 2 * (self.heads & 1) - 1
        limits = -signs * views.reduce(np.add, of=views.values & 1) - (signs < 0)
        coefficients = signs[views.rows] * (1 - 2 * (views.values & 1))
        booleans = views.like(views.values >> 1)
        net.invariants(Function.AT_MOST, self.heads >> 1, booleans, -limits, coefficients)

    def relax(self, net: Relaxer) -> None:
        net.any_of(Ragged.beside(self.literals, self.heads ^ 1))
        holds = net.low(self.heads >> 1) + net.high(self.heads >> 1) == 2 - 2 * (self.heads & 1)
        views = self.literals.take(~holds)
        net.clause(views.values ^ 1, self.heads[~holds][views.rows])
