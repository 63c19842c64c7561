"""One search of one network, on whatever hardware the run has."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import Protocol

from turbo_py.backends.results import Batch, Batches, Progress
from turbo_py.compile.strategy import Strategy
from turbo_py.network.network import Network
from turbo_py.portfolio import scheduler
from turbo_py.portfolio.scheduler import Thread
from turbo_py.portfolio.shared_state import Limits, SharedState
from turbo_py.preprocess import preprocess


class Hardware(Protocol):
    """This machine, or a cluster. It serves all the searches of a run, one after another."""

    @property
    def name(self) -> str:
        """For the statistics."""
        ...

    def can_restart(self, network: Network, strategy: Strategy) -> bool:
        """Whether it would follow the strategy's restarts and hints."""
        ...

    def lineups(self, shared: SharedState) -> Iterator[list[Thread]]:
        """The threads of a search. Another lineup takes over if a card has failed."""
        ...


class Portfolio:
    """One thread takes its solutions. Any other may ask for its progress meanwhile."""

    def __init__(
        self, hardware: Hardware, network: Network, strategy: Strategy, limits: Limits
    ) -> None:
        self._hardware, self.shared = hardware, SharedState(network, strategy, limits)
        self._final: Progress | None = None

    @property
    def progress(self) -> Progress:
        progress, final = self.shared.progress, self._final
        if final is None:
            return replace(progress, exhausted=False)
        return replace(progress, exhausted=final.exhausted, cut=final.cut)

    def solve(self) -> Batches:
        """Yields rows of the observed variables' values. When optimising, threads race, so a
        solution may be worse than an earlier one."""
        final = None
        with closing(self.shared):
            for threads in self._hardware.lineups(self.shared):
                final = yield from scheduler.run(threads, self.shared)
        self._final = final


Starter = Callable[[Network, Strategy, Limits], Portfolio]


class PreprocessedSearch:
    """The search of a network that differs from an earlier one, and so is preprocessed again."""

    def __init__(
        self, start: Starter, network: Network, strategy: Strategy, limits: Limits
    ) -> None:
        """The network has the strategy's variables, and is used up."""
        network, self._restore = preprocess(network, strategy.visible, strategy.objective)
        self._portfolio: Portfolio | None = None
        if not network.failed:
            self._portfolio = start(network, strategy.carried(network, self._restore.names), limits)

    @property
    def progress(self) -> Progress:
        return self._portfolio.progress if self._portfolio else Progress(exhausted=True)

    def solve(self) -> Batches:
        if self._portfolio:
            with closing(self._portfolio.solve()) as batches:
                for solutions, finder in batches:
                    yield Batch(self._restore(solutions), finder)
