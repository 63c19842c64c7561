"""The subsolvers of the free search, and their weights on each thread."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from random import Random

from turbo_py.backends.cpu.tasks import Branching, Restart
from turbo_py.backends.cpu.worker import WorkerKind
from turbo_py.base.parameters import parameters
from turbo_py.constraints.kind import has_reals, has_resources, kinds_in
from turbo_py.model.restarts import Restarts
from turbo_py.portfolio.mixes import Speciality, mix
from turbo_py.portfolio.subsolver import Subsolver
from turbo_py.portfolio.subsolvers.bounding import Bounding
from turbo_py.portfolio.subsolvers.cores import CoreGuided
from turbo_py.portfolio.subsolvers.depth_first import DepthFirst
from turbo_py.portfolio.subsolvers.glue import GlueEstimate
from turbo_py.portfolio.subsolvers.linear.branch_and_cut import BranchAndCut, Reach
from turbo_py.portfolio.subsolvers.lns.current import Lns
from turbo_py.portfolio.subsolvers.lns.neighbourhoods import SELECTIONS, VariableLns
from turbo_py.portfolio.subsolvers.lns.reconstruct import reconstructions
from turbo_py.portfolio.subsolvers.lns.structure import Structure
from turbo_py.portfolio.subsolvers.local.models import LocalModels
from turbo_py.portfolio.subsolvers.local.walking import Walking
from turbo_py.portfolio.subsolvers.plain import Plain, PlainHelper
from turbo_py.portfolio.subsolvers.probing import Probing
from turbo_py.portfolio.subsolvers.restarts import Guided, Restarting, Weighted
from turbo_py.portfolio.subsolvers.splitting import SharedTree, Splitting
from turbo_py.portfolio.subsolvers.symmetry import SymmetryBreaking
from turbo_py.portfolio.workers import Workers


@dataclass(eq=False, repr=False)
class _Common:
    """What all threads' subsolvers use."""

    structure: Structure
    models: LocalModels
    tree: SharedTree
    #: Each walker takes the next variant of the plans.
    variants: Iterator[int]
    #: The first plain search. The others help it.
    plain: Plain | None = None
    #: The first LP. A second one takes its program, and cuts more.
    lp: BranchAndCut | None = None


def free_lineup(
    threads: list[Workers], seeds: list[int], models: LocalModels
) -> list[list[Subsolver]]:
    compiled = threads[0].compiled
    structure = Structure(compiled.network, compiled.strategy, compiled.lowered)
    common = _Common(structure, models, SharedTree(), count())
    return [
        _FreeThread(workers, speciality, seed, common, is_first=workers is threads[0]).subsolvers()
        for workers, speciality, seed in zip(threads, mix(len(threads)), seeds, strict=True)
    ]


class _FreeThread:
    def __init__(
        self,
        workers: Workers,
        speciality: Speciality,
        seed: int,
        common: _Common,
        *,
        is_first: bool,
    ) -> None:
        self._workers, self._speciality, self._seed = workers, speciality, seed
        self._compiled, self._strategy = workers.compiled, workers.compiled.strategy
        self._common, self._is_first = common, is_first

    def subsolvers(self) -> list[Subsolver]:
        chosen = self._complete() + self._improving() + self._scripts()
        if weight := self._weight("jump"):
            models, variant = self._common.models, next(self._common.variants)
            walking = Walking(weight, self._workers, models, self._seed, variant)
            chosen.insert(0 if walking.leads else len(chosen), walking)
        return [each for each in chosen if each.weight > 0]

    def _weight(self, name: str) -> float:
        scales, without = self._speciality.scales, self._compiled.without
        if name in without:
            return 0
        # Without the tree, the same search starts from the root.
        names = (name, "split") if name == "active" and "split" in without else (name,)
        return sum(getattr(parameters, f"weight_{each}") * scales.get(each, 0) for each in names)

    def _complete(self) -> list[Subsolver]:
        workers, strategy, without = self._workers, self._strategy, self._compiled.without
        luby = Restarts("luby", self._speciality.restart_scale * parameters.task_conflicts)
        glue = None if "glue" in without else GlueEstimate(workers.shared)

        def style(branching: Branching) -> Restart:
            return Restart(0, branching, self._seed)

        aiming = Branching.ACTIVITY if "target-phases" in without else Branching.TARGET_PHASES
        weighted = self._weight("weighted") if strategy.slots["weighted"].any() else 0
        own: list[Subsolver] = [
            Restarting("active", self._weight("active"), workers, style(aiming), luby, glue),
            Guided(
                "guided", self._weight("guided"), workers, style(Branching.ACTIVITY), luby, glue
            ),
            Weighted("weighted", weighted, workers, style(Branching.WEIGHTED_DEGREE), luby, glue),
            Probing(self._weight("probing"), workers),
            Splitting(self._weight("split"), workers, self._common.tree, glue),
        ]
        # Depth-first searches split one tree, so all must be of one kind.
        schedule = strategy.restarts or luby
        if schedule.never:
            fixed = DepthFirst(self._weight("model"), workers, WorkerKind.FIXED)
            return [fixed, *own] if self._is_first and strategy.free else own
        weight = self._weight("model")
        model: list[Subsolver] = [
            Restarting("model", weight, workers, style(Branching.FIXED), schedule, glue)
        ]
        is_small = self._compiled.lowered.size <= parameters.plain_max_constraints
        if is_small and strategy.free and (weight := self._weight("plain")):
            if leader := self._common.plain:
                model.append(PlainHelper(weight, workers, leader))
            else:
                self._common.plain = Plain(weight, workers, model[0])
                model.append(self._common.plain)
        return model + own if self._is_first else own + model

    def _improving(self) -> list[Subsolver]:
        workers, network = self._workers, self._compiled.network
        if not self._strategy.objective:
            return []
        chosen: list[Subsolver] = [Bounding(self._weight("bounding"), workers)]
        lns, weight = Lns(workers, self._common.structure, Random(self._seed)), self._weight("lns")
        if self._strategy.decisions.size:
            chosen += [VariableLns(weight, lns, each) for each in SELECTIONS]
        if any(table.HAS_ROUTES for table in kinds_in(network)):
            from turbo_py.portfolio.subsolvers.lns.routes import reroutes

            chosen += reroutes(self._weight("routes"), lns)
        if has_resources(network):
            from turbo_py.portfolio.subsolvers.lns.schedules import reschedules

            chosen += reschedules(self._weight("schedules"), lns)
        return chosen + reconstructions(self._weight("reconstruct"), workers, lns.random, free=True)

    def _scripts(self) -> list[Subsolver]:
        """Each has a copy of the propagators of its own."""
        workers, seed, size = self._workers, self._seed, self._compiled.lowered.size
        chosen: list[Subsolver] = []
        if size > parameters.script_max_constraints:
            return chosen
        if weight := self._weight("lp"):
            lp = BranchAndCut(weight, workers, Random(seed), Reach.FREE, leader=self._common.lp)
            self._common.lp = self._common.lp or lp
            chosen.append(lp)
        if has_reals(self._compiled.network):
            from turbo_py.portfolio.subsolvers.linear.proposals import Proposals

            chosen.append(Proposals(self._weight("highs"), workers, seed))
        # A subproblem lacks the network's symmetries.
        if size <= parameters.symmetry_max_constraints and not workers.shared.limits.subproblem:
            chosen.append(SymmetryBreaking(self._weight("symmetry"), workers, seed))
        if self._strategy.objective:
            chosen.append(CoreGuided(self._weight("cores"), workers))
        return chosen
