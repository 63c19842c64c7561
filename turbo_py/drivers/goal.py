"""The search for one objective, or for the solutions of a model that has none."""

from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial
from threading import Event
from typing import TYPE_CHECKING

from turbo_py.backends.results import Progress
from turbo_py.base.columns import INFINITY
from turbo_py.base.errors import Logger
from turbo_py.base.parameters import parameters
from turbo_py.base.settings import Settings
from turbo_py.base.status import Status
from turbo_py.compile.strategy import Strategy, plan
from turbo_py.constraints.kind import kinds_in
from turbo_py.drivers.answers import Answers, SolutionFilter
from turbo_py.model.flatzinc import Model
from turbo_py.model.search import Search
from turbo_py.network.network import Network
from turbo_py.portfolio.portfolio import Hardware, Portfolio
from turbo_py.portfolio.shared_state import Limits
from turbo_py.preprocess.restore import Restorer

if TYPE_CHECKING:
    from turbo_py.drivers.unbounded.search import UnboundedSearch


class GoalSearch:
    """For the model's first objective."""

    def __init__(
        self,
        hardware: Hardware,
        settings: Settings,
        model: Model,
        search: Search,
        preprocessed: tuple[Network, Restorer],
    ) -> None:
        self._hardware, self.model = hardware, model
        self._network, self.restore = preprocessed
        planned = partial(
            plan,
            model,
            search,
            names=self.restore.names,
            seed=settings.seed,
            enumerate=not model.objectives and settings.wanted(optimising=False) != 1,
            free=settings.free_search,
        )
        self.strategy = planned(self._network)
        if (stronger := _presolved(self._network, self.strategy, settings)) is not self._network:
            self._network, self.strategy = stronger, planned(stronger)
        self._search: Portfolio | UnboundedSearch | None = None
        self._unbounded: UnboundedSearch | None = None

    @property
    def progress(self) -> Progress:
        return self._search.progress if self._search else Progress()

    @property
    def bound(self) -> int | None:
        """In the model's terms. None while it is infinite, or the objective is a constant."""
        if not (objective := self.strategy.objective):
            return None
        dual_bound = min(self.progress.dual_bound, self._network.highest(objective))
        return objective.sign * dual_bound if abs(dual_bound) < INFINITY else None

    def can_restart(self) -> bool:
        network, radius = self._network, parameters.unbounded_first_radius
        if not network.finite:
            network = network.within(network.store().clip(-radius, radius))
        return self._hardware.can_restart(network, self.strategy)

    def answers(
        self,
        solutions: SolutionFilter,
        nodes: int,
        stop: Event,
        note: Callable[[Answers], None],
        warn: Logger,
    ) -> Generator[Answers, None, Status]:
        """`note` hears of each first. Returns COMPLETE if no other solution is left, UNBOUNDED, or
        else UNKNOWN."""
        search = self._search = self._start(Limits(nodes, solutions.batch, stop))
        with closing(search.solve()) as batches:
            for answers in map(solutions.keep, batches):
                if self._unbounded and self._unbounded.has_ray:
                    answers.assignments()
                    break
                if len(answers.solutions):
                    note(answers)
                    yield answers
                if solutions.has_enough:
                    return Status.UNKNOWN
        if self._unbounded and self._unbounded.has_ray:
            return Status.UNBOUNDED
        if search.progress.cut:
            from turbo_py.drivers.unbounded.blame import blame

            network = self._unbounded.network if self._unbounded else self._network
            culprit = blame(self.model, network, self.restore.names)
            warn(f"the search is incomplete: it left out values beyond ±2^62 of {culprit}")
        return Status.COMPLETE if search.progress.is_proof else Status.UNKNOWN

    def _start(self, limits: Limits) -> "Portfolio | UnboundedSearch":
        if self._network.finite:
            return Portfolio(self._hardware, self._network, self.strategy, limits)
        from turbo_py.drivers.unbounded.search import UnboundedSearch

        start = partial(Portfolio, self._hardware)
        self._unbounded = UnboundedSearch(start, self._network, self.strategy, limits)
        return self._unbounded


def _presolved(network: Network, strategy: Strategy, settings: Settings) -> Network:
    """For a free search, or else the network itself: these passes would change the order of a
    model's own search."""
    if settings.no_learning or strategy.enumerates or not (strategy.free and network.finite):
        return network
    from turbo_py.preprocess.dominance import without_dominated_columns
    from turbo_py.preprocess.tabulation import with_tabulations

    without, objective = settings.without, strategy.objective
    # A warm start may be among the solutions that are lost.
    if "dominance" not in without and not strategy.hints.variables.size:
        network = without_dominated_columns(network, objective)
    if "tabulation" not in without:
        network = with_tabulations(network)
    if "workloads" in without or not objective:
        return network
    if any(each.workloads(network) is not None for each in kinds_in(network)):
        from turbo_py.preprocess.workloads import with_workloads

        network = with_workloads(network, objective)
    return network
