"""Which subsolvers each of the CPU's threads has. Those of the free search are in
free_search.py."""

from __future__ import annotations

from collections.abc import Callable
from random import Random
from typing import TYPE_CHECKING

from turbo_py.backends.cpu.tasks import Branching, Restart
from turbo_py.backends.cpu.worker import WorkerKind
from turbo_py.base.parameters import parameters
from turbo_py.base.seeds import spawn
from turbo_py.constraints.targets.encoder import Style
from turbo_py.portfolio.subsolver import Subsolver
from turbo_py.portfolio.subsolvers.depth_first import DepthFirst
from turbo_py.portfolio.subsolvers.linear.branch_and_cut import BranchAndCut, Reach
from turbo_py.portfolio.workers import Workers

if TYPE_CHECKING:
    from turbo_py.portfolio.subsolvers.local.models import LocalModels


def cpu_lineup(threads: list[Workers], models: Callable[[], LocalModels]) -> list[list[Subsolver]]:
    """For each thread, in the order of their first turns."""
    compiled = threads[0].compiled
    seeds = [spawn(compiled.strategy.seed, "thread", number) for number in range(len(threads))]
    if compiled.style is not Style.FREE:
        return _splitting_the_tree(threads, seeds[0])

    from turbo_py.portfolio.subsolvers.warm_start import WarmStart

    lineup = []
    if not compiled.strategy.free:
        bounding = _lp(threads[0], seeds[0], Reach.ROOT) if len(threads) == 1 else []
        lineup.append(_as_the_model_says(threads[0], seeds[0]) + bounding)
    # Beside the model's own search, the other threads are a free search of their own.
    if free := threads[len(lineup) :]:
        from turbo_py.portfolio.free_search import free_lineup

        lineup += free_lineup(free, seeds[len(lineup) :], models())
    lineup[0].append(WarmStart(threads[0]))
    return lineup


def _splitting_the_tree(threads: list[Workers], seed: int) -> list[list[Subsolver]]:
    first, *others = threads
    kind = WorkerKind.PLAIN if first.compiled.style is Style.PLAIN else WorkerKind.FIXED
    own: list[Subsolver] = [DepthFirst(1, first, kind, donates=True, is_alone=not others)]
    is_whole = not (first.compiled.strategy.enumerates or first.shared.limits.subproblem)
    if is_whole and kind is WorkerKind.FIXED:
        own += _lp(first, seed, Reach.IN_ORDER)
    rest: list[list[Subsolver]] = [[DepthFirst(1, workers, kind)] for workers in others]
    return [own, *rest]


def _as_the_model_says(workers: Workers, seed: int) -> list[Subsolver]:
    from turbo_py.portfolio.subsolvers.lns.reconstruct import reconstructions
    from turbo_py.portfolio.subsolvers.restarts import Restarting

    restarts = workers.compiled.strategy.restarts
    search: Subsolver
    if restarts is None or restarts.never:
        search = DepthFirst(1, workers, WorkerKind.FIXED)
    else:
        style = Restart(0, Branching.FIXED, seed, large_steps=False)
        search = Restarting("model", 1, workers, style, restarts)
    weight = parameters.weight_followed_reconstruct
    return [search, *reconstructions(weight, workers, Random(seed), free=False)]


def _lp(workers: Workers, seed: int, reach: Reach) -> list[Subsolver]:
    """It bounds the model's own search, once that has shown itself to be long."""
    size = workers.compiled.lowered.size
    if "lp" in workers.compiled.without or size > parameters.script_max_constraints:
        return []
    return [BranchAndCut(parameters.weight_bounding_lp, workers, Random(seed), reach)]
