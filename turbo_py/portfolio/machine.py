"""This machine as the hardware of a run: which of its cores and cards search, and how."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cache, partial
from typing import TYPE_CHECKING, Any, TypeVar

from turbo_py.backends.cpu.compiled import CompiledModel
from turbo_py.backends.results import NO_NODE_LIMIT, Progress
from turbo_py.base.errors import EngineUnavailableError, Logger, ignore
from turbo_py.base.parameters import parameters
from turbo_py.base.settings import Settings
from turbo_py.compile.strategy import Strategy
from turbo_py.compile.ternary import Tcn
from turbo_py.constraints.targets.encoder import Style
from turbo_py.constraints.targets.expander import EmptyDomain
from turbo_py.network.network import Network
from turbo_py.portfolio.lineup import cpu_lineup
from turbo_py.portfolio.portfolio import Hardware, Portfolio
from turbo_py.portfolio.scheduler import Thread
from turbo_py.portfolio.shared_state import SharedState
from turbo_py.portfolio.subsolvers.objective_probing import ObjectiveProbing
from turbo_py.portfolio.workers import Cpu, Workers

if TYPE_CHECKING:
    from turbo_py.portfolio.cards import Cards
    from turbo_py.portfolio.subsolvers.gpu import Tuners
    from turbo_py.portfolio.subsolvers.local.models import LocalModels

Form = TypeVar("Form")


class Machine:
    def __init__(
        self, settings: Settings, log: Logger = ignore, warn: Logger = ignore, *, tcn: bool = False
    ) -> None:
        """With `tcn`, the CPU searches the tree that a GPU would."""
        self._settings, self._on_tcn = settings, tcn or settings.no_learning
        self._threads, self._log = settings.threads or _cores(), log
        #: Whether the CPU searches beside the GPU, or only once that has failed.
        self._is_beside = settings.engine != "cuda" and not settings.no_learning
        self._cards, reason = _cards(settings, log, warn)
        if settings.engine != "cuda":
            log(f"engine: cpu, {self._threads} thread{'s' * (self._threads > 1)} ({reason})")
        self._latest: SharedState | None = None
        # The subproblems of one search share what has been compiled and tuned for it.
        self._forms: dict[str, Any] = {}

    @property
    def name(self) -> str:
        if not self._has_card(patience=0):
            return "cpu"
        enumerates = self._latest is not None and self._latest.strategy.enumerates
        return "cuda+cpu" if self._is_beside and not enumerates else "cuda"

    def can_restart(self, network: Network, strategy: Strategy) -> bool:
        return self._settings.engine != "cuda" and cpu_can_restart(
            self._settings, network, strategy
        )

    def lineups(self, shared: SharedState) -> Iterator[list[Thread]]:
        self._begin(shared)
        limits = shared.limits
        # Two searches would only find every solution of an enumeration twice.
        together = self._is_beside and not shared.strategy.enumerates
        halves_nodes = together and limits.nodes != NO_NODE_LIMIT and not limits.budgeted
        hurries = together and not halves_nodes
        try:
            if not self._has_card(parameters.card_patience_seconds if hurries else None):
                yield self._on_cpu(shared, limits.nodes)
            elif together:
                half = -(-limits.nodes // 2)
                gpu = self._on_gpu(shared, half if halves_nodes else NO_NODE_LIMIT, joins=True)
                threads = self._on_cpu(shared, half if halves_nodes else limits.nodes, exports=True)
                yield [*threads, gpu]
            else:
                thread = self._on_gpu(shared, limits.nodes, joins=False)
                add_objective_probing(thread, shared, self, self._settings)
                yield [thread]
                if not self._has_card():
                    yield self._on_cpu(shared, shared.nodes_left)
        except EmptyDomain:
            shared.add_progress(lambda: Progress(exhausted=True))
            yield []

    def _has_card(self, patience: float | None = None) -> bool:
        """True too if that is not known within so many seconds."""
        return self._cards is not None and self._cards.usable(patience) != []

    def _begin(self, shared: SharedState) -> None:
        latest, self._latest = self._latest, shared
        if not (latest and latest.network is shared.network and latest.strategy is shared.strategy):
            self._forms = {}

    def _keeping(self, name: str, make: Callable[[], Form]) -> Callable[[], Form]:
        forms = self._forms

        def kept() -> Form:
            if name not in forms:
                forms[name] = make()
            return forms[name]

        return kept

    def _tcn(self, shared: SharedState) -> Callable[[], Tcn]:
        return self._keeping("tcn", partial(Tcn, shared.network, shared.strategy))

    def _local_models(self, shared: SharedState) -> LocalModels:
        from turbo_py.portfolio.subsolvers.local.models import LocalModels

        make = partial(LocalModels, shared.network, shared.strategy, self._log)
        return self._keeping("local", make)()

    def _on_gpu(self, shared: SharedState, nodes: int, *, joins: bool) -> Thread:
        """One that `joins` the CPU starts lazily, and is not waited for."""
        from turbo_py.portfolio.subsolvers.gpu import GpuSearch
        from turbo_py.portfolio.subsolvers.gpu_walking import GpuWalking

        assert self._cards
        cards, settings, log = self._cards, self._settings, self._log
        joins_at = time.monotonic() + parameters.cpu_head_start_seconds if joins else None
        walking = None
        if _gpu_can_walk(settings, shared):
            compiled = self._keeping("cpu", partial(self._compile, shared, shared))
            models = self._local_models(shared)
            walking = GpuWalking(shared, cards, settings, models, compiled, log, joins_at=joins_at)
        tuners: Tuners = self._keeping("tuners", dict)()
        tree = GpuSearch(
            shared,
            cards,
            settings,
            self._tcn(shared),
            tuners,
            log,
            nodes=nodes,
            joins_at=joins_at,
            walking=walking,
        )
        return Thread([tree, walking] if walking else [tree], in_background=joins)

    def _on_cpu(self, shared: SharedState, nodes: int, *, exports: bool = False) -> list[Thread]:
        """Raises EmptyDomain if compiling shows that there is no solution."""
        tcn = self._tcn(shared)() if self._on_tcn else None
        if tcn and tcn.network.failed:
            raise EmptyDomain
        compiled = self._keeping("cpu", partial(self._compile, tcn or shared, shared))()
        cpu = Cpu(shared, compiled, nodes, tcn.restore if tcn else None, self._log)
        if exports and compiled.style is not Style.PLAIN:
            cpu.native.open_exports(shared.network.store()[: 2 * shared.network.observed])
        threads = [Thread(rewards="bandit" not in compiled.without) for _ in range(self._threads)]
        workers = [Workers(cpu, number, each.resources) for number, each in enumerate(threads)]
        for thread, subsolvers in zip(
            threads, cpu_lineup(workers, partial(self._local_models, shared)), strict=True
        ):
            thread.subsolvers = subsolvers
        for thread in threads[max(_cores(), 2) :]:
            thread.starts_late = compiled.style is Style.FREE
        add_objective_probing(threads[0], shared, self, self._settings, workers[0])
        return threads

    def _compile(self, source: Tcn | SharedState, shared: SharedState) -> CompiledModel:
        network, strategy, settings = source.network, source.strategy, self._settings
        # Threads split the tree only if all of it is to be seen, or it is a part of a larger one.
        diverse = strategy.needs_restarts or (self._threads > 1 and not shared.limits.subproblem)
        if diverse and cpu_can_restart(settings, network, strategy):
            style = Style.FREE
        else:
            style = Style.LEARNING if _learns(settings, network) else Style.PLAIN
        return CompiledModel(
            network, strategy, style, as_on_gpu=settings.no_learning, without=settings.without
        )


def cpu_can_restart(settings: Settings, network: Network, strategy: Strategy) -> bool:
    return _learns(settings, network) and not strategy.enumerates


def _gpu_can_walk(settings: Settings, shared: SharedState) -> bool:
    """A lone block runs the plain depth-first search."""
    is_wanted = "walkers" not in settings.cuda_without and settings.blocks != 1
    is_free = shared.strategy.free and cpu_can_restart(settings, shared.network, shared.strategy)
    return is_wanted and is_free and not shared.limits.subproblem


def add_objective_probing(
    thread: Thread,
    shared: SharedState,
    hardware: Hardware,
    settings: Settings,
    workers: Workers | None = None,
) -> None:
    """Where a fixed search could converge slowly. Without workers, it makes its own if need be."""
    network, strategy = shared.network, shared.strategy
    if not (strategy.objective and _learns(settings, network)) or shared.limits.subproblem:
        return
    if (strategy.free or strategy.reconstructions) and hardware.can_restart(network, strategy):
        return

    compiled = cache(partial(CompiledModel, network, strategy, Style.LEARNING))

    def workers_for_a_turn(resources: ExitStack) -> Workers:
        return workers or Workers(Cpu(shared, compiled(), shared.nodes_left), 0, resources)

    start = partial(Portfolio, Machine(Settings(engine="cpu")))
    shown = settings.shows_improvements
    thread.subsolvers.append(ObjectiveProbing(shared, workers_for_a_turn, start, shown))


def _cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _learns(settings: Settings, network: Network) -> bool:
    """A leaf that is cut off at infinity has no explanation."""
    return not settings.no_learning and network.finite


def _cards(settings: Settings, log: Logger, warn: Logger) -> tuple[Cards | None, str]:
    """Also why the CPU searches, for the log. Only hardware that is tried gets imported."""
    if settings.engine == "cpu":
        return None, "as asked"

    from turbo_py.backends.cuda.installation import require_installation

    try:
        require_installation()
        from turbo_py.portfolio.cards import Cards

        cards = Cards(settings, log, warn)
    except EngineUnavailableError as error:
        if settings.engine == "cuda":
            message = f"--engine cuda needs a usable GPU: {error}. Try --engine cpu"
            raise EngineUnavailableError(message) from None
        # Without PyCUDA or a driver, nobody expects a GPU.
        return None, f"no usable GPU: {error}"
    return cards, "if the GPU fails" if settings.no_learning else "beside the GPU"
