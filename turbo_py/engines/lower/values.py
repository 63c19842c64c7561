"""A literal `v = k` for each value of a small domain, so that the domain can have holes."""

import numpy as np

from turbo_py.columns import Ints, Mask, spans
from turbo_py.engines.lower.clauses import Literals, tested_values
from turbo_py.tcn.network import Network, Op


def own_literals(network: Network) -> tuple[Ints, Ints, Ints]:
    """The network's constraints b = (v = k), as the columns b, v and k."""
    (op, x, y, z), fixed = network.constraints, network.fixed
    rows = np.flatnonzero(op == Op.EQ)
    rows = rows[network.boolean[x[rows]] & (fixed[y[rows]] != fixed[z[rows]])]
    return tested_values(network, network.constraints.take(rows))


class ValueTable:
    """The literal of each value of the `chosen` variables: a bound at either end of a domain, the
    network's own Boolean if it has one, else a new Boolean, numbered after the store's last."""

    def __init__(self, network: Network, store: Ints, chosen: Ints) -> None:
        self._lows, self._highs = lows, highs = store[::2], -store[1::2]
        widths = highs[chosen] - lows[chosen] + 1
        self._starts = np.full(len(lows), -1)
        self._starts[chosen] = np.cumsum(widths) - widths
        variables, values = np.repeat(chosen, widths), spans(lows[chosen], widths)

        booleans = np.full(len(values), -1)
        own, v, k = own_literals(network)
        inside, places = self._places(v, k)
        inside &= self._starts[v] >= 0
        booleans[places[inside]] = own[inside]
        first, last = values == lows[variables], values == highs[variables]
        new = (booleans < 0) & ~first & ~last
        booleans[new] = len(lows) + np.arange(new.sum())
        #: What the new Booleans stand for.
        self.new_variables, self.new_values = variables[new], values[new]
        self._literals = Literals(
            np.select([first, last], [2 * variables + 1, 2 * variables], 2 * booleans),
            np.select([first, last], [-values, values], 1),
        )

    def equals(self, variables: Ints, values: Ints) -> Literals:
        """Outside a domain, the literal says that the store's constant 0 is true."""
        inside, places = self._places(variables, values)
        literals, never = self._literals[places], 2 * (len(self._lows) - 1)
        return Literals(np.where(inside, literals.view, never), np.where(inside, literals.bound, 1))

    def each_value(self, variables: Ints) -> tuple[Ints, Ints]:
        """For each value of each variable: the variable's place in the column, and the value."""
        widths = self._highs[variables] - self._lows[variables] + 1
        return np.repeat(np.arange(len(variables)), widths), spans(self._lows[variables], widths)

    def _places(self, variables: Ints, values: Ints) -> tuple[Mask, Ints]:
        low = self._lows[variables]
        inside = (low <= values) & (values <= self._highs[variables])
        return inside, np.where(inside, self._starts[variables] + values - low, 0)
