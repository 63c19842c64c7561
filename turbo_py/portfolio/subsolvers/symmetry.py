"""A prover that sees fewer of the solutions that are alike, but at least one of each kind.

Its clauses rule out good solutions, which would mislead the other tactics. So it shares none.
"""

from collections.abc import Generator

from turbo_py.backends.cpu.compiled import Prepared
from turbo_py.backends.cpu.tasks import Attempt, Result, Role
from turbo_py.base.columns import Ints
from turbo_py.constraints.targets.expander import EmptyDomain
from turbo_py.model.restarts import Restarts
from turbo_py.portfolio.scripted import Attempts
from turbo_py.portfolio.tactics import UNIT
from turbo_py.preprocess.symmetry.automorphisms import Automorphisms
from turbo_py.preprocess.symmetry.graph import draw
from turbo_py.preprocess.symmetry.lex_leader import Atoms, lex_leader

#: Its zeal is at most 1 for each symmetry, and so much for moving each atom once.
MOST_ZEAL, ZEAL_OF_ALL_ATOMS = 5, 2.5
#: With less, the prover is not worth its memory.
LEAST_ZEAL = 0.2

_NOTHING = Attempt(Role.EXPLORER, 0)


class SymmetryBreaking:
    def __init__(self, prepared: Prepared, seed: int) -> None:
        assert prepared.lowered is not None
        self._prepared, self._lowered, self._seed = prepared, prepared.lowered, seed
        self._effort, self._zeal = 0, 1.0

    def zeal(self, idle: int) -> float:
        return self._zeal

    def take_effort(self) -> int:
        effort, self._effort = self._effort, 0
        return effort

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
        if ZEAL_OF_ALL_ATOMS * moved < LEAST_ZEAL:
            return
        self._zeal = min(ZEAL_OF_ALL_ATOMS * moved, len(clauses), MOST_ZEAL)
        self._prepared.add_canonical(self._lowered.extended(spares, 1, clauses))
        for conflicts in Restarts("luby", 2 * UNIT).budgets():
            yield Attempt(Role.CANONICAL, conflicts, seed=self._seed)

    def _detect(self) -> Generator[Attempt, Result, tuple[Atoms, list[Ints]]]:
        network, strategy = self._prepared.network, self._prepared.strategy
        decisions = strategy.decisions[network.degrees()[strategy.decisions] > 0]
        drawing = draw(network, strategy.objective, decisions)
        self._effort += 20_000 + 4 * len(drawing.graph.tails)
        atoms = Atoms(network, decisions, drawing, self._lowered.indicators)
        automorphisms, paid = Automorphisms(drawing.graph), 0
        for _ in automorphisms.search(atoms.nodes):
            self._effort, paid = self._effort + automorphisms.effort - paid, automorphisms.effort
            yield _NOTHING
        self._effort += automorphisms.effort - paid
        return atoms, automorphisms.found
