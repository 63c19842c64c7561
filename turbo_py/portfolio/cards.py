"""The GPUs that a run may use. A short search on the CPU does not wait to hear of them."""

import threading
import time

from turbo_py.backends.cuda.cache import POLL_SECONDS, warm
from turbo_py.backends.cuda.card import Card, usable_cards
from turbo_py.base.errors import EngineUnavailableError, Logger
from turbo_py.base.settings import Settings


class Cards:
    def __init__(self, settings: Settings, log: Logger, warn: Logger) -> None:
        """With `--engine cuda`, this raises EngineUnavailableError if there is none. Otherwise the
        driver starts in the background, while the model is read."""
        self._settings, self._log, self._warn = settings, log, warn
        self._cards: list[Card] = []
        self._known = threading.Event()
        if settings.engine == "cuda":
            from turbo_py.backends.cuda.context import load_pycuda

            self._find("as asked")
            load_pycuda()
            self._known.set()
        else:
            warm()
            threading.Thread(target=self._find_if_any, daemon=True).start()

    def usable(self, patience: float | None = None) -> list[Card] | None:
        """None if that is not known within so many seconds."""
        return self._cards if self._known.wait(patience) else None

    def await_turn(self, moment: float | None, stop: threading.Event) -> list[Card]:
        """The usable ones, from a time of the monotonic clock on; none if the run is stopped."""
        while not stop.is_set():
            if time.monotonic() >= (moment or 0) and self._known.is_set():
                return self._cards
            stop.wait(POLL_SECONDS)
        return []

    def give_up(self, error: EngineUnavailableError) -> None:
        """For the rest of the run. With `--engine cuda`, nothing else may take over."""
        if self._settings.engine == "cuda":
            raise error
        self._warn(f"the GPU failed, so the CPU carries on: {error}")
        self._cards = []

    def _find_if_any(self) -> None:
        try:
            self._find("a GPU is usable")
        except EngineUnavailableError as error:
            self._warn(f"no usable GPU, so the CPU solves this: {error}")
        finally:
            self._known.set()

    def _find(self, reason: str) -> None:
        wanted = self._settings.devices
        cards = usable_cards()[: wanted or None]
        if len(cards) < wanted:
            self._warn(f"--devices asks for {wanted} cards, and only {len(cards)} can be used")
        self._log(f"engine: cuda ({reason}: {'; '.join(map(str, cards))})")
        self._cards = cards
