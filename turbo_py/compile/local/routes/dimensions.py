"""Loads, times and vehicles: arrays whose entry at a stop's successor follows from that at the
stop."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from turbo_py.base.columns import Ints, Mask
from turbo_py.compile.local.draft import Draft
from turbo_py.compile.local.expressions import Expressions, Form
from turbo_py.compile.local.routes.tours import (
    FAR,
    MAX_DIMENSIONS,
    NO_ARC,
    Dimension,
    Rows,
    bounded,
)
from turbo_py.constraints.targets.evaluator import MAX_VALUE, Function


@dataclass(eq=False, repr=False)
class _Array:
    #: For each stop, its variable or -1.
    entries: Ints
    #: The stops whose successors index it, each with the row of that element.
    readers: list[tuple[int, int]]


@dataclass(frozen=True, eq=False, repr=False)
class _Bound:
    """On the entry at the successor, less that at the stop if it carries."""

    is_lower: bool
    carries: bool
    #: By successor. NO_ARC where it does not apply.
    transits: Ints
    #: Whether it is only a table by successor, as `opens[next]` is in a maximum.
    is_opening: bool


class Dimensions:
    """Reads them from the graph. Their variables are owned by nobody yet."""

    def __init__(self, draft: Draft, successors: Ints, first: int, rows: Rows) -> None:
        self._draft, self._successors, self._first, self._rows = draft, successors, first, rows
        self.formulas = Expressions(draft.graph(successors.tolist()))
        arrays = self._arrays()
        entries = [each for array in arrays for each in array.entries.tolist() if each >= 0]
        if arrays:
            self.formulas = Expressions(draft.graph([*successors.tolist(), *entries]))
        graph = self.formulas.graph
        elements = np.flatnonzero(graph.functions == Function.ELEMENT)
        self._element_of = dict(zip(graph.rows[elements].tolist(), elements.tolist(), strict=True))
        found = (self._dimension(array) for array in arrays)
        self.found = [each for each in found if each is not None][:MAX_DIMENSIONS]

    def _arrays(self) -> list[_Array]:
        """Preprocessing has cut each element down to the entries that its index can reach."""
        formulas, graph, arrays = self.formulas, self.formulas.graph, list[_Array]()
        stops = {each: stop for stop, each in enumerate(self._successors.tolist())}
        for element in np.flatnonzero(graph.functions == Function.ELEMENT).tolist():
            index, options = int(graph.inputs[element][0]), graph.inputs[element][1:]
            key = formulas.key([index])
            if key is None or key not in stops:
                continue
            heads = formulas.values(key) - self._first
            entries = options[formulas.table(index) - graph.constants[element]]
            allowed = self._draft.net.contain(np.full_like(heads, key), heads + self._first)
            heads, entries = heads[allowed], entries[allowed]
            is_open = graph.lows[entries] < graph.highs[entries]
            if not is_open.any() or any(
                each in self._draft.owners or each in stops
                for each in entries[is_open][:2].tolist()
            ):
                continue
            array = next((a for a in arrays if (a.entries[heads] == entries)[is_open].any()), None)
            if array is None:
                arrays.append(array := _Array(np.full(len(self._successors), -1), []))
            array.entries[heads] = entries
            array.readers.append((stops[key], int(graph.rows[element])))
        return [each for each in arrays if 3 * len(each.readers) >= len(stops)]

    def _dimension(self, array: _Array) -> Dimension | None:
        count, graph, entries = len(array.entries), self.formulas.graph, array.entries
        own = Dimension(
            node=entries,
            low=np.where(entries < 0, -MAX_VALUE, graph.lows[entries]),
            high=np.where(entries < 0, MAX_VALUE, graph.highs[entries]),
            least=np.full(count, -FAR),
            most=np.full(count, FAR),
            transits=np.full(count, self._rows.add(np.full(count, NO_ARC))),
            shift=np.zeros(count, dtype=np.int64),
            carries=np.zeros(count, dtype=bool),
        )
        for stop, row in array.readers:
            if row in self._element_of:
                self._link(own, stop, list(self._bounds(own, stop, self._element_of[row])))
        if 3 * own.carries.sum() < len(array.readers):
            return None
        self._link_fixed_arcs(own)
        return own

    def _relations(self, stop: int, element: int) -> Iterator[tuple[Form, Mask]]:
        """Forms that are at most 0, each with the successors for which it must be."""
        formulas, successor = self.formulas, int(self._successors[stop])
        always = np.ones(formulas.width(successor) + 1, dtype=bool)
        for node in formulas.above([element], set()):
            yield from ((form, always) for form in formulas.required(node))
            if formulas.function(node) in (Function.AT_MOST, Function.EQUAL):
                for sign, applies in self._conditions(node, successor):
                    for form in formulas.literal(node, sign):
                        yield from ((each, applies) for each in formulas.branches(form))

    def _conditions(self, boolean: int, successor: int) -> Iterator[tuple[int, Mask]]:
        """Its sign as a literal that must hold, and the successors for which it must."""
        formulas = self.formulas
        for user in formulas.graph.users[boolean].tolist():
            others = dict(formulas.inputs(user))
            sign = others.pop(boolean)
            if formulas.is_clause(user) and formulas.key(others) == successor:
                yield (
                    sign,
                    np.all([formulas.table(x) == (a > 0) for x, a in others.items()], axis=0),
                )
            elif formulas.is_conjunction(user):
                literal = -1 if formulas.function(user) == Function.MINIMUM else sign
                yield from (
                    (literal, applies)
                    for own, applies in self._conditions(user, successor)
                    if own < 0
                )

    def _bounds(self, own: Dimension, stop: int, element: int) -> Iterator[_Bound]:
        formulas, successor = self.formulas, int(self._successors[stop])
        heads = formulas.values(successor) - self._first
        for form, applies in self._relations(stop, element):
            sign, rest = form.terms.get(element, 0), form.without(element)
            rest = self._in_terms_of(int(own.node[stop]), rest, successor)
            carried = rest.terms.get(int(own.node[stop]), 0)
            rest = rest.without(int(own.node[stop]))
            if formulas.key(rest.terms) not in (-1, successor):
                continue
            if not sign and carried == -1 and not rest.terms:
                own.low[stop] = max(own.low[stop], rest.constant)
            elif abs(sign) == 1 and carried in (0, -sign):
                transits = np.full(len(own.node), NO_ARC)
                transits[heads] = np.where(
                    applies, bounded(-sign * formulas.tabulate(rest)), NO_ARC
                )
                is_opening = (
                    sign < 0
                    and not carried
                    and [formulas.function(each) for each in rest.terms] == [Function.LOOKUP]
                )
                yield _Bound(sign < 0, bool(carried), transits, is_opening)

    def _in_terms_of(self, entry: int, form: Form, successor: int) -> Form:
        """A departure that is at least the arrival plus something gives way to that."""
        formulas = self.formulas
        for atom, coefficient in form.terms.items():
            if coefficient == 1 and atom not in (entry, successor) and formulas.graph.is_free[atom]:
                for node in formulas.above([atom], set()):
                    for each in formulas.required(node):
                        if each.terms == {entry: 1, atom: -1}:
                            return Form.total([(1, form), (1, each)])
        return form

    def _link(self, own: Dimension, stop: int, bounds: list[_Bound]) -> None:
        """By the bounds that carry, or else by the tightest that do not."""
        is_fixed = own.low[stop] == own.high[stop]
        carrying = [each for each in bounds if each.carries]
        for bound in bounds if carrying else ():
            if bound.is_opening:
                own.low[:] = np.where(
                    bound.transits == NO_ARC, own.low, np.clip(bound.transits, own.low, own.high)
                )
        if not (bounds := carrying or bounds):
            return
        best = max(
            bounds,
            key=lambda each: (
                each.is_lower,
                each.transits[each.transits != NO_ARC].sum() * (2 * each.is_lower - 1),
            ),
        )
        sides = {each.is_lower for each in bounds if np.array_equal(each.transits, best.transits)}
        own.least[stop], own.most[stop] = -FAR * (True not in sides), FAR * (False not in sides)
        applies = best.transits != NO_ARC
        shift = int(best.transits[applies].min(initial=NO_ARC)) if applies.any() else 0
        own.transits[stop] = self._rows.add(np.where(applies, best.transits - shift, NO_ARC))
        own.carries[stop] = best.carries or is_fixed
        own.shift[stop] = shift - (own.low[stop] if is_fixed and not best.carries else 0)

    def _link_fixed_arcs(self, own: Dimension) -> None:
        graph, zeros = self.formulas.graph, self._rows.add(np.zeros_like(own.node))
        for stop in np.flatnonzero(
            graph.lows[self._successors] == graph.highs[self._successors]
        ).tolist():
            tail, head = own.node[[stop, graph.lows[self._successors[stop]] - self._first]].tolist()
            if min(tail, head) < 0 or not (graph.is_free[tail] and graph.is_free[head]):
                continue
            lags = {(tail, tail): 0} if tail == head else self.formulas.lags([tail, head])
            if lags:
                own.least[stop], own.most[stop] = (
                    lags.get((tail, head), -FAR),
                    -lags.get((head, tail), -FAR),
                )
                own.transits[stop], own.carries[stop] = zeros, True
