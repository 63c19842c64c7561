"""An engine that searches the pure TCN: the network's expansion, preprocessed again."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

import numpy as np

from turbo_py.backends.facts import Facts
from turbo_py.backends.incumbent import Rival
from turbo_py.backends.protocol import Batch, Batches, Engine, Limits, Progress
from turbo_py.base.columns import Ints
from turbo_py.base.errors import EngineUnavailableError, InputError
from turbo_py.compile.strategy import Strategy
from turbo_py.compile.ternary import expand
from turbo_py.network.network import Network
from turbo_py.preprocess import preprocess


class TernaryEngine:
    """Takes and gives solutions of the network. The paths of its parts are those of the TCN, so
    every engine that shares a tree with it must be wrapped alike."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._expansion: _Expansion | None = None

    @property
    def name(self) -> str:
        return self._engine.name

    @property
    def progress(self) -> Progress:
        if self._expansion and self._expansion.network.failed:
            return Progress(exhausted=True)
        return self._engine.progress

    def can_restart(self, network: Network, strategy: Strategy) -> bool:
        return False

    def solve(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        expansion = self._expansion
        if expansion is None or not expansion.is_of(network, strategy, limits.whole):
            try:
                expansion = self._expansion = _Expansion(network, strategy, limits.whole)
            except (InputError, MemoryError) as error:
                cause = str(error) or "out of memory"
                raise EngineUnavailableError(f"cannot expand the model: {cause}") from None
        if expansion.network.failed:
            return
        rival = limits.rival and _Translated(limits.rival, expansion)
        known = limits.known and _renaming(limits.known, expansion.restore.names)
        inner = replace(limits, rival=rival, known=known, whole=False)
        with closing(self._engine.solve(expansion.network, expansion.strategy, inner)) as batches:
            for solutions, worker in batches:
                yield Batch(expansion.restore(solutions), worker)


def _renaming(known: Callable[[], Facts], names: Ints) -> Callable[[], Facts]:
    source = renamed = Facts()

    def facts() -> Facts:
        nonlocal source, renamed
        if (latest := known()) is not source:
            source, renamed = latest, latest.renamed(names)
        return renamed

    return facts


class _Expansion:
    def __init__(self, network: Network, strategy: Strategy, whole: bool) -> None:
        self._source = network, strategy, whole
        ternary = expand(network)
        ternary.observed = network.variable_count if whole else network.observed
        self.network, self.restore = preprocess(ternary, strategy.visible, strategy.objective // 2)
        if not self.network.failed:
            self.strategy = strategy.carried(self.network, self.restore.names[: network.observed])

    def is_of(self, network: Network, strategy: Strategy, whole: bool) -> bool:
        return (
            network is self._source[0] and strategy is self._source[1] and whole == self._source[2]
        )


class _Translated:
    """A rival's solution, as far as the TCN has the network's variables, and their values. If the
    network holds only better solutions, this is a mere guide, and only `value` is the rival's."""

    def __init__(self, rival: Rival, expansion: _Expansion) -> None:
        self._rival, self._names, network = rival, expansion.restore.names, expansion.network
        self._lows, self._highs = (
            network.lows[: network.observed],
            network.highs[: network.observed],
        )

    @property
    def value(self) -> int:
        return self._rival.value

    @property
    def solution(self) -> Ints | None:
        if (theirs := self._rival.solution) is None:
            return None
        own, present = self._lows.copy(), np.flatnonzero(self._names[: len(theirs)] >= 0)
        own[self._names[present]] = theirs[present]
        return own.clip(self._lows, self._highs)
