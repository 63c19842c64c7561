"""Neighbourhoods that free some decision variables, and hold the rest at their values."""

from turbo_py.base.columns import Ints
from turbo_py.native.structs import Struct
from turbo_py.portfolio.subsolvers.lns.current import Lns
from turbo_py.portfolio.subsolvers.lns.series import Selection, SeriesLns

SELECTIONS = tuple(each for each in Selection if each <= Selection.COSTLY)


class VariableLns(SeriesLns):
    name = "lns"

    def __init__(self, weight: float, lns: Lns, selection: Selection) -> None:
        super().__init__(weight, lns, selection, drifts=False)

    def describe(self, series: Struct, solution: Ints) -> Ints:
        structure = self._lns.structure
        if self._selection in (Selection.CONNECTED, Selection.COSTLY):
            neighbours, series["ties"] = structure.neighbours
            series["neighbour_starts"], series["neighbours"] = neighbours.offsets, neighbours.values
        if self._selection is Selection.COSTLY:
            series["blame"] = structure.blame(solution)
        return structure.decisions
