"""The whole search order, over the preprocessed network: the model's phases, then the rest."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from turbo_py.base.columns import Ints, distinct, ints, marked, run_starts
from turbo_py.base.views import View
from turbo_py.compile.slots import Order, with_holes, with_new_variables
from turbo_py.model.flatzinc import Goal, Model, variables_in
from turbo_py.model.restarts import Restarts
from turbo_py.model.search import (
    Hints,
    Phase,
    Reconstruction,
    Search,
    ValueChoice,
    VariableChoice,
)
from turbo_py.native.structs import Struct
from turbo_py.network.literals import Indicators
from turbo_py.network.network import Network

#: The value choices that try a domain's values from below, and from above.
_UP = (
    ValueChoice.INDOMAIN_MIN,
    ValueChoice.INDOMAIN_SPLIT,
    ValueChoice.INDOMAIN_INTERVAL,
    ValueChoice.OUTDOMAIN_MAX,
)
_DOWN = ValueChoice.INDOMAIN_MAX, ValueChoice.INDOMAIN_REVERSE_SPLIT, ValueChoice.OUTDOMAIN_MIN


@dataclass(frozen=True, eq=False, repr=False)
class Strategy:
    """How to search a network, in terms of its variables."""

    slots: NDArray[np.void]
    holes: NDArray[np.void]
    #: Slots from here on only complete a solution: one completion is enough.
    witness_begin: int
    #: The view to maximise.
    objective: View | None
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
    reconstructions: tuple[Reconstruction, ...]
    #: The variables that are printed, searched on or optimised.
    visible: Ints

    @property
    def needs_restarts(self) -> bool:
        """Whether it asks for more than one depth-first search."""
        restarts = self.restarts is not None and not self.restarts.never
        return self.free or restarts or bool(self.hints.variables.size or self.reconstructions)

    @cached_property
    def depth_first(self) -> "Strategy":
        """The same order, for one search without restarts."""
        hints = Hints(ints([]), ints([]))
        return replace(self, free=False, restarts=None, hints=hints, reconstructions=())

    def carried(self, network: Network, names: Ints) -> "Strategy":
        """The same search of an equivalent network. `names` gives the number there of each
        observed variable, or -1; the objective must have one. What is new comes last."""
        order, slots = Order(network, names), self.slots
        slots = slots[slots["variable"] < len(names)]
        witness_begin = 0
        for phase in np.split(slots, np.flatnonzero(run_starts(slots["phase_end"])))[1:]:
            order.add_slots(phase)
            if phase["phase_end"][0] <= self.witness_begin:
                witness_begin = order.length
        order.add_default(np.arange(network.variable_count), in_order=True)
        slots, holes = with_holes(np.concatenate(order.slots), network)
        view = self.objective
        return replace(
            self,
            slots=slots,
            holes=holes,
            witness_begin=witness_begin if self.enumerates else len(slots),
            objective=View(int(names[view.variable]), view.negated) if view else None,
            decisions=order.present(self.decisions),
            hints=_possible(self.hints, network, names),
            reconstructions=_present(self.reconstructions, order),
            visible=order.present(self.visible),
        )

    def extended(self, first: int, end: int, indicators: Indicators) -> "Strategy":
        """For the network's encodings, which add the variables from `first` to `end`."""
        slots, holes = with_new_variables(self.slots, self.holes, first, end, indicators)
        witness_begin = self.witness_begin if self.enumerates else len(slots)
        return replace(self, slots=slots, holes=holes, witness_begin=witness_begin)

    def packed(self, slots: NDArray[np.void] | int, holes: NDArray[np.void] | int) -> Struct:
        """For native code, given its two arrays, or their addresses on a card."""
        return Struct(
            "Strategy",
            slots=slots,
            holes=holes,
            seed=self.seed % 2**64,
            slot_count=len(self.slots),
            witness_begin=self.witness_begin,
            objective=self.objective.number if self.objective else -1,
        )

    def static_order(self) -> list[View]:
        """Solutions come in the descending lexicographic order of these. It ends at the first
        choice that depends on the course of the search."""
        slots = self.slots[: self.witness_begin]
        ascending, descending = (np.isin(slots["value_choice"], each) for each in (_UP, _DOWN))
        alone = np.bincount(slots["phase_end"])[slots["phase_end"]] == 1
        in_order = alone | (slots["variable_choice"] == VariableChoice.INPUT_ORDER)
        static = in_order & (ascending | descending) & np.isin(slots["variable"], self.visible)
        count = int(np.logical_and.accumulate(static).sum())
        return list(map(View, slots["variable"][:count].tolist(), ascending[:count].tolist()))

    @property
    def key_variables(self) -> Ints:
        """These tell one solution from another. Searches may complete them differently."""
        return self.slots["variable"][: self.witness_begin]

    def keys(self, solutions: Ints) -> Ints:
        return solutions[:, self.key_variables]


