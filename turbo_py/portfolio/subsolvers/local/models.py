"""The local models of one search, which its walkers share."""

from __future__ import annotations

from threading import Lock
from typing import TYPE_CHECKING

from turbo_py.constraints.targets.evaluator import TooLarge
from turbo_py.constraints.targets.expander import EmptyDomain
from turbo_py.portfolio.workers import Workers

if TYPE_CHECKING:
    from turbo_py.compile.local import LocalModel


class LocalModels:
    """The first walker that needs one compiles it."""

    def __init__(self, workers: Workers) -> None:
        self._compiled, self._log, self._lock = workers.compiled, workers.log, Lock()
        self._models: dict[bool, LocalModel | None] = {}

    def get(self, *, breaks_symmetries: bool) -> LocalModel | None:
        """None for a network that no walker can take."""
        with self._lock:
            if breaks_symmetries not in self._models:
                self._models[breaks_symmetries] = self._compile(breaks_symmetries)
            return self._models[breaks_symmetries]

    def _compile(self, breaks_symmetries: bool) -> LocalModel | None:
        from turbo_py.compile.local import compile_local

        network, strategy = self._compiled.network, self._compiled.strategy
        try:
            model = compile_local(network, strategy, breaks_symmetries=breaks_symmetries)
        except TooLarge:
            self._log("local search: none, since the model or its values are too large")
            return None
        except EmptyDomain:
            return None
        self._log(f"local search: {'; '.join(model.findings)}")
        return model
