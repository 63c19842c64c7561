"""The pipeline, from a model to its answers. The command and the Python API both run it."""

import time
from collections.abc import Callable, Generator
from contextlib import ExitStack, closing
from functools import cache, partial
from threading import Event
from typing import NamedTuple

from turbo_py.backends.protocol import NO_NODE_LIMIT, Engine, Limits, Progress
from turbo_py.base.columns import INFINITY
from turbo_py.base.errors import InternalError
from turbo_py.base.settings import Settings
from turbo_py.base.status import Status
from turbo_py.compile.strategy import Strategy, plan, visible_variables
from turbo_py.constraints.kind import has_resources
from turbo_py.drivers.answers import Answers, SolutionFilter
from turbo_py.drivers.goals import breaking_ties, declared_bound, statistic_names
from turbo_py.frontend.annotations import read_search
from turbo_py.frontend.decompose import decompose
from turbo_py.model.flatzinc import Goal, Model
from turbo_py.model.search import Search
from turbo_py.network.network import Network
from turbo_py.portfolio import Logger, choose_engine
from turbo_py.portfolio.stepping import SteppingEngine
from turbo_py.preprocess import preprocess
from turbo_py.preprocess.restore import Restorer

Statistics = dict[str, int | float | str]
_Search = Generator[Answers, None, Status]

_NO_RESTARTS = "on a GPU, without learning or in enumeration; ignoring it"


class _Stage(NamedTuple):
    """The search for one objective. It is replaced as a whole, since any thread may read it."""

    engine: Engine
    #: The objective's place in the model's order. All before it are at their optima.
    rank: int = 0
    earlier: Progress = Progress()
    #: The view that is maximised, and its upper bound at the root.
    view: int = -1
    dual_bound: int = INFINITY


