"""Which attempts a worker makes, and in what order.

Effort is counted in steps and never in time, so one worker's run is repeatable.
"""

from collections.abc import Callable
from random import Random

from turbo_py.backends.cpu.compiled import CompiledModel
from turbo_py.backends.cpu.tasks import Attempt, Role
from turbo_py.backends.incumbent import Incumbent
from turbo_py.backends.protocol import Limits
from turbo_py.base.seeds import spawn
from turbo_py.constraints.kind import has_resources
from turbo_py.model.restarts import Restarts
from turbo_py.portfolio import tactics
from turbo_py.portfolio.prospect import GlueEstimate
from turbo_py.portfolio.scripted import Script, Scripted
from turbo_py.portfolio.subsolvers.lns.moves import Lns, Move, Reconstruct, Relax
from turbo_py.portfolio.subsolvers.lns.neighbourhoods import (
    alike,
    connected,
    costly,
    scattered,
    sparse,
    stretches,
)
from turbo_py.portfolio.subsolvers.lns.structure import Structure
from turbo_py.portfolio.tactics import (
    Bounding,
    DepthFirst,
    Plain,
    Probing,
    Restarting,
    Tactic,
    WarmStart,
    Weighted,
)

#: The plain search has a copy of the propagators of its own, so only smaller networks get one.
MAX_DOUBLED_CONSTRAINTS = 300_000
#: So have the relaxation and the core-guided search.
MAX_SCRIPTED_CONSTRAINTS = 1_000_000
#: They start once the others have had a few times the effort that it takes to set them up.
LEAST_DELAY, EAGER_DELAY, DELAY_PER_CONSTRAINT = 800_000, 30_000, 100
#: Cores, and a relaxation without an objective, help less often, and wait so many times as long.
CORES_DELAY, SATISFACTION_DELAY = 2, 4
#: Symmetries are sought only in smaller networks, and after so many times the delay.
MAX_SYMMETRIC_CONSTRAINTS, SYMMETRY_DELAY = 100_000, 6
#: The local search starts early while there is no solution, and late if there is one.
JUMP_DELAYS = 0.5, 2

#: Shares of the effort while nothing finds solutions. That of LNS is for each of its tactics.
WEIGHTS = {
    "guided": 0.5,
    "active": 0.25,
    "model": 0.25,
    "weighted": 0.3,
    "plain": 0.2,
    "probing": 0.1,
    "bounding": 0.1,
    "jump": 0.6,
    "neighbourhoods": 0.05,
    "routes": 0.3,
    "schedules": 0.12,
    "reconstruct": 0.2,
    "followed reconstruct": 10.0,
    "relaxation": 1.0,
    "root relaxation": 0.3,
    "cores": 0.3,
    "symmetry": 0.3,
}
#: With several workers, even ones prove and odd ones run LNS. These scale the weights.
SPECIALITIES = (
    {"neighbourhoods": 0.0, "routes": 0.0, "schedules": 0.0, "reconstruct": 0.0, "bounding": 0.0},
    {"guided": 0.2, "active": 0.1, "model": 0.1, "probing": 0.5, "bounding": 0.5, "plain": 0.5},
)
_ALL_TICKS = 1e9

MOVES = {
    Move.CLIMB: (scattered, stretches, alike, sparse, connected, costly),
    Move.SHIFT: (scattered, alike, connected),
    Move.DRIFT: (scattered, stretches, sparse, connected),
}


