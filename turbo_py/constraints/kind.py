"""What each kind of n-ary constraint says about itself."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self, cast

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged, ints
from turbo_py.constraints.targets.encoder import Encoder
from turbo_py.constraints.targets.evaluator import Evaluator
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Builder
from turbo_py.network.network import ConstraintTable, Network

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer

#: A global stays whole only while its values are within this. Totals of them then cannot overflow.
MAX_MAGNITUDE = 2**40


class Resources(NamedTuple):
    """For each, the variables of its tasks, and the value of its capacity."""

    starts: Ragged
    durations: Ragged
    usages: Ragged
    capacities: Ints

    def where(self, tasks: Mask) -> Resources:
        columns = self.starts.where(tasks), self.durations.where(tasks), self.usages.where(tasks)
        return Resources(*columns, self.capacities)


@dataclass(frozen=True, eq=False, repr=False)
class ConstraintKind(ConstraintTable, ABC):
    """It posts its constraints to each of the targets."""

    #: Whether its encoding depends on the literals that others have made.
    ENCODED_LAST: ClassVar[bool] = False
    #: Whether the free search has neighbourhoods of routes for it.
    HAS_ROUTES: ClassVar[bool] = False
    #: Whether its expansion shows symmetries. The variables of other globals get none.
    SYMMETRIC: ClassVar[bool] = False
    #: Whether it has continuous variables. It is then a ContinuousPart.
    HAS_REALS: ClassVar[bool] = False

    @abstractmethod
    def expand(self, net: Expander) -> None:
        """Posts the same constraints as ternary ones, or as simpler n-ary ones. The variables of
        the scope determine every new one."""

    def encode(self, net: Encoder) -> None:
        """Posts them for the CPU engine: as clauses, sums and native propagators."""
        self.expand(net)

    def evaluate(self, net: Evaluator) -> None:
        """Posts them for the local search, as invariants. An expansion may relate every pair."""
        net.require_room(np.square(self.scopes().sizes, dtype=float).sum())
        self.expand(net)

    @abstractmethod
    def relax(self, net: Relaxer) -> None:
        """Posts linear rows that every solution satisfies, and separators of cuts."""

    def resources(self, values: Ints) -> Resources | None:
        """If these are resources. The free search has neighbourhoods for those."""
        return None

    def sequenced(self) -> Ints:
        """A variable for each item that the local search could put in a tour or a list."""
        return ints([])

    def workloads(self, network: Network) -> Resources | None:
        """The resources whose work bounds a makespan."""
        return self.resources(network.highs)

    def simplified(self, net: Builder) -> Self:
        """For preprocessing: those that stay. It may narrow domains, and post what replaces one."""
        return self

    def oversized(self, magnitudes: Ints) -> Mask:
        """Those on which a native propagator could overflow. They are expanded instead."""
        large = np.zeros(len(self), dtype=bool)
        for column in self.variables():
            if isinstance(column, Ragged):
                large[column.rows_of(magnitudes[column.values] > MAX_MAGNITUDE)] = True
            else:
                large |= magnitudes[column] > MAX_MAGNITUDE
        return large


@dataclass(frozen=True, eq=False, repr=False)
class Global(ConstraintKind):
    """Its fields are the arguments of its predicate, in order. An array of variables is a Ragged,
    and an array of constants is one of Arrays."""

    @staticmethod
    @abstractmethod
    def meaning(*arguments: Any) -> Mask:
        """Whether one call holds, in each of several assignments. Each variable argument has a row
        for each assignment. A set is the lows and the highs of its runs."""

    def post(self, net: Builder) -> None:
        """Adds them to the network, with the bounds that they imply on their own."""
        net.add(self)


def kinds_in(network: Network) -> list[ConstraintKind]:
    """Its own list of tables, with what each kind can do. The network's layer knows nothing of
    that."""
    return cast("list[ConstraintKind]", network.tables)


def has_reals(network: Network) -> bool:
    return any(each.HAS_REALS for each in kinds_in(network))


def has_resources(network: Network) -> bool:
    return any(each.resources(network.highs) is not None for each in kinds_in(network))
