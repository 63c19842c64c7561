"""An engine that takes root bounds and cuts from another, by starting over with them."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from turbo_py.columns import INFINITY, Ragged, ints
from turbo_py.engines.protocol import Batch, Batches, Engine, Limits, Progress
from turbo_py.engines.threads import EventOr
from turbo_py.search.strategy import Strategy
from turbo_py.tcn.builder import Builder
from turbo_py.tcn.network import Network, Op
from turbo_py.wide import sums
from turbo_py.wide.inequality import Inequality

#: Each start loses the tree so far. Most is learned at the root in the first moments.
MAX_RESTARTS = 3
#: Coefficients are divided down to this, so that bounds stay narrow.
MAX_COEFFICIENT = 2**10
#: With those, the total of so many terms of this size cannot overflow.
MAX_TERMS, MAX_BOUND = 2**16, 2**34


class StrengthenedEngine:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._heard: list[Inequality] = []
        self._earlier = Progress()

    @property
    def name(self) -> str:
        return self._engine.name

    @property
    def progress(self) -> Progress:
        now, earlier = self._engine.progress, self._earlier
        counts = "nodes", "failures", "propagations"
        return replace(
            now, **{name: getattr(now, name) + getattr(earlier, name) for name in counts}
        )

    def can_restart(self, network: Network, strategy: Strategy) -> bool:
        return False

    def hear(self, inequality: Inequality) -> None:
        """From any thread, for the search that is under way."""
        self._heard.append(inequality)

    def solve(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        self._earlier, used, starts = Progress(), 0, 0

        def usable() -> list[Inequality]:
            """One may rest on a solution only once that is handed over."""
            best = limits.rival.value if limits.rival else -INFINITY
            return [each for each in self._heard if each.goal <= best + 1]

        def has_news() -> bool:
            return starts <= MAX_RESTARTS and len(usable()) > used

        while True:
            used, starts = len(known := usable()), starts + 1
            stronger = strengthened(network, known)
            stop = EventOr(lambda: limits.stop.is_set() or has_news())
            own = replace(limits, stop=stop, nodes=limits.nodes - self._earlier.nodes)
            with closing(self._engine.solve(stronger, strategy, own)) as batches:
                for solutions, worker in batches:
                    yield Batch(solutions[:, : network.variable_count], worker)
            progress = self.progress
            if progress.exhausted or progress.nodes >= limits.nodes or limits.stop.is_set():
                return
            self._earlier = progress


def strengthened(network: Network, inequalities: list[Inequality]) -> Network:
    """With these, as far as they are linear in its variables. If their bounds leave no solution,
    it is left for the sender to say so."""
    store = network.store()
    own = [(terms[terms[:, 0] < len(store)], limit) for terms, limit, *_ in inequalities]
    for terms, limit in own:
        if limit == 0:
            np.maximum.at(store, terms[:, 0] ^ 1, -terms[:, 2])
    if not own or (store[::2] > -store[1::2]).any():
        return network

    net = Builder(store[::2], -store[1::2])
    for terms, limit in own:
        linear = (terms[:, 3] >= -store[terms[:, 0] ^ 1]) & (np.abs(terms[:, 2]) <= MAX_BOUND)
        views, a, floors, _ = terms[linear].T
        if limit > 0 and 1 < len(views) <= MAX_TERMS:
            divisor = -(-int(a.max()) // MAX_COEFFICIENT)
            a, size = a // divisor, ints([len(views)])
            most = ints([limit // divisor + int(a @ floors)])
            sums.require(net, Op.LE, Ragged(a * (1 - 2 * (views % 2)), size), views // 2, most)
    stronger = replace(network)
    net.add_to(stronger)
    return stronger
