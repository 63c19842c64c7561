"""Which attempts a worker makes, and in what order.

Effort is counted in steps and never in time, so one worker's run is repeatable.
"""

from random import Random

from turbo_py.engines.cpu.attempt import Attempt, Role
from turbo_py.engines.cpu.lower import Lowered
from turbo_py.engines.cpu.portfolio import tactics
from turbo_py.engines.cpu.portfolio.lns import Lns, Move, Relax
from turbo_py.engines.cpu.portfolio.neighbourhoods import (
    alike,
    connected,
    costly,
    scattered,
    sparse,
    stretches,
)
from turbo_py.engines.cpu.portfolio.structure import Structure
from turbo_py.engines.cpu.portfolio.tactics import (
    Bounding,
    DepthFirst,
    Feasibility,
    Probing,
    Restarting,
    Tactic,
    WarmStart,
)
from turbo_py.engines.incumbent import Incumbent
from turbo_py.search.restarts import Restarts
from turbo_py.search.strategy import Strategy
from turbo_py.tcn.network import Network

#: The plain search has a copy of the propagators of its own, so only smaller networks get one.
MAX_DOUBLED_CONSTRAINTS = 300_000

#: Shares of the effort while nothing finds solutions. That of LNS is for each of its tactics.
WEIGHTS = {
    "guided": 0.5,
    "active": 0.25,
    "model": 0.25,
    "plain": 0.2,
    "probing": 0.1,
    "bounding": 0.1,
    "feasibility": 0.15,
    "lns": 0.05,
}
#: With several workers, even ones prove and odd ones run LNS. These scale the weights.
SPECIALITIES = (
    {"lns": 0.0, "bounding": 0.0},
    {"guided": 0.2, "active": 0.1, "model": 0.1, "probing": 0.5, "bounding": 0.5, "plain": 0.5},
)
_ALL_EFFORT = 1e9

MOVES = {
    Move.CLIMB: (scattered, stretches, alike, sparse, connected, costly),
    Move.REPAIR: (scattered, stretches, alike, connected),
    Move.SHIFT: (scattered, alike, connected),
    Move.KEEP: (scattered, connected, costly),
    Move.DRIFT: (scattered, stretches, sparse, connected),
}


class Portfolio:
    """What the workers of one search have in common."""

    def __init__(
        self, network: Network, strategy: Strategy, lowered: Lowered, workers: int
    ) -> None:
        self._workers = workers
        self._strategy, self._structure = strategy, Structure(network, strategy, lowered)
        size = len(lowered.clauses.views) // 6 + len(lowered.sums.views.values) // 2
        self._small = size + lowered.rest.size <= MAX_DOUBLED_CONSTRAINTS
        #: The least value of each variable.
        self.lowest = lowered.store[::2]
        view = strategy.objective
        self.incumbent = Incumbent(strategy, -int(network.store()[view ^ 1]) if view >= 0 else 0)

    def tactics(self, worker: int) -> list[Tactic]:
        """In the order of their first turns. Unless the search is free, the first worker does as
        the model says."""
        strategy = self._strategy
        seed = strategy.seed + (worker << 32)
        if strategy.free or worker > 0:
            weights = self._weights(worker)
            chosen = self._complete(weights, worker, seed) + self._improving(weights, seed)
        elif strategy.restarts is None or strategy.restarts.never:
            chosen = [DepthFirst(1, Role.FOLLOWER, whole_tree=False)]
        else:
            style = Attempt(Role.PROVER, 0, by_activity=False, large_steps=False, seed=seed)
            chosen = [Restarting(1, style, strategy.restarts)]
        first = [WarmStart(_ALL_EFFORT, strategy, self.incumbent)] if worker == 0 else []
        return [tactic for tactic in (*first, *chosen) if tactic.weight > 0]

    def _weights(self, worker: int) -> dict[str, float]:
        scales = SPECIALITIES[worker % 2] if self._workers > 1 else {}
        return {name: weight * scales.get(name, 1) for name, weight in WEIGHTS.items()}

    def _complete(self, weights: dict[str, float], worker: int, seed: int) -> list[Tactic]:
        luby = Restarts("luby", (2, 1, 4, 8, 3)[worker % 5] * tactics.UNIT)
        active = Attempt(Role.PROVER, 0, seed=seed)
        own: list[Tactic] = [
            Restarting(weights["active"], active, luby),
            Restarting(weights["guided"], active, luby, self.incumbent),
            Probing(weights["probing"]),
        ]
        schedule, optimising = self._strategy.restarts or luby, self._strategy.objective >= 0
        if schedule.never:
            follower = DepthFirst(weights["model"], Role.FOLLOWER, whole_tree=False)
            return [follower, *own] if worker == 0 else own
        model: list[Tactic] = [
            Restarting(weights["model"], active._replace(by_activity=False), schedule)
        ]
        # Only one tactic in all may be depth-first: a second would wait for work.
        if worker == min(self._workers - 1, 1) and self._small and self._strategy.free:
            weight = weights["plain"] * (1 if optimising else 3)
            model.append(DepthFirst(weight, Role.PLAIN, whole_tree=optimising))
        return own + model if worker % 2 else model + own

    def _improving(self, weights: dict[str, float], seed: int) -> list[Tactic]:
        if self._strategy.objective < 0:
            return []
        chosen: list[Tactic] = [
            Bounding(weights["bounding"], self._strategy, self.incumbent),
            Feasibility(weights["feasibility"], self._strategy, self._structure, self.incumbent),
        ]
        lns = Lns(self._structure, self.incumbent, Random(seed))
        for move, neighbourhoods in MOVES.items() if self._strategy.decisions.size else ():
            chosen += [Relax(weights["lns"], lns, move, each) for each in neighbourhoods]
        return chosen
