"""Neighbourhoods that free some decision variables, and hold the rest at their values.

native/cpu/search/lns_series.h goes from one to the next.
"""

from enum import IntEnum

import numpy as np

from turbo_py.backends.results import Batches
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


class VariableLns(AdaptiveLns):
    name = "lns"

    def __init__(self, weight: float, lns: Lns, selection: Selection) -> None:
        super().__init__(weight, lns, drifts=False)
        self._selection, decisions = selection, lns.structure.decisions
        #: For each decision variable, in the latest neighbourhood.
        self.is_free = np.zeros(len(decisions), dtype=bool)
        self._series = Struct(
            "Series",
            decisions=decisions,
            decision_count=len(decisions),
            is_free=self.is_free,
            least_free=parameters.lns_least_free_share,
            most_free=parameters.lns_most_free_share,
            guided_share=parameters.lns_guided_share,
            selection=selection,
        )

    def turn(self) -> Batches:
        lns, series = self._lns, self._series
        task = lns.neighbourhood(NO_LITERALS)._replace(series=series)
        self._describe_structure()
        series["solution"], series["free"] = lns.current, self.free
        series["growth"], series["shrinkage"] = self.factors
        series["ticks"] = min(parameters.lns_series_share * self.ticks, parameters.lns_series_ticks)
        result = yield from lns.workers.run(self, task)
        lns.note(result.solution, series["searched"] - self.searched)
        self.free, self.searched = series["free"], series["searched"]

    def _describe_structure(self) -> None:
        structure, series = self._lns.structure, self._series
        if self._selection in (Selection.CONNECTED, Selection.COSTLY) and not self.searched:
            neighbours, series["ties"] = structure.neighbours
            series["neighbour_starts"], series["neighbours"] = neighbours.offsets, neighbours.values
        if self._selection is Selection.COSTLY:
            series["blame"] = structure.blame(self._lns.current)
