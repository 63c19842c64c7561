"""Series of neighbourhoods. native/cpu/search/lns_series.h goes from one to the next."""

from abc import abstractmethod
from enum import IntEnum

import numpy as np

from turbo_py.backends.cpu.tasks import Neighbourhood
from turbo_py.backends.results import Batches
from turbo_py.base.columns import Ints
from turbo_py.base.parameters import parameters
from turbo_py.native.structs import Struct
from turbo_py.network.literals import NO_LITERALS
from turbo_py.portfolio.subsolvers.lns.adaptive import AdaptiveLns, Lns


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


class SeriesLns(AdaptiveLns):
    def __init__(self, weight: float, lns: Lns, selection: Selection, *, drifts: bool) -> None:
        super().__init__(weight, lns, drifts=drifts)
        self._selection, self._described = selection, lns.structure.decisions[:0]
        #: For each variable that it selects from, in the latest neighbourhood.
        self.is_free = np.zeros(0, dtype=bool)
        self._series = Struct(
            "Series",
            least_free=parameters.lns_least_free_share,
            most_free=parameters.lns_most_free_share,
            guided_share=parameters.lns_guided_share,
            selection=selection,
        )

    @abstractmethod
    def describe(self, series: Struct, solution: Ints) -> Ints:
        """Sets the members that its selection needs, and returns the variables to select from."""

    def each_search(self, usual: Neighbourhood) -> Neighbourhood:
        return usual

    def turn(self) -> Batches:
        lns, series = self._lns, self._series
        task = self.each_search(lns.neighbourhood(NO_LITERALS))._replace(series=series)
        if (current := lns.current) is not self._described:
            variables, self._described = self.describe(series, current), current
            self.is_free = series["is_free"] = np.zeros(len(variables), dtype=bool)
            series["decisions"], series["decision_count"] = variables, len(variables)
            series["solution"] = current
        series["free"], (series["growth"], series["shrinkage"]) = self.free, self.factors
        series["ticks"] = min(parameters.lns_series_share * self.ticks, parameters.lns_series_ticks)
        result = yield from lns.workers.run(self, task)
        lns.note(result.solution, series["searched"] - self.searched)
        self.free, self.searched = series["free"], series["searched"]