class Portfolio:
    """What the workers of one search have in common."""

    def __init__(
        self, compiled: CompiledModel, incumbent: Incumbent, limits: Limits, workers: int
    ) -> None:
        strategy, lowered = compiled.strategy, compiled.lowered
        assert lowered is not None
        self._compiled, self.incumbent = compiled, incumbent
        self._deduced, self._is_part = limits.deduced, limits.part is not None
        least_delay = EAGER_DELAY if limits.eager else LEAST_DELAY
        self._usual_delay = least_delay + DELAY_PER_CONSTRAINT * lowered.size
        # Those that search freely.
        self._workers = workers - (not strategy.free)
        self._strategy, self._structure = strategy, Structure(compiled.network, strategy, lowered)
        self._size = lowered.size
        # A lone worker also does what the second would.
        self._second = min(self._workers - 1, 1)
        #: The least value of each variable.
        self.lowest = lowered.store[::2]

    def tactics(self, worker: int) -> list[Tactic]:
        """In the order of their first turns. Unless the search is free, the first worker does as
        the model says, and the others are a free search of their own."""
        strategy = self._strategy
        seed = spawn(strategy.seed, "thread", worker)
        rank = worker - (not strategy.free)
        chosen = self._following(seed) if rank < 0 else self._free(rank, seed)
        first = [WarmStart(_ALL_TICKS, strategy, self.incumbent)] if worker == 0 else []
        return [tactic for tactic in (*first, *chosen) if tactic.weight > 0]

    def _following(self, seed: int) -> list[Tactic]:
        restarts = self._strategy.restarts
        style = Attempt(Role.RESTART, 0, by_activity=False, large_steps=False, seed=seed)
        chosen: list[Tactic]
        if restarts is None or restarts.never:
            chosen = [DepthFirst(1, Role.FIXED, whole_tree=False)]
        else:
            chosen = [Restarting(1, style, restarts)]
        lns = Lns(self._structure, self.incumbent, Random(seed))
        chosen += self._reconstructing(WEIGHTS["followed reconstruct"], lns, free=False)
        if not self._workers and "relaxation" not in self._compiled.without:
            chosen += self._relaxing(WEIGHTS["root relaxation"], seed, free=False)
        return chosen

    def _free(self, worker: int, seed: int) -> list[Tactic]:
        weights = self._weights(worker)
        chosen = self._complete(weights, worker, seed) + self._improving(weights, seed)
        if worker == 0:
            chosen += self._relaxing(weights["relaxation"], seed, free=True)
        if worker == self._second:
            chosen += self._jumping(weights["jump"], seed)
            chosen += self._breaking_symmetries(weights["symmetry"], seed)
        if worker == self._second and self._strategy.objective >= 0:
            chosen += self._core_guided(weights["cores"])
        return chosen

    def _weights(self, worker: int) -> dict[str, float]:
        scales = SPECIALITIES[worker % 2] if self._workers > 1 else {}
        scales = scales | dict.fromkeys(self._compiled.without, 0)
        return {name: weight * scales.get(name, 1) for name, weight in WEIGHTS.items()}

    def _complete(self, weights: dict[str, float], worker: int, seed: int) -> list[Tactic]:
        luby = Restarts("luby", (2, 1, 4, 8, 3)[worker % 5] * tactics.UNIT)
        active = Attempt(Role.RESTART, 0, seed=seed)
        prospect = None if "prospect" in self._compiled.without else GlueEstimate(self.incumbent)
        aiming = active._replace(to_target="target-phases" not in self._compiled.without)
        has_weights = bool(self._strategy.slots["weighted"].any())
        own: list[Tactic] = [
            Restarting(weights["active"], aiming, luby, prospect),
            Restarting(weights["guided"], active, luby, prospect, self.incumbent),
            Weighted(weights["weighted"] * has_weights, seed, luby, prospect, self.incumbent),
            Probing(weights["probing"]),
        ]
        schedule, optimising = self._strategy.restarts or luby, self._strategy.objective >= 0
        if schedule.never:
            fixed = DepthFirst(weights["model"], Role.FIXED, whole_tree=False)
            return [fixed, *own] if worker == 0 and self._strategy.free else own
        ordered = active._replace(by_activity=False)
        learning = Restarting(weights["model"], ordered, schedule, prospect)
        model: list[Tactic] = [learning]
        # Only one tactic in all may be depth-first: a second would wait for work.
        if worker == self._second and self._size <= MAX_DOUBLED_CONSTRAINTS and self._strategy.free:
            weight = weights["plain"] * (1 if optimising else 3)
            model.append(Plain(weight, learning, self._usual_delay, optimising=optimising))
        return own + model if worker % 2 else model + own

    def _relaxing(self, weight: float, seed: int, *, free: bool) -> list[Tactic]:
        def make() -> Script:
            from turbo_py.portfolio.subsolvers.linear.branch_and_cut import BranchAndCut

            return BranchAndCut(
                self._compiled, self.incumbent, Random(seed), self._deduced, free=free
            )

        delay = SATISFACTION_DELAY if self._strategy.objective < 0 else 1
        return self._scripted("relaxation", weight, lambda: delay, make)

    def _core_guided(self, weight: float) -> list[Tactic]:
        def make() -> Script:
            from turbo_py.portfolio.subsolvers.cores import CoreGuided

            return CoreGuided(self._compiled, self.incumbent)

        return self._scripted("cores", weight, lambda: CORES_DELAY, make)

    def _jumping(self, weight: float, seed: int) -> list[Tactic]:
        def make() -> Script:
            from turbo_py.portfolio.subsolvers.jump import FeasibilityJump

            return FeasibilityJump(self._compiled, self.incumbent, Random(seed))

        def delay() -> float:
            return JUMP_DELAYS[self.incumbent.solution is not None]

        return self._scripted("jump", weight, delay, make)

    def _breaking_symmetries(self, weight: float, seed: int) -> list[Tactic]:
        def make() -> Script:
            from turbo_py.portfolio.subsolvers.symmetry import SymmetryBreaking

            return SymmetryBreaking(self._compiled, seed)

        # A part of the tree lacks the network's symmetries.
        if self._is_part or self._size > MAX_SYMMETRIC_CONSTRAINTS:
            return []
        return self._scripted("symmetry", weight, lambda: SYMMETRY_DELAY, make)

    def _scripted(
        self, name: str, weight: float, delay: Callable[[], float], make: Callable[[], Script]
    ) -> list[Tactic]:
        if self._size > MAX_SCRIPTED_CONSTRAINTS:
            return []
        return [Scripted(name, weight, lambda: self._usual_delay * delay(), make)]

    def _improving(self, weights: dict[str, float], seed: int) -> list[Tactic]:
        if self._strategy.objective < 0:
            return []
        chosen: list[Tactic] = [Bounding(weights["bounding"], self._strategy, self.incumbent)]
        lns = Lns(self._structure, self.incumbent, Random(seed))
        moves = [Move.CLIMB] if "moves" in self._compiled.without else list(MOVES)
        for move in moves if self._strategy.decisions.size else ():
            chosen += [Relax(weights["neighbourhoods"], lns, move, each) for each in MOVES[move]]
        chosen += self._rerouting(weights["routes"], lns)
        chosen += self._rescheduling(weights["schedules"], lns)
        return chosen + self._reconstructing(weights["reconstruct"], lns, free=True)

    def _rerouting(self, weight: float, lns: Lns) -> list[Tactic]:
        network = self._compiled.network
        if not any(each.HAS_ROUTES for each in network.tables):
            return []
        from turbo_py.portfolio.subsolvers.lns.routes import Reroute, Tours

        tours = Tours(network)
        return [Reroute(weight, lns, tours, drifts=each) for each in (False, True)]

    def _rescheduling(self, weight: float, lns: Lns) -> list[Tactic]:
        network = self._compiled.network
        if not has_resources(network):
            return []
        from turbo_py.portfolio.subsolvers.lns.schedules import Reschedule

        kinds = (True, False), (False, False), (True, True)
        return [Reschedule(weight, lns, network, window=w, drifts=d) for w, d in kinds]

    def _reconstructing(self, weight: float, lns: Lns, *, free: bool) -> list[Tactic]:
        schedule = self._strategy.restarts
        if free or schedule is None or schedule.never:
            schedule = Restarts("constant", tactics.UNIT)
        style = Attempt(Role.LNS, 0, by_activity=free, large_steps=free)
        own = self._strategy.reconstructions
        return [Reconstruct(weight, each, style, schedule, lns) for each in own]
