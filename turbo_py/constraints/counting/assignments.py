"""Which variable takes which value, as literals: what the counting constraints are built on."""

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged, run_sizes, run_starts, sorting_order
from turbo_py.base.parameters import parameters
from turbo_py.constraints.targets.encoder import Encoder, Native
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Vars
from turbo_py.network.literals import Literals


class Assignments:
    """The pairs of a variable and one of its values, in each row of `scopes`."""

    def __init__(self, net: Expander, scopes: Ragged) -> None:
        self.scopes, self.domains = scopes, net.values(scopes.values)
        #: For each pair.
        self.rows, self.x = scopes.rows[self.domains.rows], scopes.values[self.domains.rows]
        self.values = self.domains.values
        order = sorting_order(self.rows, self.values)
        starts = run_starts(self.rows[order], self.values[order])
        #: The pairs that have one row and one value; and which those are.
        self.groups = Ragged(order, run_sizes(starts))
        self.group_rows, self.group_values = self.rows[order[starts]], self.values[order[starts]]

    @property
    def tight(self) -> Mask:
        """The rows that have no more values than variables."""
        return np.bincount(self.group_rows, minlength=len(self.scopes)) <= self.scopes.sizes

    def match(self, net: Encoder, capacities: Vars, spare: Vars | None = None) -> None:
        """Finds Hall sets, given how many variables each group may hold. In each row, `spare` of
        the variables need not keep to that."""
        literals = net.equals(self.x, self.values)
        group = np.empty_like(self.groups.values)
        group[self.groups.values] = self.groups.rows
        first_pair = self.domains.offsets[self.scopes.offsets]
        first_group = np.searchsorted(self.group_rows, np.arange(len(self.scopes) + 1))
        for row in np.flatnonzero(self.scopes.sizes >= parameters.least_hall_size):
            pairs = slice(*first_pair[row : row + 2])
            net.native(
                Native.MATCHING,
                self.scopes[row],
                self.domains.sizes[slice(*self.scopes.offsets[row : row + 2])],
                self.values[pairs],
                group[pairs] - first_group[row],
                literals[pairs],
                capacities[slice(*first_group[row : row + 2])],
                capacities[:0] if spare is None else spare[row : row + 1],
                redundant=True,
            )


def support(net: Encoder, x: Vars, owners: Ints, values: Ints, supports: Literals) -> None:
    """x[owner] takes a value only if the support of an entry with that owner and value holds."""
    order = sorting_order(owners, values)
    starts = run_starts(owners[order], values[order])
    first, sizes = order[starts], run_sizes(starts)
    net.confine(x, Ragged(values[first], np.bincount(owners[first], minlength=len(x))))
    takes = net.equals(x[owners[first]], values[first])
    needed = (takes.view != supports.view[first]) | (takes.bound != supports.bound[first])
    net.any_of(sizes[needed], supports[order[np.repeat(needed, sizes)]], takes[needed])


def repeated(scopes: Ragged) -> Mask:
    """The entries that stand earlier in their row too."""
    order = sorting_order(scopes.rows, scopes.values)
    again = np.empty(len(order), dtype=bool)
    again[order] = ~run_starts(scopes.rows, scopes.values[order])
    return again
