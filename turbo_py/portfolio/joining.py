"""A GPU that gets ready in the background, and costs a short search on the CPU nothing."""

import threading
import time
from collections.abc import Callable

from turbo_py.backends.cuda.cache import POLL_SECONDS, await_image
from turbo_py.backends.cuda.card import Card
from turbo_py.backends.cuda.compiler import Variant
from turbo_py.backends.protocol import Batches, Engine, Limits, Progress
from turbo_py.base.errors import EngineUnavailableError
from turbo_py.compile.strategy import Strategy
from turbo_py.network.network import Network

#: Importing PyCUDA and expanding the network take turns with the CPU's Python. Most small models
#: are solved by this time.
HEAD_START_SECONDS = 0.5


class JoiningEngine:
    name = "cuda"

    def __init__(
        self,
        find_cards: Callable[[], list[Card]],
        make: Callable[[list[Card]], Engine],
        warn: Callable[[str], None],
    ) -> None:
        """The driver starts at once, while the model is read."""
        self._make, self._cards = make, list[Card]()
        self._engine: Engine | None = None
        self._found = threading.Event()

        def find() -> None:
            try:
                self._cards = find_cards()
            except EngineUnavailableError as error:
                warn(f"no usable GPU, so the CPU solves this: {error}")
            finally:
                self._found.set()

        threading.Thread(target=find, daemon=True).start()

    @property
    def progress(self) -> Progress:
        return self._engine.progress if self._engine else Progress()

    def is_unusable(self, patience: float | None = 0) -> bool:
        """As far as is known after so many seconds."""
        return self._found.wait(patience) and not self._cards

    def can_restart(self, network: Network, strategy: Strategy) -> bool:
        return False

    def wait_for_its_turn(self, network: Network, stop: threading.Event) -> None:
        """Until the CPU has had its head start, and a kernel is compiled."""
        end = time.monotonic() + HEAD_START_SECONDS
        while (time.monotonic() < end or not self._found.is_set()) and not stop.is_set():
            stop.wait(POLL_SECONDS)
        for card in self._cards:
            await_image(Variant(network.bits, store_is_shared=True), card.target, stop)

    def solve(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        if not (limits.stop.is_set() or self.is_unusable(None)):
            self._engine = self._make(self._cards)
            yield from self._engine.solve(network, strategy, limits)
