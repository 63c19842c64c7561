"""The CUDA engine's host: it lays out device memory and launches slices of kernels/cuda/."""

from turbo_py.engines.cuda.card import the_card
from turbo_py.engines.cuda.grid import Grid
from turbo_py.engines.protocol import Batches, Limits, Progress
from turbo_py.search.strategy import Strategy
from turbo_py.tcn.network import Network


class CudaEngine:
    name = "cuda"

    def __init__(self, blocks: int | None = None) -> None:
        """Raises EngineUnavailableError unless the kernels compile for a card and load on it.
        By default there are as many blocks as the card runs at once."""
        self.card = the_card()
        self._blocks = blocks
        self.progress = Progress()

    def can_restart(self, network: Network, strategy: Strategy) -> bool:
        return False

    def solve(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        self.progress = Progress()
        with self.card.current(), Grid(self.card, network, strategy, limits, self._blocks) as grid:
            finished = False
            while not (finished or limits.stop.is_set() or self.progress.nodes >= limits.nodes):
                solutions, self.progress, finished = grid.run_slice()
                if len(solutions):
                    yield solutions
            self.progress.exhausted = finished
