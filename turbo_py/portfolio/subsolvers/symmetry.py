"""A restart search that sees fewer of the solutions that are alike, but at least one of each kind.

Its clauses rule out good solutions, which would mislead the other tactics. So it shares none.
"""

from collections.abc import Generator

from turbo_py.backends.cpu.compiled import CompiledModel
from turbo_py.backends.cpu.tasks import Attempt, Result, Role
from turbo_py.base.columns import Ints
from turbo_py.constraints.targets.expander import EmptyDomain
from turbo_py.model.restarts import Restarts
from turbo_py.portfolio.scripted import Attempts
from turbo_py.portfolio.tactics import UNIT
from turbo_py.preprocess.symmetry.automorphisms import Automorphisms
from turbo_py.preprocess.symmetry.graph import draw
from turbo_py.preprocess.symmetry.lex_leader import Atoms, lex_leader

#: Its boost is at most 1 for each symmetry, and so much for moving each atom once.
MOST_BOOST, BOOST_OF_ALL_ATOMS = 5, 2.5
#: With less, the restart search is not worth its memory.
LEAST_BOOST = 0.2

_NOTHING = Attempt(Role.LNS, 0)


class SymmetryBreaking:
    def __init__(self, compiled: CompiledModel, seed: int) -> None:
        assert compiled.lowered is not None
        self._compiled, self._lowered, self._seed = compiled, compiled.lowered, seed
        self._ticks, self._boost = 0, 1.0

    def boost(self, idle: int) -> float:
        return self._boost

    def take_ticks(self) -> int:
        ticks, self._ticks = self._ticks, 0
        return ticks

    def attempts(self) -> Attempts:
        yield _NOTHING
        try:
            atoms, symmetries = yield from self._detect()
        except EmptyDomain:
            return
        clauses, spares, moved = [], 0, 0.0
        for image in symmetries:
            own, other = atoms.compared(image)
            if len(own):
                clauses.append(lex_leader(own, other, self._lowered.variable_count + spares))
                spares, moved = spares + len(own), moved + len(atoms.moved(image)) / len(atoms)
        if BOOST_OF_ALL_ATOMS * moved < LEAST_BOOST:
            return
        self._boost = min(BOOST_OF_ALL_ATOMS * moved, len(clauses), MOST_BOOST)
        self._compiled.add_canonical(self._lowered.extended(spares, 1, clauses))
        for conflicts in Restarts("luby", 2 * UNIT).budgets():
            yield Attempt(Role.SYMMETRY, conflicts, seed=self._seed)

    def _detect(self) -> Generator[Attempt, Result, tuple[Atoms, list[Ints]]]:
        network, strategy = self._compiled.network, self._compiled.strategy
        decisions = strategy.decisions[network.degrees()[strategy.decisions] > 0]
        drawing = draw(network, strategy.objective, decisions)
        self._ticks += 20_000 + 4 * len(drawing.graph.tails)
        atoms = Atoms(network, decisions, drawing, self._lowered.indicators)
        automorphisms, paid = Automorphisms(drawing.graph), 0
        for _ in automorphisms.search(atoms.nodes):
            self._ticks, paid = self._ticks + automorphisms.ticks - paid, automorphisms.ticks
            yield _NOTHING
        self._ticks += automorphisms.ticks - paid
        return atoms, automorphisms.found
