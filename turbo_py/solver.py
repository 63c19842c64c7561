"""The pipeline, from a model to its answers. The command and the Python API both run it."""

import time
from collections.abc import Callable, Generator
from contextlib import ExitStack
from dataclasses import replace
from functools import cache
from threading import Event
from typing import TYPE_CHECKING

from turbo_py.base.errors import Logger, ignore
from turbo_py.base.settings import Settings
from turbo_py.base.status import Status
from turbo_py.compile.strategy import visible_variables
from turbo_py.drivers.answers import Answers
from turbo_py.drivers.goals import Goals
from turbo_py.drivers.statistics import Statistics, search_statistics
from turbo_py.frontend.annotations import read_search
from turbo_py.frontend.decompose import decompose
from turbo_py.model.flatzinc import Model
from turbo_py.model.search import Search
from turbo_py.network.network import Network
from turbo_py.portfolio.machine import Machine
from turbo_py.portfolio.portfolio import Hardware
from turbo_py.portfolio.threads import EventOr
from turbo_py.preprocess import preprocess

if TYPE_CHECKING:
    from turbo_py.drivers.conflicts.oracle import Budget


class Run:
    """One thread takes its answers. Any other may ask for its statistics meanwhile."""

    def __init__(self, settings: Settings, log: Logger, warn: Logger, resources: ExitStack) -> None:
        """The caller closes `resources` once it has dealt with the answers."""
        # A run may search several times, and would give the same warnings each time.
        self._settings, self._log, self._warn = settings, log, cache(warn)
        self._hardware = _hardware(settings, log, self._warn, resources)
        self.goals = Goals(self._hardware, settings, self._warn)
        self.model: Model | None = None
        self.searching_since: float | None = None
        self._figures: Statistics = {}

    def answers(self, load: Callable[[], Model], stop: Event) -> Generator[Answers, None, None]:
        started = time.monotonic()
        model = self.model = load()
        self._log(f"read: {len(model.lows)} variables")
        search = read_search(model.annotations, self._warn)
        settings = self._settings
        if model.continuous:
            # Only this machine's CPU has the linear programs, and it needs learning for them.
            settings = replace(settings, engine="cpu", no_learning=False)
            self._hardware = Machine(settings, warn=self._warn)
            reals, rows = len(model.continuous.lows), len(model.continuous.rows)
            self._figures |= {"floatVariables": reals, "floatConstraints": rows}
            self._log(f"continuous: {reals} variables, {rows} rows; the CPU solves this")
        if settings.diverse:
            from turbo_py.drivers.diverse.goals import DiverseGoals

            self.goals = DiverseGoals(self._hardware, settings, self._warn, self._start, started)
            found = self.goals.diverse_answers(model, search, stop)
        else:
            self.goals, found = self._start(model, search, settings, stop)
        self.searching_since = time.monotonic()
        self._figures["initTime"] = self.searching_since - started
        yield from found

    def _start(
        self, model: Model, search: Search, settings: Settings, stop: Event
    ) -> tuple[Goals, Generator[Answers, None, None]]:
        """Prepares a search, which runs as its answers are taken."""
        if model.continuous:
            from turbo_py.drivers.continuous.goals import MixedGoals

            mixed = MixedGoals(self._hardware, settings, self._warn)
            return mixed, mixed.mixed_answers(model, search, _ruled(stop, settings, model, mixed))
        network = decompose(model)
        self._note_size("decomposed", network, "tcnVariables", "tcnConstraints")
        visible = visible_variables(model, search)
        preprocessed = preprocess(network, visible, may_stay_unbounded=True)
        self._note_size("preprocessed", preprocessed[0], "variables", "propagators")
        goals = Goals(self._hardware, settings, self._warn)
        stop = _ruled(stop, settings, model, goals)
        return goals, goals.answers(model, search, preprocessed, stop)

    def statistics(self, objectives: tuple[int, ...]) -> Statistics:
        """`objectives` are those of the caller's latest answer."""
        statistics: Statistics = {"engine": self._hardware.name, **self._figures}
        if self.model and self.searching_since is not None:
            statistics |= search_statistics(self.model, self.goals, objectives)
            statistics["solveTime"] = time.monotonic() - self.searching_since
        return statistics

    def budget_for_reasons(self, stop: Event) -> "Budget":
        """Once it has refuted the model: that of each question about why."""
        from turbo_py.drivers.conflicts.oracle import Budget

        is_timed = bool(self._settings.time_limit)
        return Budget.after(self.goals.progress.nodes, stop, decide, is_timed=is_timed)

    def _note_size(self, stage: str, network: Network, variables: str, constraints: str) -> None:
        sizes = network.variable_count, network.constraint_count
        self._figures.setdefault(variables, sizes[0])
        self._figures.setdefault(constraints, sizes[1])
        self._log(f"{stage}: {sizes[0]} variables, {sizes[1]} constraints")


def decide(model: Model, nodes: int, stop: Event) -> Status:
    """What a free search on the CPU shows within so many nodes."""
    return searched(model, Settings(node_limit=nodes), stop).goals.status


def searched(model: Model, limits: Settings, stop: Event) -> Run:
    """A silent free search on the CPU, once it has ended."""
    run = Run(replace(limits, free_search=True, engine="cpu"), ignore, ignore, ExitStack())
    for answers in run.answers(lambda: model, stop):
        answers.assignments()
    return run


def _ruled(stop: Event, settings: Settings, model: Model, goals: Goals) -> Event:
    if not (settings.has_stopping_rules and model.objectives):
        return stop
    from turbo_py.drivers.stopping import StoppingRules

    rules = StoppingRules(settings, model, goals)
    return EventOr(lambda: stop.is_set() or rules.are_met())


def _hardware(settings: Settings, log: Logger, warn: Logger, resources: ExitStack) -> Hardware:
    if not settings.cluster:
        return Machine(settings, log, warn)
    from turbo_py.drivers.cluster.cluster import Cluster

    return Cluster(settings, log, warn, resources)