class Run:
    """One thread takes its answers. Any other may ask for its statistics meanwhile."""

    def __init__(self, settings: Settings, log: Logger, warn: Logger, resources: ExitStack) -> None:
        """The caller closes `resources` once it has dealt with the answers."""
        # A run may use several engines, which would each give the same warnings.
        self._settings, self._log, self._warn = settings, log, cache(warn)
        self._another_engine: Callable[[], Engine]
        engine: Engine
        if settings.cluster:
            from turbo_py.drivers.cluster.engine import ClusterEngine

            engine = cluster = ClusterEngine(settings, log, self._warn, resources)
            self._another_engine = cluster.renewed
        else:
            engine = choose_engine(settings, log, self._warn)
            self._another_engine = partial(choose_engine, settings, _ignore, self._warn)
        self._stage = _Stage(engine)
        self.model: Model | None = None
        self.status = Status.UNKNOWN
        #: The value of each objective in the latest answer.
        self.objectives: tuple[int, ...] = ()
        self.searching_since: float | None = None
        self._figures: Statistics = {}
        self._latest: Answers | None = None
        self._count = 0

    @property
    def progress(self) -> Progress:
        stage = self._stage
        return stage.engine.progress.after(stage.earlier)

    def answers(self, load: Callable[[], Model], stop: Event) -> Generator[Answers, None, None]:
        started = time.monotonic()
        model = self.model = load()
        self._log(f"read: {len(model.lows)} variables")
        search = read_search(model.annotations, self._warn)
        network = decompose(model)
        self._note_size("decomposed", network, "tcnVariables", "tcnConstraints")
        network, restore = preprocess(network, visible_variables(model, search), for_boxes=True)
        self._note_size("preprocessed", network, "variables", "propagators")
        self.searching_since = time.monotonic()
        self._figures["initTime"] = self.searching_since - started
        if network.failed:
            self.status = Status.UNSATISFIABLE
            return

        network, strategy = self._planned(model, search, network, restore)
        if not self._stage.engine.can_restart(network, strategy):
            for name in search.beyond_depth_first():
                self._warn(f"the search annotation '{name}' is not supported {_NO_RESTARTS}")
        status = yield from self._search(model, network, restore, strategy, stop)
        for rank in range(1, len(model.objectives)):
            if status is Status.COMPLETE:
                status = yield from self._break_ties(model, search, rank, stop)
        self.status = status

    def _break_ties(self, model: Model, search: Search, rank: int, stop: Event) -> _Search:
        assert self._latest is not None
        earlier = self.progress
        self._stage = _Stage(self._another_engine(), rank, earlier)
        if stop.is_set() or self._count == self._settings.wanted(optimising=True):
            return Status.SATISFIED
        narrowed, search = breaking_ties(model, search, rank, self._latest)
        visible = visible_variables(narrowed, search)
        network, restore = preprocess(decompose(narrowed), visible, for_boxes=True)
        if network.failed:
            raise InternalError("preprocessing has refuted the best solution")
        network, strategy = self._planned(narrowed, search, network, restore)
        if strategy.objective < 0:
            return Status.COMPLETE
        return (yield from self._search(model, network, restore, strategy, stop))

    def _planned(
        self, model: Model, search: Search, network: Network, restore: Restorer
    ) -> tuple[Network, Strategy]:
        """Also readies the stage's engine for them."""
        settings = self._settings
        planned = partial(
            plan,
            model,
            search,
            names=restore.names,
            seed=settings.seed,
            enumerate=model.goal is Goal.SATISFY and settings.wanted(optimising=False) != 1,
            free=settings.free_search,
        )
        strategy = planned(network)
        if (stronger := self._strengthened(network, strategy)) is not network:
            network, strategy = stronger, planned(stronger)
        view = strategy.objective
        self._stage = self._stage._replace(
            engine=self._adapted(self._stage.engine, network, strategy),
            view=view,
            dual_bound=network.highest(view) if view >= 0 else INFINITY,
        )
        return network, strategy

    def _strengthened(self, network: Network, strategy: Strategy) -> Network:
        """With redundant constraints. They could change the order of a model's own search."""
        settings = self._settings
        wanted = not (settings.no_learning or "workloads" in settings.without)
        scheduling = strategy.objective >= 0 and has_resources(network)
        if not (wanted and scheduling and strategy.free and network.finite):
            return network
        from turbo_py.preprocess.workloads import with_workloads

        return with_workloads(network, strategy.objective)

    def _adapted(self, first: Engine, network: Network, strategy: Strategy) -> Engine:
        settings, another = self._settings, self._another_engine

        def stepping(engine: Engine) -> Engine:
            if strategy.objective < 0 or settings.no_learning:
                return engine
            return SteppingEngine(engine, another, shown=settings.shows_improvements)

        if network.finite:
            return stepping(first)
        from turbo_py.drivers.unbounded.engine import BoxEngine

        return BoxEngine(stepping(first), lambda: stepping(another()))

    def _search(
        self, model: Model, network: Network, restore: Restorer, strategy: Strategy, stop: Event
    ) -> _Search:
        """Returns what it has shown of the stage's objective."""
        settings, stage = self._settings, self._stage
        optimising = model.goal is not Goal.SATISFY
        constant = optimising and strategy.objective < 0
        most = settings.wanted(optimising=optimising)
        wanted = 1 if constant else None if most is None else most - self._count
        solution_filter = SolutionFilter(model, restore, strategy, wanted)
        if stage.rank:
            solution_filter.start_from(self.objectives[stage.rank])
        nodes = max(settings.node_limit - stage.earlier.nodes, 0)
        limits = Limits(
            nodes if settings.node_limit else NO_NODE_LIMIT, solution_filter.batch, stop
        )
        self._figures["solutions"] = self._count

        with closing(stage.engine.solve(network, strategy, limits)) as batches:
            for answers in map(solution_filter.keep, batches):
                if stage.engine.progress.unbounded:
                    answers.assignments()
                    break
                if len(answers.solutions):
                    self._count += len(answers.solutions)
                    self._figures["solutions"] = self._count
                    if optimising:
                        self._latest, self.objectives = answers.last(), answers.objectives()
                    optimal = constant and not model.tie_breakers
                    self.status = Status.COMPLETE if optimal else Status.SATISFIED
                    yield answers
                if solution_filter.has_enough:
                    return Status.COMPLETE if constant else Status.SATISFIED
        if (progress := stage.engine.progress).unbounded:
            return Status.UNBOUNDED
        if progress.cut:
            from turbo_py.drivers.unbounded.blame import blame

            culprit = blame(model, progress.inferred or network, restore.names)
            self._warn(f"the search is incomplete: it left out values beyond ±2^62 of {culprit}")
        elif progress.exhausted:
            return Status.COMPLETE if self._count else Status.UNSATISFIABLE
        return self.status

    def _note_size(self, stage: str, network: Network, variables: str, constraints: str) -> None:
        sizes = network.variable_count, network.constraint_count
        self._figures[variables], self._figures[constraints] = sizes
        self._log(f"{stage}: {sizes[0]} variables, {sizes[1]} constraints")

    def bounds(self) -> list[int | None]:
        """For each objective: no solution is better in it, of those that are best in the earlier
        ones. None while that is infinite."""
        stage, model = self._stage, self.model
        if self.status is Status.COMPLETE:
            return [*self.objectives]
        if model is None or not model.objectives:
            return []
        if self.status is Status.UNSATISFIABLE or self.searching_since is None:
            return [None] * len(model.objectives)
        bounds = [declared_bound(model, each) for each in model.objectives]
        bounds[: stage.rank] = self.objectives[: stage.rank]
        dual_bound = min(stage.engine.progress.dual_bound, stage.dual_bound)
        if stage.view >= 0 and abs(dual_bound) < INFINITY:
            bounds[stage.rank] = -dual_bound if stage.view % 2 else dual_bound
        return bounds

    def statistics(self, objectives: tuple[int, ...]) -> Statistics:
        """By their names in the MiniZinc handbook, where it has one. `objectives` are those of the
        caller's latest answer, since the search may be one ahead."""
        statistics: Statistics = {"engine": self._stage.engine.name, **self._figures}
        if self.model is None or self.searching_since is None:
            return statistics
        progress, bounds = self.progress, self.bounds()
        for name, rank in statistic_names(self.model).items():
            if objectives:
                statistics[name] = objectives[rank]
            if (bound := bounds[rank]) is not None:
                statistics[f"{name}Bound"] = bound
        return statistics | {
            "nodes": progress.nodes,
            "failures": progress.failures,
            "peakDepth": progress.peak_depth,
            "propagations": progress.propagations,
            **progress.details,
            "searchTime": progress.seconds,
            "solveTime": time.monotonic() - self.searching_since,
        }


def decide(model: Model, nodes: int, stop: Event) -> Status:
    """What a free search on the CPU shows within so many nodes."""
    settings = Settings(free_search=True, engine="cpu", node_limit=nodes)
    run = Run(settings, _ignore, _ignore, ExitStack())
    for answers in run.answers(lambda: model, stop):
        answers.assignments()
    return run.status


def _ignore(_: str) -> None:
    pass