def visible_variables(model: Model, search: Search) -> Ints:
    """The variables that the search needs even if no constraint mentions them."""
    operands = np.append(model.output_operands, model.objective_operands[:1])
    searched = (phase.variables for phase in search.phases)
    held = (each.variables for each in search.reconstructions)
    shown = variables_in(operands)
    return np.concatenate(
        [shown[shown < len(model.lows)], search.hints.variables, *searched, *held]
    )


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
    order = Order(network, names)
    for phase in search.phases:
        order.add(phase._replace(variables=order.present(phase.variables)))

    annotated = np.concatenate([ints([]), *(slots["variable"] for slots in order.slots)])
    decisions = order.present(np.flatnonzero(~model.introduced))
    outputs = order.present(variables_in(model.output_operands))
    memberships = marked(order.present(model.memberships), network.variable_count)
    objective = order.present(variables_in(model.objective_operands[:1]))
    plain = ~marked(objective, network.variable_count)
    may_repeat = bool((order.listed & ~marked(outputs, network.variable_count)).any())
    if enumerate:
        order.add_decisions(outputs, memberships)
    witness_begin = order.length
    decisions = distinct(decisions[(order.degrees[decisions] > 0) & plain[decisions]])
    order.add_decisions(decisions, memberships)
    maximize = bool(model.objectives) and model.objectives[0].goal is Goal.MAXIMIZE
    towards_best = ValueChoice.INDOMAIN_REVERSE_SPLIT if maximize else ValueChoice.INDOMAIN_SPLIT
    order.add_default(np.flatnonzero(plain[: network.observed]), in_order=True)
    order.add(Phase(objective, value_choice=towards_best))
    order.add_default(np.arange(network.observed, network.variable_count), in_order=True)

    view = View(int(objective[0]), negated=not maximize) if objective.size else None
    main = annotated[plain[annotated]]
    decisions = main if main.size else decisions
    free = free or not (search.phases or search.restarts or search.reconstructions)
    slots = np.concatenate(order.slots)
    slots["weighted"] = free & marked(decisions, network.variable_count)[slots["variable"]]
    slots, holes = with_holes(slots, network)
    return Strategy(
        slots,
        holes,
        witness_begin=witness_begin if enumerate else len(slots),
        objective=view,
        seed=seed,
        may_repeat=may_repeat,
        enumerates=enumerate,
        decisions=decisions,
        free=free,
        restarts=search.restarts,
        hints=_possible(search.hints, network, names),
        reconstructions=_present(search.reconstructions if view else (), order),
        visible=order.present(visible_variables(model, search)),
    )


def _present(reconstructions: Iterable[Reconstruction], order: Order) -> tuple[Reconstruction, ...]:
    return tuple(each._replace(variables=order.present(each.variables)) for each in reconstructions)


def _possible(hints: Hints, network: Network, names: Ints) -> Hints:
    variables = names[hints.variables]
    variables, values = variables[variables >= 0], hints.values[variables >= 0]
    inside = (network.lows[variables] <= values) & (values <= network.highs[variables])
    return Hints(variables[inside], values[inside])
