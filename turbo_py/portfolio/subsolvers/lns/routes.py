"""Neighbourhoods of routes. native/cpu/search/rerouter.h picks them."""

from turbo_py.base.columns import Ints
from turbo_py.base.parameters import parameters
from turbo_py.native.structs import Struct
from turbo_py.portfolio.subsolvers.lns.current import Lns
from turbo_py.portfolio.subsolvers.lns.series import Selection, SeriesLns


def reroutes(weight: float, lns: Lns) -> list["Reroute"]:
    return [Reroute(weight, lns, Selection.STRINGS, drifts=each) for each in (False, True)]


class Reroute(SeriesLns):
    name = "routes"

    @property
    def delay(self) -> float:
        return parameters.routes_drift_delay if self._drifts else 0

    def describe(self, series: Struct, solution: Ints) -> Ints:
        successors, series["tours"] = self._lns.structure.tours
        series["max_string"] = parameters.routes_max_string
        series["whole_share"] = parameters.routes_whole_share
        return successors

    def allowed_loss(self) -> int:
        return self._lns.tolerate()
