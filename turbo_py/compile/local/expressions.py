"""Reads nodes of the graph as formulas: linear forms, and tables over the values of a source."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from turbo_py.base.columns import Ints, ints
from turbo_py.compile.local.graph import Graph
from turbo_py.constraints.targets.evaluator import Function

#: Formulas are followed this deep, and relations through sums of at most so many terms.
_MAX_DEPTH, _MAX_TERMS = 24, 6
#: The steps that may be spent on the maxima in one form.
_MAX_BRANCHES = 400

_BINARY: dict[int, Callable[[Ints, Ints], Ints]] = {
    Function.PRODUCT: np.multiply,
    Function.MINIMUM: np.minimum,
    Function.MAXIMUM: np.maximum,
    Function.QUOTIENT: lambda a, b: (a - np.fmod(a, b + (b == 0))) // (b + (b == 0)),
    Function.REMAINDER: lambda a, b: np.fmod(a, b + (b == 0)),
}


@dataclass(frozen=True)
class Form:
    """A weighted sum of atoms, which are nodes other than sums, plus a constant."""

    terms: dict[int, int]
    constant: int = 0

    @staticmethod
    def total(parts: Iterable[tuple[int, Form]], constant: int = 0) -> Form:
        terms: dict[int, int] = {}
        for factor, form in parts:
            constant += factor * form.constant
            for atom, coefficient in form.terms.items():
                terms[atom] = terms.get(atom, 0) + factor * coefficient
        return Form({atom: each for atom, each in terms.items() if each}, constant)

    def without(self, *atoms: int) -> Form:
        return Form({a: c for a, c in self.terms.items() if a not in atoms}, self.constant)

    def scaled(self, factor: int, plus: int = 0) -> Form:
        return Form.total([(factor, self)], plus)


class Expressions:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._linear: dict[int, Form] = {}
        self._sources: dict[int, frozenset[int] | None] = {}
        self._tables: dict[int, Ints] = {}

    def function(self, node: int) -> int:
        return self.graph.functions.item(node)

    def inputs(self, node: int) -> list[tuple[int, int]]:
        """With their coefficients."""
        graph = self.graph
        part = slice(graph.inputs.offsets.item(node), graph.inputs.offsets.item(node + 1))
        return list(
            zip(graph.inputs.values[part].tolist(), graph.coefficients[part].tolist(), strict=True)
        )

    def width(self, node: int) -> int:
        return self.graph.highs.item(node) - self.graph.lows.item(node)

    def values(self, source: int) -> Ints:
        """A single 0 for the source -1."""
        return (
            ints([0])
            if source < 0
            else np.arange(self.graph.lows[source], self.graph.highs[source] + 1)
        )

    def linear(self, node: int, depth: int = 0) -> Form:
        if node not in self._linear:
            if self.function(node) == Function.SUM and depth < _MAX_DEPTH:
                self._linear[node] = self.total(node, depth + 1)
            elif self.function(node) == Function.SOURCE and not self.width(node):
                self._linear[node] = Form({}, self.graph.lows.item(node))
            else:
                self._linear[node] = Form({node: 1})
        return self._linear[node]

    def total(self, node: int, depth: int = 0) -> Form:
        """Of a sum or a comparison."""
        parts = ((coefficient, self.linear(each, depth)) for each, coefficient in self.inputs(node))
        return Form.total(parts, self.graph.constants.item(node))

    def sources(self, node: int, depth: int = 0) -> frozenset[int] | None:
        """Those of a node that can be tabulated, which are two at most."""
        if node not in self._sources:
            self._sources[node] = self._find_sources(node, depth)
        return self._sources[node]

    def _find_sources(self, node: int, depth: int) -> frozenset[int] | None:
        function = self.function(node)
        if function == Function.SOURCE:
            return frozenset([node] if self.width(node) else [])
        if Function.LIMIT <= function <= Function.AUTOMATON:
            return None
        found: frozenset[int] = frozenset()
        for each in self.graph.inputs[node].tolist():
            own = self.sources(each, depth + 1) if depth < _MAX_DEPTH else None
            if own is None or len(found := found | own) > 2:
                return None
        return found

    def key(self, nodes: Iterable[int]) -> int | None:
        """The one source on which all of these depend; -1 if they are constant."""
        found: set[int] = set()
        for node in nodes:
            if (own := self.sources(node)) is None:
                return None
            found |= own
        return None if len(found) > 1 else min(found, default=-1)

    def terms_by_key(self, node: int) -> dict[int | None, dict[int, int]]:
        """Those of its linear form."""
        terms: dict[int | None, dict[int, int]] = {}
        for atom, coefficient in self.linear(node).terms.items():
            terms.setdefault(self.key([atom]), {})[atom] = coefficient
        return terms

    def is_maximum(self, node: int) -> bool:
        """Whether it is a maximum, or a single variable that inequalities may make one."""
        terms = self.linear(node).terms
        return [*terms.values()] == [1] and self.function(*terms) >= Function.MAXIMUM

    def table(self, node: int) -> Ints:
        """By the values of its key. A constant has one entry."""
        if node not in self._tables:
            grid = {source: self.values(source) for source in self.sources(node) or ()}
            self._tables[node] = np.atleast_1d(self.evaluate(node, grid))
        return self._tables[node]

    def tabulate(self, form: Form) -> Ints:
        """All its atoms have the same key."""
        return sum((c * self.table(atom) for atom, c in form.terms.items()), ints([form.constant]))

    def evaluate(self, node: int, grid: dict[int, Ints]) -> Ints:
        """With arrays, which broadcast, for all its sources."""
        graph = self.graph

        @cache
        def value(node: int) -> Ints:
            function, constant = self.function(node), graph.constants[node]
            if function == Function.SOURCE:
                return grid.get(node, graph.lows[node])
            inputs = [(value(each), coefficient) for each, coefficient in self.inputs(node)]
            if function == Function.LOOKUP:
                result = graph.tables[constant + inputs[0][0]]
            elif function == Function.ELEMENT:
                index, *entries = np.broadcast_arrays(*(each for each, _ in inputs))
                result = np.take_along_axis(np.array(entries), (index - constant)[np.newaxis], 0)[0]
            elif function in _BINARY:
                result = _BINARY[function](inputs[0][0], inputs[1][0])
            else:
                result = sum((each * coefficient for each, coefficient in inputs), constant)
            if function in (Function.AT_MOST, Function.EQUAL):
                result = result <= 0 if function == Function.AT_MOST else result == 0
            return np.minimum(np.maximum(result, graph.lows[node]), graph.highs[node])

        return value(node)

    def above(self, nodes: Iterable[int], seen: set[int]) -> Iterator[int]:
        """These, and the unseen nodes that use them through short sums and maxima."""
        stack = list(nodes)
        while stack:
            yield (node := stack.pop())
            if self.function(node) in (Function.AT_MOST, Function.EQUAL):
                continue
            users = self.graph.users[node]
            functions = self.graph.functions[users]
            leads_on = (functions <= Function.LIMIT) | (functions == Function.MAXIMUM)
            for user in users[leads_on & (self.graph.inputs.sizes[users] <= _MAX_TERMS)].tolist():
                if user not in seen:
                    seen.add(user)
                    stack.append(user)

    def required(self, node: int) -> list[Form]:
        """The forms that the node's bounds hold to at most 0."""
        graph, function = self.graph, self.function(node)
        if not graph.may_be_violated[node] or function in (Function.AT_MOST, Function.EQUAL):
            return []
        if function == Function.LIMIT:
            return self.branches(self.total(node))
        form = self.linear(node)
        ends = form.scaled(1, -graph.highs.item(node)), form.scaled(-1, graph.lows.item(node))
        return [each for end in ends for each in self.branches(end)]

    def branches(self, form: Form) -> list[Form]:
        """Forms without a positive maximum, which are all at most 0 if this one is. Of very many,
        it gives only some."""
        done, stack, seen = [], [form], dict[frozenset[tuple[int, int]], int]()
        for _ in range(_MAX_BRANCHES):
            if not stack:
                break
            form = stack.pop()
            # Many paths may lead to the same terms, and only the longest matters.
            key = frozenset(form.terms.items())
            if key in seen and seen[key] >= form.constant:
                continue
            seen[key] = form.constant
            maxima = [
                a for a, c in form.terms.items() if c > 0 and self.function(a) == Function.MAXIMUM
            ]
            if len(maxima) != 1:
                done.append(form)
                continue
            rest, factor = form.without(*maxima), form.terms[maxima[0]]
            stack += [
                Form.total([(1, rest), (factor, self.linear(each))])
                for each, _ in self.inputs(maxima[0])
            ]
        return done

    def lags(self, variables: list[int]) -> dict[tuple[int, int], int]:
        """For two of the variables: by how much at least the second must exceed the first."""
        known, lags = set(variables), dict[tuple[int, int], int]()
        for form in (each for node in self.above(variables, set()) for each in self.required(node)):
            if sorted(form.terms.values()) == [-1, 1] and known >= form.terms.keys():
                later, earlier = sorted(form.terms, key=form.terms.__getitem__)
                lags[earlier, later] = max(lags.get((earlier, later), form.constant), form.constant)
        return lags

    def is_clause(self, node: int) -> bool:
        """Whether it is a limit on Booleans that only one of their assignments exceeds."""
        return self.function(node) == Function.LIMIT and self._extreme_total(node, max) == 1

    def is_conjunction(self, node: int) -> bool:
        if self.function(node) == Function.MINIMUM:
            return self._extreme_total(node, min) is not None
        return self.function(node) == Function.AT_MOST and self._extreme_total(node, min) == 0

    def _extreme_total(self, node: int, pick: Callable[[int, int], int]) -> int | None:
        """If its terms are Booleans, each added or subtracted."""
        inputs, graph = self.inputs(node), self.graph
        if any(
            abs(a) != 1 or graph.lows.item(x) != 0 or graph.highs.item(x) != 1 for x, a in inputs
        ):
            return None
        return graph.constants.item(node) + sum(pick(a, 0) for _, a in inputs)

    def literal(self, comparison: int, coefficient: int) -> list[Form]:
        """The forms that are at most 0 if a comparison satisfies a clause with this coefficient."""
        form, is_equation = self.total(comparison), self.function(comparison) == Function.EQUAL
        if coefficient > 0:
            return [] if is_equation else [form.scaled(-1, 1)]
        return [form, form.scaled(-1)] if is_equation else [form]
