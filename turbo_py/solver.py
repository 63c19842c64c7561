"""The pipeline, from a model to its answers. The command and the Python API both run it."""

import time
from collections.abc import Callable, Generator
from contextlib import ExitStack, closing
from functools import cache, partial
from threading import Event

from turbo_py.answers import Answers, Sieve
from turbo_py.columns import INFINITY
from turbo_py.decompose import decompose
from turbo_py.engines import Say, choose_engine
from turbo_py.engines.protocol import NO_NODE_LIMIT, Engine, Limits
from turbo_py.engines.stepping import SteppingEngine
from turbo_py.flatzinc.model import Goal, Model
from turbo_py.preprocess import preprocess
from turbo_py.preprocess.restore import Restorer
from turbo_py.search.annotations import read_search
from turbo_py.search.strategy import Strategy, plan, visible_variables
from turbo_py.settings import Settings
from turbo_py.status import Status
from turbo_py.tcn.network import Network
from turbo_py.wide.kind import has_resources

Statistics = dict[str, int | float | str]

_NO_RESTARTS = "on a GPU, without learning or in enumeration; ignoring it"


class Run:
    """One thread takes its answers. Any other may ask for its statistics meanwhile."""

    def __init__(self, settings: Settings, log: Say, warn: Say, resources: ExitStack) -> None:
        """The caller closes `resources` once it has dealt with the answers."""
        # A run may use several engines, which would each give the same warnings.
        self._settings, self._log, self._warn = settings, log, cache(warn)
        self.engine: Engine
        if settings.cluster:
            from turbo_py.cluster.engine import ClusterEngine

            self.engine = ClusterEngine(settings, log, self._warn, resources)
        else:
            self.engine = choose_engine(settings, log, self._warn)
        self.status = Status.UNKNOWN
        #: That of the latest answer.
        self.objective = 0
        self.searching_since: float | None = None
        self._figures: Statistics = {}
        # The view that is maximised, and its upper bound at the root.
        self._objective, self._ceiling = -1, INFINITY

    def answers(self, load: Callable[[], Model], stop: Event) -> Generator[Answers, None, None]:
        settings, started = self._settings, time.monotonic()
        model = load()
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

        optimising = model.goal is not Goal.SATISFY
        planned = partial(
            plan,
            model,
            search,
            names=restore.names,
            seed=settings.seed,
            enumerate=not optimising and settings.wanted(optimising=False) != 1,
            free=settings.free_search,
        )
        strategy = planned(network)
        if (stronger := self._strengthened(network, strategy)) is not network:
            network, strategy = stronger, planned(stronger)
        self._adapt_engine(network, strategy)
        if not self.engine.can_restart(network, strategy):
            for name in search.beyond_depth_first():
                self._warn(f"the search annotation '{name}' is not supported {_NO_RESTARTS}")
        yield from self._search(model, network, restore, strategy, stop)

    def _strengthened(self, network: Network, strategy: Strategy) -> Network:
        """With redundant constraints. They could change the order of a model's own search."""
        settings = self._settings
        wanted = not (settings.no_learning or "workloads" in settings.without)
        scheduling = strategy.objective >= 0 and has_resources(network)
        if not (wanted and scheduling and strategy.free and network.finite):
            return network
        from turbo_py.preprocess.workloads import with_workloads

        return with_workloads(network, strategy.objective)

    def _adapt_engine(self, network: Network, strategy: Strategy) -> None:
        settings, first = self._settings, self.engine

        def another() -> Engine:
            return first if settings.cluster else choose_engine(settings, _ignore, self._warn)

        def stepping(engine: Engine) -> Engine:
            if strategy.objective < 0 or settings.no_learning:
                return engine
            return SteppingEngine(engine, another, shown=settings.shows_improvements)

        self.engine = stepping(first)
        if not network.finite:
            from turbo_py.unbounded.engine import BoxEngine

            self.engine = BoxEngine(self.engine, lambda: stepping(another()))

    def _search(
        self, model: Model, network: Network, restore: Restorer, strategy: Strategy, stop: Event
    ) -> Generator[Answers, None, None]:
        optimising = model.goal is not Goal.SATISFY
        constant = optimising and strategy.objective < 0
        if strategy.objective >= 0:
            self._objective = strategy.objective
            self._ceiling = network.highest(strategy.objective)
        wanted = 1 if constant else self._settings.wanted(optimising=optimising)
        sieve = Sieve(model, restore, strategy, wanted)
        limits = Limits(self._settings.node_limit or NO_NODE_LIMIT, sieve.batch, stop)
        self._figures["solutions"] = 0

        with closing(self.engine.solve(network, strategy, limits)) as batches:
            for answers in map(sieve.keep, batches):
                if self.engine.progress.unbounded:
                    answers.assignments()
                    break
                if len(answers.solutions):
                    self._figures["solutions"] = sieve.count
                    if optimising:
                        self._figures["objective"] = self.objective = answers.objective()
                    self.status = Status.COMPLETE if constant else Status.SATISFIED
                    yield answers
                if sieve.has_enough:
                    return
        if (progress := self.engine.progress).unbounded:
            self.status = Status.UNBOUNDED
        elif progress.cut:
            from turbo_py.unbounded.blame import blame

            culprit = blame(model, progress.inferred or network, restore.names)
            self._warn(f"the search is incomplete: it left out values beyond ±2^62 of {culprit}")
        elif progress.exhausted:
            self.status = Status.COMPLETE if sieve.count else Status.UNSATISFIABLE

    def _note_size(self, stage: str, network: Network, variables: str, constraints: str) -> None:
        sizes = network.variable_count, network.constraint_count
        self._figures[variables], self._figures[constraints] = sizes
        self._log(f"{stage}: {sizes[0]} variables, {sizes[1]} constraints")

    def statistics(self) -> Statistics:
        """By their names in the MiniZinc handbook, where it has one."""
        statistics: Statistics = {"engine": self.engine.name, **self._figures}
        if self.searching_since is None:
            return statistics
        progress = self.engine.progress
        statistics |= {
            "nodes": progress.nodes,
            "failures": progress.failures,
            "peakDepth": progress.peak_depth,
            "propagations": progress.propagations,
            **progress.details,
        }
        ceiling = min(progress.ceiling, self._ceiling)
        if self.status is Status.COMPLETE and "objective" in statistics:
            statistics["objectiveBound"] = statistics["objective"]
        elif (
            self._objective >= 0
            and abs(ceiling) < INFINITY
            and self.status is not Status.UNSATISFIABLE
        ):
            statistics["objectiveBound"] = -ceiling if self._objective % 2 else ceiling
        solve_time = time.monotonic() - self.searching_since
        return statistics | {"searchTime": progress.seconds, "solveTime": solve_time}


def _ignore(_: str) -> None:
    pass
