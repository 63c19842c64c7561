"""The cost of each arc of a circuit: the objective's, or else a guide to good tours."""

import numpy as np

from turbo_py.base.columns import Ints
from turbo_py.compile.local.draft import Draft
from turbo_py.compile.local.expressions import Expressions, Form
from turbo_py.compile.local.routes.tours import NO_ARC, Dimension, Rows, bounded
from turbo_py.constraints.targets.evaluator import Function


class Costs:
    def __init__(self, draft: Draft, successors: Ints, predecessors: Ints, first: int) -> None:
        self._net, self._successors, self._first = draft.net, successors, first
        self._formulas = Expressions(draft.graph())
        terms = self._formulas.terms_by_key(draft.cost)
        terms.pop(-1, None)
        self._objective = [self._row(key, terms.pop(key, {})) for key in successors.tolist()]
        incoming = [self._row(key, terms.pop(key, {})) for key in predecessors.tolist()]
        if any(map(np.any, incoming)):
            self._objective = list(np.array(self._objective) + np.array(incoming).T)
        self._are_distances = 2 * sum(map(self._varies, range(len(successors)))) > len(successors)
        #: Whether the arcs' costs are all of the objective.
        self.is_objective = self._are_distances and not terms

    def _row(self, key: int, terms: dict[int, int]) -> Ints:
        """By the key's value, as a stop."""
        if not terms:
            return np.broadcast_to(np.int64(0), len(self._successors))
        row = np.zeros_like(self._successors)
        row[self._formulas.values(key) - self._first] = bounded(
            self._formulas.tabulate(Form(terms))
        )
        return row

    def _varies(self, stop: int) -> bool:
        """Whether it matters which stop comes next, and not only whether any does."""
        heads = self._formulas.values(int(self._successors[stop])) - self._first
        costs = self._objective[stop][heads[heads != stop]]
        return bool((costs != costs[:1]).any())

    def offsets(self, dimensions: list[Dimension], rows: Rows) -> Ints:
        """Adds each stop's row. An arc that the domain lacks costs NO_ARC."""
        costs = self._objective if self._are_distances else self._guided(dimensions, rows)
        offsets, domains = np.empty_like(self._successors), self._net.domains(self._successors)
        for stop, own in enumerate(costs):
            row = np.full_like(offsets, NO_ARC)
            row[stop] = 0
            for low, high in zip(*domains[stop], strict=True):
                heads = slice(low - self._first, high - self._first + 1)
                row[heads] = own[heads]
            offsets[stop] = rows.add(row)
        return offsets

    def _guided(self, dimensions: list[Dimension], rows: Rows) -> list[Ints]:
        """By the most varied dimension, or else by tables that the successors index. What a visit
        earns is scaled, so that a usual one pays for a usual detour."""
        if guide := max(
            dimensions, key=lambda each: len(set(each.transits.tolist())), default=None
        ):
            lengths = [
                np.where(rows[each] == NO_ARC, 0, np.abs(rows[each] + shift))
                for each, shift in zip(guide.transits, guide.shift, strict=True)
            ]
        else:
            lookups = np.flatnonzero(self._formulas.graph.functions == Function.LOOKUP).tolist()
            by_key = {self._formulas.key([each]): {each: 1} for each in lookups}
            lengths = [self._row(key, by_key.get(key, {})) for key in self._successors.tolist()]
        prizes = np.array([row[stop] - row[stop - 1] for stop, row in enumerate(self._objective)])
        if not prizes.any():
            return lengths
        detour = np.mean([np.quantile(row, min(4 / len(row), 1)) for row in lengths])
        scaled = bounded((prizes * detour / np.abs(prizes).mean()).astype(np.int64))
        return [
            np.where(np.arange(len(row)) == stop, scaled[stop], row)
            for stop, row in enumerate(lengths)
        ]
