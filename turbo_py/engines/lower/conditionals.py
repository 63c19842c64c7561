"""The equalities of an element over variables: `index = k` implies `result = entry`."""

from typing import NamedTuple

import numpy as np

from turbo_py.columns import Ints, Mask, Ragged
from turbo_py.engines.lower.clauses import of_booleans
from turbo_py.engines.lower.sums import Sums
from turbo_py.tcn.network import Network, Op


class Conditionals(NamedTuple):
    """Each Boolean premise implies left = right."""

    premise: Ints
    left: Ints
    right: Ints

    def sums(self) -> Sums:
        """Two guarded differences for each."""
        views = np.column_stack((2 * self.left, 2 * self.right + 1)).ravel()
        count = 2 * len(self.premise)
        return Sums(
            of_booleans(np.tile(2 * self.premise, 2)),
            Ragged(np.append(views, views ^ 1), np.full(count, 2)),
            np.ones(2 * count, dtype=np.int64),
            np.zeros(count, dtype=np.int64),
        )


def conditionals(network: Network, small: Mask, uses: Ints) -> tuple[Conditionals, Mask, Ints]:
    """Finds each auxiliary b = (y = z) that is only ever implied, so that its being false says
    nothing. Also returns the constraints that this replaces, and each such b."""
    (op, x, y, z), count = network.constraints, network.variable_count
    fixed, boolean = network.fixed, network.boolean
    implications = (op == Op.LE) & (fixed & (network.lows == 1))[x] & boolean[y] & ~fixed[y]
    only_implied = (np.bincount(z[implications], minlength=count) == uses - 1) & boolean & ~fixed
    only_implied[: network.observed] = False
    operand = small & ~fixed & ~boolean
    equalities = (op == Op.EQ) & only_implied[x] & operand[y] & operand[z]
    definition = np.full(count, -1, dtype=np.int32)
    definition[x[equalities]] = np.flatnonzero(equalities)
    implications &= (definition >= 0)[z]
    rows = definition[z[implications]]
    return Conditionals(y[implications], y[rows], z[rows]), implications | equalities, x[equalities]
