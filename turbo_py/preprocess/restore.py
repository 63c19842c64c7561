"""From solutions of the preprocessed network back to the model's variables."""

import numpy as np

from turbo_py.base.columns import Ints, Mask
from turbo_py.network.network import Constraints, Network
from turbo_py.preprocess.unread import TOTAL


class Restorer:
    def __init__(
        self,
        network: Network,
        representatives: Ints,
        observed: Mask,
        names: Ints,
        definitions: list[Constraints],
    ) -> None:
        """`network` is not yet renumbered by `names`. `observed` covers the representatives of the
        model's variables, and the variables of the removed `definitions`."""
        #: Each model variable's number in the preprocessed network, or -1 if it was eliminated.
        self.names = names[representatives]
        places = np.cumsum(observed) - 1
        self._model = places[representatives]
        self._definitions = [layer.renamed(places) for layer in reversed(definitions)]
        self._present = np.flatnonzero(names[observed] >= 0)
        # A variable that is neither in the network nor defined may take any of its values.
        self._defaults = np.clip(0, network.lows[observed], network.highs[observed])

    def __call__(self, solutions: Ints) -> Ints:
        """Takes and returns a row for each solution."""
        values = np.tile(self._defaults, (len(solutions), 1))
        values[:, self._present] = solutions
        for layer in self._definitions:
            for op, function in TOTAL.items():
                _, x, y, z = layer.take(layer.op == op)
                values[:, x] = function(values[:, y], values[:, z])
        return values[:, self._model]
