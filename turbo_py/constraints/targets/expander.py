"""The builder to which n-ary constraints post their expansions."""

from functools import cached_property
from typing import Any

import numpy as np

from turbo_py.base.columns import INFINITY, Ints, Mask, Ragged, Sets, ints
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.holes import Domains
from turbo_py.network.network import Constraints, Network

#: Larger domains all count as this large.
MAX_COUNT = 2**31


class EmptyDomain(Exception):
    """The network has no solution."""


class Expander(Builder):
    """Adds to a network that has not failed. An n-ary constraint that it is given is expanded at
    once. It raises EmptyDomain before any encoding can meet one."""

    def __init__(self, network: Network) -> None:
        super().__init__(network.lows, network.highs)
        self.source = network

    def add(self, table: Any) -> None:
        if len(table):
            table.expand(self)

    def narrow(self, x: Vars, low: Ints | int = -INFINITY, high: Ints | int = INFINITY) -> None:
        super().narrow(x, low, high)
        if (self.low(x) > self.high(x)).any():
            raise EmptyDomain

    def extend(self, count: int, low: Ints | int = -INFINITY, high: Ints | int = INFINITY) -> Vars:
        if count and np.any(low > high):
            raise EmptyDomain
        return super().extend(count, low, high)

    def expand_into(self, network: Network, tables: list[Any]) -> None:
        """Ends the building, by adding the expansions of these."""
        try:
            for each in tables:
                self.add(each)
            self.add_to(network)
        except EmptyDomain:
            network.fail()

    def take_ternaries(self) -> Constraints:
        """Those that were posted since the last call."""
        none = Constraints(*ints([]).reshape(4, 0))
        return self._take_posted(none) if self._posted else none

    def domains(self, x: Vars) -> Sets:
        return self._domains.within(x, self.low(x), self.high(x))

    def contain(self, x: Vars, values: Ints) -> Mask:
        """Whether each variable has that value."""
        within = (self.low(x) <= values) & (values <= self.high(x))
        return within & self._domains.contain(x, values)

    def counts(self, x: Vars) -> Ints:
        """How many values each has."""
        domains = self.domains(x)
        lows, highs = domains.lows.values, domains.highs.values
        widths = np.minimum(highs, lows + MAX_COUNT) - lows + 1
        return np.minimum(domains.lows.like(widths).reduce(np.add), MAX_COUNT)

    def values(self, x: Vars) -> Ragged:
        """The values of each, in order."""
        return self.domains(x).members()

    @cached_property
    def _domains(self) -> Domains:
        return Domains(self.source)
