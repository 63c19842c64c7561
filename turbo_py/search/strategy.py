"""The whole search order, over the preprocessed network: the model's phases, then the rest."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from turbo_py.columns import Ints, Mask, distinct, ints, marked, run_starts, spans
from turbo_py.flatzinc.model import Goal, Model, variables_in
from turbo_py.flatzinc.printer import output_operands
from turbo_py.search.annotations import Hints, Phase, Search, ValueChoice, VariableChoice
from turbo_py.search.restarts import Restarts
from turbo_py.tcn.holes import HOLE, find_holes
from turbo_py.tcn.network import Network

#: As in kernels/branching.h.
SLOT = np.dtype(
    [
        ("variable", "i4"),
        ("phase_end", "i4"),
        ("variable_choice", "i4"),
        ("value_choice", "i4"),
        ("degree", "i4"),
        ("holes_begin", "i4"),
        ("holes_end", "i4"),
    ]
)

#: Where the model does not say, a domain wider than this is halved, not stepped through.
MAX_STEPPED_WIDTH = 1000


def values_of(views: Ints | int, solutions: Ints) -> Ints:
    """In a solution, or in each of several."""
    return solutions[..., views // 2] * (1 - 2 * (views % 2))


@dataclass(frozen=True)
class Strategy:
    slots: NDArray[np.void]
    holes: NDArray[np.void]
    #: Slots from here on only complete a solution: one completion is enough.
    witness_begin: int
    #: The view to maximise, or -1.
    objective: int
    seed: int
    #: Whether two solutions can agree on every output variable.
    may_repeat: bool
    enumerates: bool
    #: The variables of the model's own search, or else its decision variables.
    decisions: Ints
    #: Whether an engine may depart from the order.
    free: bool
    restarts: Restarts | None
    hints: Hints
    #: The variables that are printed, searched on or optimised.
    visible: Ints

    @property
    def needs_attempts(self) -> bool:
        """Whether it asks for more than one depth-first search."""
        restarts = self.restarts is not None and not self.restarts.never
        return self.free or restarts or bool(self.hints.variables.size)

    @cached_property
    def depth_first(self) -> "Strategy":
        """The same order, for one search without restarts."""
        return replace(self, free=False, restarts=None, hints=Hints(ints([]), ints([])))

    def carried(self, network: Network, names: Ints) -> "Strategy":
        """The same search of an equivalent network. `names` gives the number there of each
        observed variable, or -1; the objective must have one. What is new comes last."""
        order, slots = _Order(network, names), self.slots
        slots = slots[slots["variable"] < len(names)]
        witness_begin = 0
        for phase in np.split(slots, np.flatnonzero(run_starts(slots["phase_end"])))[1:]:
            order.add_slots(phase)
            witness_begin = (
                order.length if phase["phase_end"][0] <= self.witness_begin else witness_begin
            )
        order.add_default(np.arange(network.variable_count), in_order=True)
        slots, holes = _with_holes(np.concatenate(order.slots), network)
        view = self.objective
        return replace(
            self.depth_first,
            slots=slots,
            holes=holes,
            witness_begin=witness_begin if self.enumerates else len(slots),
            objective=2 * int(names[view // 2]) + view % 2 if view >= 0 else -1,
            decisions=order.present(self.decisions),
            free=self.free,
            visible=order.present(self.visible),
        )

    def extended(
        self, first: int, end: int, indicators: Callable[[], tuple[Ints, Ints, Ints]]
    ) -> "Strategy":
        """With the variables from `first` to `end` added last. `indicators` gives variables, values
        and the Booleans that say whether they are taken: new holes."""
        added = np.zeros(end - first, dtype=SLOT)
        added["variable"], added["phase_end"] = np.arange(first, end), len(self.slots) + end - first
        added["value_choice"] = ValueChoice.INDOMAIN_SPLIT
        slots, holes = np.concatenate((self.slots, added)), self.holes
        counting = slots[_counts_values(self.slots).nonzero()]
        if counting.size:
            x, values, booleans = indicators()
            new = marked(counting["variable"], end)[x]
            more = np.zeros(int(new.sum()), dtype=HOLE)
            more["low"], more["high"], more["guard"] = values[new], values[new], booleans[new]
            sizes = counting["holes_end"] - counting["holes_begin"]
            gaps = holes[spans(ints(counting["holes_begin"]), ints(sizes))]
            gap = (gaps["low"] < gaps["high"]) | (gaps["guard"] < 0)
            owners = np.append(np.repeat(counting["variable"], sizes)[gap], x[new])
            holes = np.concatenate((gaps[gap], more))
            order = np.lexsort((holes["low"], owners))
            holes = holes[order]
            _point_at_holes(slots, owners[order])
        witness_begin = self.witness_begin if self.enumerates else len(slots)
        return replace(self, slots=slots, holes=holes, witness_begin=witness_begin)

    def gain(self, solutions: Ints) -> Ints:
        """The objective view's value in a solution, or in each of several: more is better."""
        return values_of(self.objective, solutions)

    def best(self, solutions: Ints) -> Ints:
        """The first of the solutions with the highest gain."""
        row: Ints = solutions[self.gain(solutions).argmax()]
        return row


