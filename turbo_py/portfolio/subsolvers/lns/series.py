"""Series of neighbourhoods. native/cpu/search/lns_series.h goes from one to the next."""

from abc import abstractmethod
from enum import IntEnum

import numpy as np

from turbo_py.backends.cpu.tasks import Neighbourhood
from turbo_py.backends.results import Batches
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.base.parameters import parameters
from turbo_py.native.structs import Struct
from turbo_py.network.literals import NO_LITERALS
from turbo_py.portfolio.subsolver import Subsolver
from turbo_py.portfolio.subsolvers.lns.current import Lns


class Selection(IntEnum):
    """Of the free variables. As in native/cpu/problem.h. Each is a subsolver of its own."""

    SCATTERED = 0
    #: A few runs in the model's own order, which tends to keep related variables together.
    STRETCHES = 1
    #: Variables with neighbouring values: a window of a schedule, or the contents of a few bins.
    ALIKE = 2
    #: All with the middle value, and a share of the rest: of a set, only members are held.
    SPARSE = 3
    #: A region of the constraint graph.
    CONNECTED = 4
    #: Variables that cost the objective most, and their surroundings.
    COSTLY = 5
    #: The tasks in a window of time, before which nothing moves.
    WINDOW = 6
    #: Scattered tasks, or those of whole machines.
    TASKS = 7
    #: Strings of nearby stops, or whole routes.
    STRINGS = 8


class SeriesLns(Subsolver):
    """Its neighbourhoods grow while they hold nothing better, and shrink while they are too large
    to tell. What it finds becomes the current solution."""

    promise = 0.03

    def __init__(self, weight: float, lns: Lns, selection: Selection, *, drifts: bool) -> None:
        """One that `drifts` also goes to solutions that are no better."""
        super().__init__(weight)
        self._lns, self._selection, self._drifts = lns, selection, drifts
        self._described: Ints | None = None
        #: The share of the variables that is set free, and the neighbourhoods so far.
        self.free, self.searched = parameters.lns_first_free_share, 0
        #: For each variable that it selects from, in the latest neighbourhood.
        self.is_free = np.zeros(0, dtype=bool)
        self._series = Struct(
            "Series",
            least_free=parameters.lns_least_free_share,
            most_free=parameters.lns_most_free_share,
            guided_share=parameters.lns_guided_share,
            selection=selection,
            drifts=drifts,
        )

    @abstractmethod
    def describe(self, series: Struct, solution: Ints) -> Ints:
        """Sets the members that its selection needs, and returns the variables to select from."""

    def allowed_loss(self) -> int:
        """Of the objective, in the next drift."""
        return 0

    @property
    def conflicts(self) -> int:
        """Of one neighbourhood."""
        return 2 * parameters.task_conflicts

    @property
    def is_ready(self) -> bool:
        return self._lns.workers.shared.value > -INFINITY

    def turn(self) -> Batches:
        lns, series = self._lns, self._series
        if (current := lns.current) is not self._described:
            variables, self._described = self.describe(series, current), current
            self.is_free = series["is_free"] = np.zeros(len(variables), dtype=bool)
            series["decisions"], series["decision_count"] = variables, len(variables)
        # The steps of the free share are large at first, to find the scale.
        step = 1.05 + 0.6 / (self.searched + 1) ** 0.7
        series["free"], series["growth"], series["shrinkage"] = self.free, step, step**-2
        series["ticks"] = min(parameters.lns_series_share * self.ticks, parameters.lns_series_ticks)
        series["solution"] = current
        cutoff = lns.objective.value(current) + (-self.allowed_loss() if self._drifts else 1)
        seed = lns.random.getrandbits(63)
        task = Neighbourhood(NO_LITERALS, self.conflicts, cutoff, seed=seed, series=series)
        result = yield from lns.workers.run(self, task)
        lns.note(result.solution, series["searched"] - self.searched)
        self.free, self.searched = series["free"], series["searched"]
