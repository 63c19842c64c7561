"""Neighbourhoods that free some decision variables, and hold the rest at their values."""

from collections.abc import Callable
from random import Random

import numpy as np
from numpy.typing import NDArray

from turbo_py.backends.cpu.tasks import Neighbourhood
from turbo_py.base.columns import Ints, ints, marked, spans
from turbo_py.base.draws import ascending, shuffled, uniform
from turbo_py.base.views import values_of
from turbo_py.network.literals import fixing
from turbo_py.portfolio.subsolvers.lns.adaptive import AdaptiveLns, Lns
from turbo_py.portfolio.subsolvers.lns.structure import Structure

#: From the structure, a solution, a count and randomness, to the places of the free variables.
Selection = Callable[[Structure, Ints, int, Random], Ints]


def _drawn(weights: NDArray[np.float64], count: int, random: Random) -> Ints:
    """Up to `count` distinct places, each as likely as its weight."""
    places = np.flatnonzero(weights > 0)
    if len(places) <= count:
        return places
    keys = -np.log(uniform(len(places), random)) / weights[places]
    return places[np.argpartition(keys, count)[:count]]


def scattered(structure: Structure, solution: Ints, count: int, random: Random) -> Ints:
    return shuffled(len(structure.decisions), random)[:count]


def stretches(structure: Structure, solution: Ints, count: int, random: Random) -> Ints:
    """A few runs in the model's own order, which tends to keep related variables together."""
    size, runs = len(structure.decisions), random.randint(1, 3)
    starts = [random.randrange(size) for _ in range(runs)]
    return np.add.outer(starts, np.arange(-(-count // runs))).ravel() % size


def alike(structure: Structure, solution: Ints, count: int, random: Random) -> Ints:
    """Variables with neighbouring values: a window of a schedule, or the contents of a few bins."""
    order = ascending(solution[structure.decisions], random)
    return order[stretches(structure, solution, count, random)]


def sparse(structure: Structure, solution: Ints, count: int, random: Random) -> Ints:
    """All with the middle value, and a share of the rest: of a set, only members are held."""
    values = solution[structure.decisions]
    usual = np.flatnonzero(values == np.sort(values)[len(values) // 2])
    return np.append(usual, scattered(structure, solution, count, random))


def connected(structure: Structure, solution: Ints, count: int, random: Random) -> Ints:
    """A region of the constraint graph."""
    return _grown(structure, ints([random.randrange(len(structure.decisions))]), count, random)


def costly(structure: Structure, solution: Ints, count: int, random: Random) -> Ints:
    """Variables that cost the objective most, and their surroundings."""
    views, weights, least, owners = structure.costs
    loss = weights * (values_of(views, solution) - least.astype(float))
    blame = np.bincount(owners, loss, len(structure.decisions)).astype(float)
    return _grown(
        structure, _drawn(blame, random.randint(1, -(-count // 2)), random), count, random
    )


def _grown(structure: Structure, seeds: Ints, count: int, random: Random) -> Ints:
    """Adds neighbours, each as likely as its ties to those that are in."""
    neighbours, ties = structure.neighbours
    pull = np.full(len(neighbours), 1e-6)
    region = added = seeds
    while len(region) < count:
        pull[added] = -np.inf
        if added.size:
            edges = spans(neighbours.offsets[added], neighbours.sizes[added])
            pull += np.bincount(neighbours.values[edges], ties[edges], len(pull))
        added = _drawn(pull, min(2 * len(region) + 1, count - len(region)), random)
        region = np.append(region, added)
    return region


#: Each is a subsolver of its own.
SELECTIONS: tuple[Selection, ...] = scattered, stretches, alike, sparse, connected, costly


class VariableLns(AdaptiveLns):
    name = "lns"

    def __init__(self, weight: float, lns: Lns, select: Selection) -> None:
        super().__init__(weight, lns, drifts=False)
        self._select = select

    def neighbourhood(self) -> Neighbourhood:
        lns, decisions = self._lns, self._lns.structure.decisions
        current, count = lns.current, max(round(self.free * len(decisions)), 1)
        free = self._select(lns.structure, current, count, lns.random)
        held = decisions[~marked(free, len(decisions))]
        return lns.neighbourhood(fixing(held, current[held]))
