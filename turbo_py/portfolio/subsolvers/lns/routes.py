"""Neighbourhoods of routes: nearby strings of stops, or whole routes, leave their tours."""

from functools import cached_property

import numpy as np

from turbo_py.backends.cpu.tasks import (
    Neighbourhood,
)
from turbo_py.backends.cpu.worker import Outcome
from turbo_py.backends.results import Batches
from turbo_py.base.columns import Ints, Mask, marked
from turbo_py.base.draws import ascending
from turbo_py.base.parameters import parameters
from turbo_py.constraints.extensional.element import ConstantElements
from turbo_py.constraints.extensional.indices import Indices, resolve
from turbo_py.constraints.graphs.circuit import Circuit
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.literals import fixing
from turbo_py.network.network import Network
from turbo_py.portfolio.subsolvers.lns.adaptive import AdaptiveLns, Lns
from turbo_py.portfolio.workers import Result


class Tours:
    """The circuits of a network. Those of one size are taken to be about the same stops, as
    successors and predecessors are."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.circuits = next(each for each in network.tables if isinstance(each, Circuit))

    @cached_property
    def _lookups(self) -> list[tuple[ConstantElements, Indices]]:
        elements = [each for each in self._network.tables if isinstance(each, ConstantElements)]
        net = Expander(self._network)
        return [(each, resolve(net, each.index, planar=False)) for each in elements]

    def distances(self, row: int, stop: int) -> Ints:
        """To each stop, by the first constant array that its successor indexes; else all 0."""
        successors = self.circuits.successors[row]
        values = np.arange(len(successors)) + self.circuits.first[row]
        for elements, indices in self._lookups:
            for call in np.flatnonzero(indices.first == successors[stop]).tolist():
                array = elements.arrays[call]
                positions = indices.first_step[call] * values + indices.offset[call]
                return array[np.clip(positions, 1, len(array)) - 1]
        return np.zeros_like(values)

    def depots(self, row: int) -> Mask:
        """The ends of the fixed arcs, which is how a model closes its routes."""
        successors = self.circuits.successors[row]
        tails = np.flatnonzero(self._network.fixed[successors])
        heads = self._network.lows[successors[tails]] - self.circuits.first[row]
        return marked(np.append(tails, heads), len(successors))

    def next_stops(self, row: int, solution: Ints) -> Ints:
        return solution[self.circuits.successors[row]] - self.circuits.first[row]

    def held(self, removed: Mask, solution: Ints) -> Ints:
        """The successors that neither leave a removed stop nor lead to one."""
        parts = []
        for row, successors in enumerate(self.circuits.successors):
            if len(successors) == len(removed):
                successors = successors[~(removed | removed[self.next_stops(row, solution)])]
            parts.append(successors)
        return np.concatenate(parts)


def reroutes(weight: float, lns: Lns, network: Network) -> list["Reroute"]:
    tours = Tours(network)
    return [Reroute(weight, lns, tours, drifts=each) for each in (False, True)]


class Reroute(AdaptiveLns):
    """Holds the other arcs and nothing else, so that times, loads and vehicles can follow."""

    name = "routes"

    def __init__(self, weight: float, lns: Lns, tours: Tours, *, drifts: bool) -> None:
        super().__init__(weight, lns, drifts=drifts)
        self._tours = tours

    def turn(self) -> Batches:
        self.adapt((yield from self._lns.workers.run(self, self.neighbourhood())))

    def adapt(self, result: Result) -> None:
        self._lns.note(result.solution)
        growth, shrinkage = self.factors
        self.searched += 1
        if result.outcome is Outcome.REFUTED:
            self.free = min(self.free * growth, parameters.lns_most_free_share)
        elif result.solution is None:
            self.free = max(self.free * shrinkage, parameters.lns_least_free_share)

    def neighbourhood(self) -> Neighbourhood:
        lns, tours, current = self._lns, self._tours, self._lns.current
        row = lns.random.randrange(len(tours.circuits))
        removed = self._strings(row, current)
        held = tours.held(removed, current)
        departing = tours.circuits.successors[row][removed] if self._drifts else None
        return lns.neighbourhood(fixing(held, current[held]), departing)

    def _strings(self, row: int, solution: Ints) -> Mask:
        random, after = self._lns.random, self._tours.next_stops(row, solution)
        before, centre = np.argsort(after), random.randrange(len(after))
        nearest = ascending(self._tours.distances(row, centre), random)
        removed, left = np.zeros(len(after), dtype=bool), max(round(self.free * len(after)), 2)
        longest = random.randint(1, parameters.routes_max_string)
        is_depot = self._tours.depots(row)
        takes_routes = is_depot.any() and random.random() < parameters.routes_whole_share
        for stop in (centre, *nearest.tolist()):
            if left <= 0:
                break
            if removed[stop]:
                continue
            if takes_routes:
                for way in (after, before):
                    left -= _remove_until(
                        is_depot, way, way[stop] if way is before else stop, removed
                    )
                continue
            length = min(random.randint(1, longest), left)
            for _ in range(random.randrange(length)):
                stop = before[stop]
            for _ in range(length):
                left -= not removed[stop]
                removed[stop], stop = True, after[stop]
        return removed


def _remove_until(is_depot: Mask, way: Ints, stop: int, removed: Mask) -> int:
    """Returns how many stops that are."""
    count = 0
    while not (is_depot[stop] or removed[stop]):
        removed[stop], stop, count = True, way[stop], count + 1
    return count
