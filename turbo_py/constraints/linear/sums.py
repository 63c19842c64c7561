"""Linear constraints: holds = (the sum of coefficients * terms is, or is at most, the limit)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from turbo_py.base.columns import (
    LIMIT,
    Ints,
    Mask,
    Ragged,
    batches,
    cheapest,
    first_equal,
    marked,
    run_starts,
)
from turbo_py.base.parameters import parameters
from turbo_py.constraints.kind import ConstraintKind
from turbo_py.constraints.linear import clauses
from turbo_py.constraints.linear.subsums import (
    Linear,
    totals,
    with_named_pairs,
    with_partial_sums,
)
from turbo_py.constraints.targets.encoder import Encoder, Style, shifts_among
from turbo_py.constraints.targets.evaluator import Evaluator, Function
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.literals import true
from turbo_py.network.network import Op

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer

#: A sum stays whole while all its terms together are within this.
MAX_TOTAL = 2.0**59


def compare(
    net: Builder, op: Op, coefficients: Ragged, x: Vars, limit: Ints, into: Vars | None = None
) -> Vars:
    """Whether the sum of coefficients * x is equal to (EQ) or at most (LE) the limit."""
    holds = net.extend(len(limit), 0, 1) if into is None else into
    equal = np.full(len(limit), op is Op.EQ)
    net.add(Sums(holds, equal, coefficients.like(x), coefficients, limit).normalised(net))
    return holds


def require(net: Builder, op: Op, coefficients: Ragged, x: Vars, limit: Ints) -> None:
    compare(net, op, coefficients, x, limit, net.constant(1, len(limit)))


def bind(net: Builder, op: Op, coefficients: Ragged, x: Vars, totals: Vars) -> None:
    """Each sum is equal to, or at most, a variable."""
    a = Ragged.beside(coefficients, np.full(len(totals), -1))
    require(net, op, a, Ragged.beside(coefficients.like(x), totals).values, np.zeros_like(totals))


def overruns(start: Vars, duration: Vars, later: Vars) -> tuple[Ragged, Vars]:
    """The coefficients and the terms of start + duration - later."""
    signs = Ragged.of_matrix(np.tile([1, 1, -1], (len(start), 1)))
    return signs, np.column_stack((start, duration, later)).ravel()


def precedes(net: Builder, start: Vars, duration: Vars, later: Vars) -> Vars:
    """Whether start + duration <= later."""
    return compare(net, Op.LE, *overruns(start, duration, later), np.zeros_like(start))


@dataclass(frozen=True, eq=False, repr=False)
class Sums(ConstraintKind):
    """Unless that could overflow, a row's variables are unfixed, different and in order."""

    VARIABLES = "holds", "terms"
    JOINS = True

    holds: Vars
    equal: Mask
    terms: Ragged
    coefficients: Ragged
    limits: Ints

    def oversized(self, magnitudes: Ints) -> Mask:
        largest = magnitudes[self.terms.values] * np.abs(self.coefficients.values, dtype=float)
        return self.terms.like(largest).reduce(np.add) + np.abs(self.limits) > MAX_TOTAL

    def repeats(self) -> tuple[Ints, Ints]:
        """For each: the first with the same comparison, and the variable that it defines."""
        return first_equal([self.terms, self.coefficients], self.limits, self.equal), self.holds

    def simplified(self, net: Builder) -> Self:
        x = self.terms.values
        stale = np.append(False, x[1:] <= x[:-1])[: len(x)]
        stale[self.terms.offsets[:-1]] = False
        stale = marked(self.terms.rows_of(stale | (net.low(x) == net.high(x))), len(self))
        rows = np.flatnonzero(stale)
        fresh = [
            self.take(rows[batch]).normalised(net) for batch in batches(self.terms.sizes[rows])
        ]
        return self.take(~stale).joined(fresh) if fresh else self

    def normalised(self, net: Builder) -> Self:
        """Those that are one ternary constraint, or a clause, are posted as that."""
        self = self._collected(net)._divided()
        a, x = self.coefficients, self.terms.values
        short = (a.sizes < 2) | (shifts_among(a, x, self.limits)[0] & (self.limits == 0))
        if short.any():
            self.take(short)._compare_directly(net)
        clause = ~short & self._is_clause(net)
        if clause.any():
            # It fails only if every gain is 1 and every loss is 0.
            views = a.like(2 * x + (a.values > 0)).take(clause)
            clauses.any_of(net, views, self.holds[clause])
        return self.take(~short & ~clause) if short.any() or clause.any() else self

    def _collected(self, net: Builder) -> Self:
        """Moves constants to the limit, adds up repeated variables, and sorts terms by variable.
        A row in which that might overflow only loses its zeros."""
        rows, a, x = self.terms.rows, self.coefficients.values, self.terms.values
        value = net.low(x)
        fixed = value == net.high(x)
        keys = rows * (x.max(initial=0) + 1) + x
        order = np.argsort(keys, kind="stable")
        starts = run_starts(keys[order])
        if starts.all() and a.all() and not fixed.any():
            terms = self.terms.like(x[order])
            return replace(self, terms=terms, coefficients=terms.like(a[order]))

        magnitude = np.abs(a) * np.where(fixed, np.abs(value), 1).astype(float)
        safe = (np.bincount(rows, magnitude, len(self)) + np.abs(self.limits) < LIMIT / 2)[rows]
        moved = fixed & safe
        limits = self.limits - self.terms.like(np.where(moved, a * value, 0)).reduce(np.add)
        a, x = np.where(moved, 0, a)[order], x[order]
        first = np.flatnonzero(starts | ~safe)
        a = np.add.reduceat(a, first)
        kept = first[a != 0]
        terms = Ragged(x[kept], np.bincount(rows[kept], minlength=len(self)))
        return replace(self, terms=terms, coefficients=terms.like(a[a != 0]), limits=limits)

    def _divided(self) -> Self:
        """By each row's common factor. An equation left with a remainder becomes 0 = 1."""
        a = self.coefficients
        magnitudes = a.like(np.abs(a.values))
        if (magnitudes.reduce(np.minimum) <= 1).all():
            return self
        factor = np.maximum(magnitudes.reduce(np.gcd), 1)
        possible = (self.limits % factor == 0) | ~self.equal
        kept = possible[a.rows]
        return replace(
            self,
            terms=self.terms.where(kept),
            coefficients=a.like(a.values // factor[a.rows]).where(kept),
            limits=np.where(possible, self.limits // factor, 1),
        )

    def _is_clause(self, net: Builder) -> Mask:
        a, x = self.coefficients, self.terms.values
        most = a.like(np.maximum(a.values, 0)).reduce(np.add)
        step = a.like(np.abs(a.values)).reduce(np.minimum)
        tight = ~self.equal & (most - step <= self.limits) & (self.limits < most)
        if not tight.any():
            return tight
        odd = (net.low(x) != 0) | (net.high(x) != 1) | (np.abs(a.values) >= 2**31)
        return tight & (a.where(odd).sizes == 0)

    def _compare_directly(self, net: Builder) -> None:
        """For rows with at most one variable on either side."""
        gain = self.coefficients.values > 0
        gains, losses = self.terms.where(gain), self.terms.where(~gain)
        left = net.constants(np.where(losses.sizes > 0, -self.limits, 0))
        right = net.constants(self.limits)
        left[gains.sizes > 0], right[losses.sizes > 0] = gains.values, losses.values
        self._post(net, left, right, np.ones(len(self), dtype=bool))

    def _post(self, net: Builder, left: Vars, right: Vars, wanted: Mask) -> None:
        for op, rows in ((Op.EQ, wanted & self.equal), (Op.LE, wanted & ~self.equal)):
            net.post(self.holds[rows], op, left[rows], right[rows])

    @property
    def _linear(self) -> Linear:
        return Linear(self.terms, self.coefficients)

    def expand(self, net: Expander) -> None:
        """Two balanced sums with positive coefficients, compared. Terms with one coefficient are
        added up first, and scaled once."""
        for batch in batches(self.terms.sizes):
            part = self.take(batch)
            groups, a, rows = part._linear.grouped(2)
            x, scaled = net.fold(Op.ADD, groups, 0), np.abs(a) > 1
            x[scaled] = net.apply(Op.MUL, x[scaled], net.constants(np.abs(a[scaled])))
            terms = Ragged(x, np.bincount(rows, minlength=len(part)))
            part._compare_sums(net, terms.where(a > 0), terms.where(a < 0))

    def _compare_sums(self, net: Builder, gains: Ragged, losses: Ragged) -> None:
        left, right, limit = net.fold(Op.ADD, gains, 0), net.fold(Op.ADD, losses, 0), self.limits

        # An inequality that must hold takes one constraint, right = left + slack, if the
        # difference of the two sums is within the exact range.
        x = self.terms.values
        largest = np.maximum(np.abs(net.low(x)), np.abs(net.high(x))).astype(float)
        modest = self.terms.like(largest * np.abs(self.coefficients.values)).reduce(np.add)
        slack = (net.low(self.holds) == 1) & (gains.sizes > 0) & (losses.sizes > 0) & (limit != 0)
        slack &= (modest < LIMIT / 2) & ~self.equal
        net.post(right[slack], Op.ADD, left[slack], net.extend(int(slack.sum()), low=-limit[slack]))

        # Elsewhere the limit replaces an empty side, or joins the side where it is positive.
        to_right = (losses.sizes == 0) | ((gains.sizes > 0) & (limit > 0))
        for side, sizes, offset in (
            (right, losses.sizes, np.where(to_right, limit, 0)),
            (left, gains.sizes, np.where(to_right, 0, -limit)),
        ):
            alone, added = sizes == 0, (sizes > 0) & (offset != 0) & ~slack
            side[alone] = net.constants(offset[alone])
            side[added] = net.apply(Op.ADD, side[added], net.constants(offset[added]))
        self._post(net, left, right, ~slack)

    def encode(self, net: Encoder) -> None:
        """Guarded inequalities. A disequality gets marks, or else a variable for its total."""
        equations = self.equal & (net.low(self.holds) == 1)
        changed, pairs, limits = with_named_pairs(net, self._linear, self.limits, equations)
        if changed.any():
            shorter = Sums(self.holds[changed], self.equal[changed], *pairs, limits)
            shorter.normalised(net)._encode_rows(net)

        partial = net.style is not Style.PLAIN and "partial-sums" not in net.without
        long = (self.terms.sizes >= 2 * parameters.partial_sum_terms) & partial
        budget = parameters.partial_sum_terms * (
            parameters.few_partial_sums + net.source.variable_count
        )
        long = cheapest(self.terms.sizes, budget, among=long)
        rows = np.flatnonzero(long)
        for batch in batches(self.terms.sizes[rows] // 2):
            part = self.take(rows[batch])
            terms = with_partial_sums(net, part._linear)
            Sums(part.holds, part.equal, *terms, part.limits)._encode_rows(net)
        rows = np.flatnonzero(~long & ~changed)
        for batch in batches(self.terms.sizes[rows]):
            self.take(rows[batch])._encode_rows(net)

    def evaluate(self, net: Evaluator) -> None:
        functions = np.where(self.equal, Function.EQUAL, Function.AT_MOST)
        net.invariants(functions, self.holds, self.terms, -self.limits, self.coefficients.values)

    def relax(self, net: Relaxer) -> None:
        """A row that need not hold gets a big M."""
        holds = net.low(self.holds) == 1
        part = self.take(holds)
        net.row(part.coefficients, part.terms.values, part.limits, part.equal)
        part = self.take(~holds)
        net.guarded(2 * part.holds, part.coefficients, part.terms.values, part.limits)
        # The other side of an equation holds with it. That of an inequality holds without it.
        a, guards = part.coefficients.like(-part.coefficients.values), 2 * part.holds + ~part.equal
        net.guarded(guards, a, part.terms.values, -part.limits - ~part.equal)

    def _encode_rows(self, net: Encoder) -> None:
        holds = net.low(self.holds) == 1
        if (rows := self.equal & holds).any():
            equations = self.take(rows)
            net.equal_to(equations.coefficients, equations.terms.values, equations.limits)
        if (rows := self.equal & ~holds).any():
            self.take(rows)._encode_tests(net)
        if not self.equal.all():
            part = self.take(~self.equal)
            a, x = part.coefficients, part.terms.values
            net.at_most(true(part.holds), a, x, part.limits)
            net.at_most(~true(part.holds), a.like(-a.values), x, -part.limits - 1)

    def _encode_tests(self, net: Encoder) -> None:
        """For equations that need not hold."""
        simple, triples = shifts_among(self.coefficients, self.terms.values, self.limits)
        (x, y, k), holds = triples.T, self.holds[simple]
        marks = (net.high(holds) == 0) & net.markable(x) & net.markable(y)
        net.disequalities.append(triples[marks])
        x, y, k, holds = (column[~marks] for column in (x, y, k, holds))
        once = Ragged(y, np.ones_like(y))
        net.post(holds, Op.EQ, x, totals(net, Linear(once, once.ones()), k))

        rest = self.take(~simple)
        net.define(rest.holds, totals(net, rest._linear), rest.limits)
