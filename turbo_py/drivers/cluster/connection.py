"""A connection to Ray that any thread may end at any moment, also while it is being made."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import ExitStack
from typing import Any

from turbo_py.drivers.cluster.session import WAIT_SECONDS, connect

#: For Ray to finish starting and to stop by itself. What is left of a private one is then killed.
STOP_SECONDS = 10


class Connection:
    """A thread of its own starts and stops Ray, since a private cluster ends with that thread."""

    def __init__(self, address: str, least_cores: int) -> None:
        #: Once set, no more calls to Ray may begin.
        self.closed = threading.Event()
        #: To be held around calls to Ray: one that meets the shutdown can end the process.
        self.in_use = threading.RLock()
        self._ray: Future[Any] = Future()
        self._remains, self._opening = ExitStack(), threading.Lock()
        self._thread = threading.Thread(target=self._keep, args=(address, least_cores), daemon=True)

    def open(self, stopped: Callable[[], bool]) -> Any:
        """Returns Ray, or None if it is stopped or closed first."""
        while not (stopped() or self.closed.is_set()):
            with self._opening:
                if not (self._thread.ident or self.closed.is_set()):
                    self._thread.start()
            if wait([self._ray], WAIT_SECONDS).done:
                return self._ray.result()
        return None

    def close(self) -> None:
        with self._opening:
            self.closed.set()
        if self._thread.ident:
            self._thread.join(STOP_SECONDS)
        self._remains.close()

    def _keep(self, address: str, least_cores: int) -> None:
        resources = ExitStack()
        try:
            self._ray.set_result(connect(address, resources, self._remains, least_cores))
        except Exception as error:
            self._ray.set_exception(error)
        self.closed.wait()
        with self.in_use:
            resources.close()
