"""The last stage before the CUDA engine: a network as the paper's pure TCN."""

from dataclasses import replace

import numpy as np

from turbo_py.base.columns import Ints
from turbo_py.base.errors import EngineUnavailableError, InputError
from turbo_py.compile.strategy import Strategy
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.network import Network
from turbo_py.preprocess import preprocess


def expand(network: Network) -> Network:
    """A new network without n-ary constraints. The old variables keep their numbers."""
    ternary = replace(network, tables=[], constraints=network.constraints.copy())
    Expander(network).expand_into(ternary, [] if network.failed else network.tables)
    return ternary


class Tcn:
    """A network's expansion, preprocessed again, with the same search on it. Objective views have
    the same values in both. A path of decisions means something only in one."""

    def __init__(self, network: Network, strategy: Strategy) -> None:
        try:
            expanded = expand(network)
            self.network, self.restore = preprocess(expanded, strategy.visible, strategy.objective)
            if not self.network.failed:
                self.strategy = strategy.carried(self.network, self.restore.names)
        except (InputError, MemoryError) as error:
            cause = str(error) or "out of memory"
            raise EngineUnavailableError(f"cannot expand the model: {cause}") from None

    def guide(self, solution: Ints) -> Ints:
        """A solution of the network, as far as the TCN has its variables and their values."""
        names, observed = self.restore.names, self.network.observed
        lows, highs = self.network.lows[:observed], self.network.highs[:observed]
        guide, present = lows.copy(), np.flatnonzero(names >= 0)
        guide[names[present]] = solution[present]
        return guide.clip(lows, highs)