def visible_variables(model: Model, search: Search) -> Ints:
    """The variables that the search needs even if no constraint mentions them."""
    operands = np.append(output_operands(model), model.objective)
    searched = (phase.variables for phase in search.phases)
    return np.concatenate([variables_in(operands), search.hints.variables, *searched])


def plan(
    model: Model,
    search: Search,
    network: Network,
    names: Ints,
    *,
    seed: int,
    enumerate: bool,
    free: bool,
) -> Strategy:
    """`names` gives each model variable's number in the network, or -1. With `enumerate`, the
    strategy reaches each assignment of the output variables, and seeks one completion of each."""
    order = _Order(network, names)
    for phase in search.phases:
        order.add(phase._replace(variables=order.present(phase.variables)))

    annotated = np.concatenate([ints([]), *(slots["variable"] for slots in order.slots)])
    decisions = order.present(np.flatnonzero(~model.introduced))
    outputs = order.present(variables_in(output_operands(model)))
    objective = order.present(variables_in(ints([model.objective])))
    plain = ~marked(objective, network.variable_count)
    may_repeat = bool((order.listed & ~marked(outputs, network.variable_count)).any())
    if enumerate:
        order.add_default(outputs)
    witness_begin = order.length
    decisions = distinct(decisions[(order.degrees[decisions] > 0) & plain[decisions]])
    order.add_default(decisions)
    maximize = model.goal is Goal.MAXIMIZE
    towards_best = ValueChoice.INDOMAIN_REVERSE_SPLIT if maximize else ValueChoice.INDOMAIN_SPLIT
    order.add_default(np.flatnonzero(plain[: network.observed]), in_order=True)
    order.add(Phase(objective, value_choice=towards_best))
    order.add_default(np.arange(network.observed, network.variable_count), in_order=True)

    slots, holes = _with_holes(np.concatenate(order.slots), network)
    view = 2 * int(objective[0]) + (not maximize) if objective.size else -1
    main = annotated[plain[annotated]]
    return Strategy(
        slots,
        holes,
        witness_begin=witness_begin if enumerate else len(slots),
        objective=view,
        seed=seed,
        may_repeat=may_repeat,
        enumerates=enumerate,
        decisions=main if main.size else decisions,
        free=free or not (search.phases or search.restarts),
        restarts=search.restarts,
        hints=_possible(Hints(names[search.hints.variables], search.hints.values), network),
        visible=order.present(visible_variables(model, search)),
    )


def _counts_values(slots: NDArray[np.void]) -> Mask:
    by_size = slots["variable_choice"] != VariableChoice.INPUT_ORDER
    return by_size | (slots["value_choice"] > ValueChoice.INDOMAIN_MAX)


def _with_holes(
    slots: NDArray[np.void], network: Network
) -> tuple[NDArray[np.void], NDArray[np.void]]:
    owners, holes = find_holes(network, slots["variable"][_counts_values(slots)].astype(np.int64))
    _point_at_holes(slots, owners)
    return slots, holes


def _point_at_holes(slots: NDArray[np.void], owners: Ints) -> None:
    slots["holes_begin"] = np.searchsorted(owners, slots["variable"], "left")
    slots["holes_end"] = np.searchsorted(owners, slots["variable"], "right")


def _possible(hints: Hints, network: Network) -> Hints:
    variables, values = (column[hints.variables >= 0] for column in hints)
    inside = (network.lows[variables] <= values) & (values <= network.highs[variables])
    return Hints(variables[inside], values[inside])


class _Order:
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
        slots["value_choice"][lows < highs - MAX_STEPPED_WIDTH] = ValueChoice.INDOMAIN_SPLIT
