"""The search order as the engines read it: a slot for each variable, with its holes."""

import numpy as np
from numpy.typing import NDArray

from turbo_py.base.columns import Ints, Mask, ints, marked, run_starts, sorting_order, spans
from turbo_py.base.parameters import parameters
from turbo_py.model.search import Phase, ValueChoice, VariableChoice
from turbo_py.native.structs import dtype_of
from turbo_py.network.holes import HOLE, find_holes
from turbo_py.network.literals import Indicators
from turbo_py.network.network import Network

SLOT = dtype_of("Slot")


class Order:
    """Slots in the making. A variable gets at most one, in the first phase that names it."""

    def __init__(self, network: Network, names: Ints) -> None:
        self._network, self._names, self._fixed = network, names, network.fixed
        self.degrees = network.degrees()
        self.listed = np.zeros(network.variable_count, dtype=bool)
        self.slots: list[NDArray[np.void]] = []
        self.length = 0

    def present(self, model_variables: Ints) -> Ints:
        variables = self._names[model_variables]
        variables = variables[variables >= 0]
        return variables[~self._fixed[variables]]

    def add(self, phase: Phase) -> NDArray[np.void]:
        variables = phase.variables[~(self.listed | self._fixed)[phase.variables]]
        order = np.argsort(variables, kind="stable")
        variables = variables[np.sort(order[run_starts(variables[order])])]
        self.listed[variables] = True
        self.length += len(variables)
        slots = np.zeros(len(variables), dtype=SLOT)
        slots["variable"], slots["degree"] = variables, self.degrees[variables]
        slots["variable_choice"], slots["value_choice"] = phase.variable_choice, phase.value_choice
        slots["phase_end"] = self.length
        self.slots.append(slots)
        return slots

    def add_slots(self, phase: NDArray[np.void]) -> None:
        """Those of one phase of an earlier order."""
        choices = np.zeros(self._network.variable_count + 1, dtype=np.int32)
        choices[self._names[phase["variable"]][::-1]] = phase["value_choice"][::-1]
        choice = VariableChoice(phase["variable_choice"][0])
        slots = self.add(Phase(self.present(phase["variable"]), choice))
        slots["value_choice"] = choices[slots["variable"]]

    def add_default(self, variables: Ints, *, in_order: bool = False) -> None:
        choice = VariableChoice.INPUT_ORDER if in_order else VariableChoice.DOM_W_DEG
        slots = self.add(Phase(variables, choice))
        lows, highs = self._network.lows[slots["variable"]], self._network.highs[slots["variable"]]
        slots["value_choice"][lows < highs - parameters.max_stepped_width] = (
            ValueChoice.INDOMAIN_SPLIT
        )

    def add_decisions(self, variables: Ints, memberships: Mask) -> None:
        """Sets come last, and each takes its least undecided value. Choosing among all their
        Booleans at every node would cost far more than propagating."""
        self.add_default(variables[~memberships[variables]])
        self.add(Phase(variables[memberships[variables]], value_choice=ValueChoice.INDOMAIN_MAX))


def _counts_values(slots: NDArray[np.void]) -> Mask:
    by_size = (slots["variable_choice"] != VariableChoice.INPUT_ORDER) | (slots["weighted"] > 0)
    return by_size | (slots["value_choice"] > ValueChoice.INDOMAIN_MAX)


def with_holes(
    slots: NDArray[np.void], network: Network
) -> tuple[NDArray[np.void], NDArray[np.void]]:
    owners, holes = find_holes(network, slots["variable"][_counts_values(slots)].astype(np.int64))
    _point_at_holes(slots, owners)
    return slots, holes


def _point_at_holes(slots: NDArray[np.void], owners: Ints) -> None:
    slots["holes_begin"] = np.searchsorted(owners, slots["variable"], "left")
    slots["holes_end"] = np.searchsorted(owners, slots["variable"], "right")


def with_new_variables(
    slots: NDArray[np.void], holes: NDArray[np.void], first: int, end: int, indicators: Indicators
) -> tuple[NDArray[np.void], NDArray[np.void]]:
    """With the variables from `first` to `end` added last, and a hole for each indicator."""
    added = np.zeros(end - first, dtype=SLOT)
    added["variable"], added["phase_end"] = np.arange(first, end), len(slots) + end - first
    added["value_choice"] = ValueChoice.INDOMAIN_SPLIT
    counting, slots = slots[_counts_values(slots)], np.concatenate((slots, added))
    if not counting.size:
        return slots, holes
    x, values, booleans = indicators.all()
    new = marked(counting["variable"], end)[x]
    more = np.zeros(int(new.sum()), dtype=HOLE)
    more["low"], more["high"], more["guard"] = values[new], values[new], booleans[new]

    # The indicators include the network's own, so only its gaps are kept.
    sizes = ints(counting["holes_end"] - counting["holes_begin"])
    old = holes[spans(ints(counting["holes_begin"]), sizes)]
    owners = np.append(np.repeat(counting["variable"], sizes)[old["guard"] < 0], x[new])
    holes = np.concatenate((old[old["guard"] < 0], more))
    order = sorting_order(owners, holes["low"])
    _point_at_holes(slots, owners[order])
    return slots, holes[order]
