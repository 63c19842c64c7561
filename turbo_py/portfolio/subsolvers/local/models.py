"""The local models of one search, which its walkers share."""

from __future__ import annotations

from threading import Lock
from typing import TYPE_CHECKING

import numpy as np

from turbo_py.base.columns import distinct, ints
from turbo_py.base.errors import Logger
from turbo_py.base.parameters import parameters
from turbo_py.compile.strategy import Strategy
from turbo_py.constraints.kind import kinds_in
from turbo_py.constraints.targets.evaluator import TooLarge
from turbo_py.constraints.targets.expander import EmptyDomain
from turbo_py.network.network import Network

if TYPE_CHECKING:
    from turbo_py.compile.local import LocalModel


class LocalModels:
    """The first walker that needs one compiles it."""

    def __init__(self, network: Network, strategy: Strategy, log: Logger) -> None:
        self._network, self._strategy, self._log, self._lock = network, strategy, log, Lock()
        self._models: dict[bool, LocalModel | None] = {}

    def get(self, *, breaks_symmetries: bool) -> LocalModel | None:
        """None for a network that no walker can take."""
        with self._lock:
            if breaks_symmetries not in self._models:
                self._models[breaks_symmetries] = self._compile(breaks_symmetries)
            return self._models[breaks_symmetries]

    def _compile(self, breaks_symmetries: bool) -> LocalModel | None:
        from turbo_py.compile.local import compile_local

        network, strategy = self._network, self._strategy
        try:
            model = compile_local(network, strategy, breaks_symmetries=breaks_symmetries)
        except TooLarge:
            self._log("local search: none, since the model or its values are too large")
            return None
        except EmptyDomain:
            return None
        self._log(f"local search: {'; '.join(model.findings)}")
        return model


def is_mostly_sequences(network: Network) -> bool:
    """Whether it has many stops, tasks or rectangles, and not much else."""
    variables = np.concatenate([ints([]), *(each.sequenced() for each in kinds_in(network))])
    least = max(
        parameters.walker_leading_items, parameters.walker_leading_share * network.variable_count
    )
    return len(distinct(variables)) >= least
