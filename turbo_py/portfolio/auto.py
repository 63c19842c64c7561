"""A GPU with the CPU behind it or beside it: what `--engine auto` runs where there is a card."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace

from turbo_py.backends.facts import Knowledge
from turbo_py.backends.incumbent import Incumbent
from turbo_py.backends.protocol import NO_NODE_LIMIT, Batch, Batches, Engine, Limits, Progress
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.base.errors import DeviceError, EngineUnavailableError
from turbo_py.compile.strategy import Strategy
from turbo_py.network.network import Network
from turbo_py.portfolio.joining import JoiningEngine
from turbo_py.portfolio.repeats import Repeats
from turbo_py.portfolio.threads import EventOr, in_threads

#: The most values that are kept so that the CPU can finish an enumeration without repeats.
MAX_REMEMBERED_VALUES = 30_000_000
#: How long the CPU waits to hear that there is no card. It then needs no thread of its own.
PATIENCE_SECONDS = 0.01


class AutoEngine:
    """If the GPU fails, the CPU carries on from the best solution. With `together`, both search the
    whole problem, the GPU once it is ready, and the first to finish ends the run."""

    def __init__(
        self, gpu: JoiningEngine, cpu: Engine, warn: Callable[[str], None], *, together: bool
    ) -> None:
        self._gpu, self._cpu = gpu, cpu
        self._warn, self._together = warn, together
        self._gpu_failed = False
        # Solutions may be on their way, or have been dropped, so an engine's proof does not count.
        self._racing = False

    @property
    def name(self) -> str:
        if self._gpu_failed or self._gpu.is_unusable():
            return self._cpu.name
        return f"{self._gpu.name}+{self._cpu.name}" if self._together else self._gpu.name

    @property
    def progress(self) -> Progress:
        gpu, cpu = self._gpu.progress, self._cpu.progress
        total = Progress.total([gpu, cpu])
        return replace(
            total,
            seconds=total.seconds if self._together else gpu.seconds + cpu.seconds,
            exhausted=(gpu.exhausted or cpu.exhausted) and not self._racing,
            cut=total.cut and not any(map(_is_proof, (gpu, cpu))),
            compiling=gpu.compiling and not self._together,
            details=gpu.details,
        )

    def can_restart(self, network: Network, strategy: Strategy) -> bool:
        on_cpu = self._together or self._gpu.is_unusable(None)
        return on_cpu and self._cpu.can_restart(network, strategy)

    def solve(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        # Two engines would only find every solution twice.
        self._together &= not strategy.enumerates
        hurries = self._together and not _shares_nodes(limits)
        if self._gpu.is_unusable(PATIENCE_SECONDS if hurries else None):
            yield from self._cpu.solve(network, strategy, limits)
            return
        if strategy.enumerates:
            yield from self._enumerate(network, strategy, limits)
            return
        best = Incumbent(strategy, INFINITY) if strategy.objective >= 0 else None
        search = self._side_by_side if self._together else self._in_turn
        with closing(
            search(network, strategy, replace(limits, rival=best, whole=bool(best)))
        ) as batches:
            for solutions, worker in batches:
                yield Batch(solutions[:, : network.observed], worker)
                # Only now: a proof may rest on a solution only once that is handed over.
                if best:
                    best.offer(strategy.best(solutions))

    def _on_gpu(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        try:
            if self._together:
                self._gpu.wait_for_its_turn(network, limits.stop)
            yield from self._gpu.solve(network, strategy, limits)
        except EngineUnavailableError as error:
            self._give_up(error)

    def _give_up(self, error: EngineUnavailableError) -> None:
        self._warn(f"the GPU failed, so the CPU carries on: {error}")
        self._gpu_failed = True

    def _rest_on_cpu(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        if self._gpu_failed:
            spent = 0 if limits.nodes == NO_NODE_LIMIT else self._gpu.progress.nodes
            left = replace(limits, nodes=max(limits.nodes - spent, 0))
            yield from self._cpu.solve(network, strategy, left)

    def _in_turn(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        yield from self._on_gpu(network, strategy, limits)
        yield from self._rest_on_cpu(network, strategy, limits)

    def _side_by_side(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        over, knowledge = EventOr(limits.stop.is_set), Knowledge(limits.rival)
        shares = _shares_nodes(limits)
        nodes = -(-limits.nodes // 2) if shares else limits.nodes
        own = replace(limits, stop=over, nodes=nodes, deduced=knowledge.add, known=knowledge.facts)

        def on_cpu() -> Batches:
            yield from self._cpu.solve(network, strategy, own)
            if _is_proof(self._cpu.progress):
                raise _Proved
            # When the run is stopped, the GPU may still have solutions to hand over.
            if limits.nodes != NO_NODE_LIMIT and not (shares or over.is_set()):
                raise _OutOfNodes

        def on_gpu() -> Batches:
            yield from self._on_gpu(
                network, strategy, own if shares else replace(own, nodes=NO_NODE_LIMIT)
            )
            if _is_proof(self._gpu.progress):
                raise _Proved

        # The other engine is not waited for: it may be stuck in its driver.
        self._racing = True
        try:
            with suppress(_Proved):
                yield from in_threads((on_cpu, on_gpu), wait=False)
            self._racing = False
        except _OutOfNodes:
            pass
        finally:
            over.set()

    def _enumerate(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        repeats = Repeats(strategy)
        handed: list[Ints] = []
        size = 0
        try:
            with closing(self._gpu.solve(network, strategy, limits)) as batches:
                for batch in batches:
                    yield batch
                    size += len(batch.solutions) * max(len(repeats.variables), 1)
                    if size <= MAX_REMEMBERED_VALUES:
                        handed.append(batch.solutions[:, repeats.variables])
        except EngineUnavailableError as error:
            if size > MAX_REMEMBERED_VALUES:
                raise DeviceError(
                    f"{error}, after too many solutions to go on without repeats"
                ) from None
            self._give_up(error)
            for keys in handed:
                repeats.note(keys)
        with closing(self._rest_on_cpu(network, strategy, limits)) as batches:
            for solutions, worker in batches:
                yield Batch(repeats.fresh(solutions), worker)


def _shares_nodes(limits: Limits) -> bool:
    """The user's limit is for both engines. A budget is the CPU's, which must not then sit idle."""
    return limits.nodes != NO_NODE_LIMIT and not limits.budgeted


def _is_proof(progress: Progress) -> bool:
    return progress.exhausted and not progress.cut


class _Proved(Exception):
    """Follows the last solution of the engine that has finished."""


class _OutOfNodes(Exception):
    """Follows the CPU's last solution."""
