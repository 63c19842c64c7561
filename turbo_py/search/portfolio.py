"""Which attempts a worker makes, and in what order.

Effort is counted in propagations and never in time, so one worker's run is repeatable.
"""

from random import Random

from turbo_py.search import tactics
from turbo_py.search.attempt import Attempt, Role
from turbo_py.search.incumbent import Incumbent
from turbo_py.search.neighbourhoods import alike, connected, costly, scattered, sparse, stretches
from turbo_py.search.restarts import Restarts
from turbo_py.search.strategy import Strategy
from turbo_py.search.structure import Inequalities, Structure
from turbo_py.search.tactics import Bounding, DepthFirst, Probing, Restarting, Tactic, WarmStart
from turbo_py.search.walk import Move, Relax, Walk
from turbo_py.tcn.network import Network

#: The plain search has a copy of the propagators of its own, so only smaller networks get one.
MAX_DOUBLED_CONSTRAINTS = 300_000

_MOVES = {
    Move.CLIMB: (scattered, stretches, alike, sparse, connected, costly),
    Move.REPAIR: (stretches, alike, connected),
    Move.SHIFT: (scattered, alike, connected),
    Move.KEEP: (scattered, connected, costly),
    Move.DRIFT: (scattered, stretches, sparse, connected),
}


class Portfolio:
    """What the workers of one search have in common."""

    def __init__(self, network: Network, strategy: Strategy, inequalities: Inequalities) -> None:
        self._strategy, self._structure = strategy, Structure(network, strategy, inequalities)
        self._small = network.constraints.size <= MAX_DOUBLED_CONSTRAINTS
        view = strategy.objective
        self.incumbent = Incumbent(strategy, -int(network.store()[view ^ 1]) if view >= 0 else 0)

    def tactics(self, worker: int) -> list[Tactic]:
        """In the order of their first turns."""
        strategy = self._strategy
        seed = strategy.seed + (worker << 32)
        own = self._free(worker, seed) if strategy.free or worker > 0 else [self._as_told(seed)]
        return [WarmStart(1e9, strategy, self.incumbent), *own] if worker == 0 else own

    def _as_told(self, seed: int) -> Tactic:
        schedule = self._strategy.restarts
        if schedule is None or schedule.kind == "none":
            return DepthFirst(1, Role.FOLLOWER)
        style = Attempt(Role.PROVER, 0, by_activity=False, leaps=False, seed=seed)
        return Restarting("model", 1, style, schedule)

    def _free(self, worker: int, seed: int) -> list[Tactic]:
        strategy, incumbent = self._strategy, self.incumbent
        luby, active = Restarts("luby", 2 * tactics.UNIT), Attempt(Role.PROVER, 0, seed=seed)
        schedule = strategy.restarts or luby
        model: list[Tactic] = []
        if schedule.kind != "none":
            model.append(Restarting("model", 0.25, active._replace(by_activity=False), schedule))
        if worker == 0 and (self._small or not model) and 1:
            model.append(DepthFirst(0.1, Role.PLAIN if model else Role.FOLLOWER))
        own: list[Tactic] = [
            Restarting("guided", 0.5, active, luby, incumbent),
            Restarting("active", 0.25, active, luby),
            Probing(0.1),
        ]
        chosen = own + model if worker % 2 else model + own
        if strategy.objective >= 0:
            chosen.append(Bounding(0.1, strategy, incumbent))
        if strategy.objective >= 0 and strategy.decisions.size:
            walk = Walk(self._structure, incumbent, Random(seed))
            for move, neighbourhoods in _MOVES.items():
                chosen += [Relax(1 / 16, walk, move, each) for each in neighbourhoods]
        return [tactic for tactic in chosen if tactic.weight > 0]
