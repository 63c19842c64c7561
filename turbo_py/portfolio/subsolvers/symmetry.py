"""A restart search that sees fewer of the solutions that are alike, but at least one of each kind.

Its clauses rule out good solutions, which would mislead the other subsolvers. So it shares none.
"""

from collections.abc import Generator
from typing import TYPE_CHECKING

from turbo_py.backends.cpu.tasks import Restart
from turbo_py.backends.cpu.worker import WorkerKind
from turbo_py.base.columns import Ints
from turbo_py.base.parameters import parameters
from turbo_py.constraints.targets.expander import EmptyDomain
from turbo_py.model.restarts import Restarts
from turbo_py.portfolio.script import Script, Tasks
from turbo_py.portfolio.workers import Result, Workers

if TYPE_CHECKING:
    from turbo_py.preprocess.symmetry.lex_leader import Atoms


class SymmetryBreaking(Script):
    name = "symmetry"

    def __init__(self, weight: float, workers: Workers, seed: int) -> None:
        super().__init__(weight, workers, workers.usual_delay * parameters.symmetry_delay)
        self._seed, self._boost = seed, 1.0

    def boost_after(self, idle: int) -> float:
        return self._boost

    def tasks(self) -> Tasks:
        from turbo_py.preprocess.symmetry.lex_leader import lex_leader

        try:
            atoms, symmetries = yield from self._detect()
        except EmptyDomain:
            return
        clauses, spares, moved = [], 0, 0.0
        for image in symmetries:
            own, other = atoms.compared(image)
            if len(own):
                first_spare = self._compiled.lowered.variable_count + spares
                clauses.append(lex_leader(own, other, first_spare))
                spares, moved = spares + len(own), moved + len(atoms.moved(image)) / len(atoms)
        if (boost := parameters.symmetry_boost * moved) < parameters.symmetry_least_boost:
            return
        self._boost = min(boost, len(clauses), parameters.symmetry_max_boost)
        problem = self._compiled.with_clauses(spares, clauses)
        self._worker = self._workers.new(WorkerKind.RESTART, problem)
        for conflicts in Restarts("luby", 2 * parameters.task_conflicts).budgets():
            yield Restart(conflicts, seed=self._seed)

    def _detect(self) -> Generator[None, Result, tuple["Atoms", list[Ints]]]:
        from turbo_py.preprocess.symmetry.automorphisms import Automorphisms
        from turbo_py.preprocess.symmetry.graph import draw
        from turbo_py.preprocess.symmetry.lex_leader import Atoms

        network, strategy = self._compiled.network, self._compiled.strategy
        decisions = strategy.decisions[network.degrees()[strategy.decisions] > 0]
        drawing = draw(network, strategy.objective, decisions)
        self.ticks += 20_000 + 4 * len(drawing.graph.tails)
        atoms = Atoms(network, decisions, drawing, self._compiled.lowered.indicators)
        automorphisms, paid = Automorphisms(drawing.graph), 0
        for _ in automorphisms.search(atoms.nodes):
            self.ticks, paid = self.ticks + automorphisms.ticks - paid, automorphisms.ticks
            yield None
        self.ticks += automorphisms.ticks - paid
        return atoms, automorphisms.found
