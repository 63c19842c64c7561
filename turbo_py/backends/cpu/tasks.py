"""What a native worker can be asked to do. Each task ends within its budget of conflicts."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from turbo_py.base.columns import INFINITY, Ints, Mask, ints
from turbo_py.native.structs import Struct, dtype_of
from turbo_py.network.inequality import Inequality
from turbo_py.network.literals import NO_LITERALS, Literals


class Task(Protocol):
    def packed(self) -> Struct:
        """As native code reads it. The task must outlive that."""
        ...


class Branching(Enum):
    #: In the strategy's order.
    FIXED = auto()
    #: On the bounds that are most active in conflicts, and then in that order.
    ACTIVITY = auto()
    #: The same, towards the longest trail without a conflict.
    TARGET_PHASES = auto()
    #: First on the decision variable with most conflicts for each value, as dom/wdeg does.
    WEIGHTED_DEGREE = auto()


class Continue(NamedTuple):
    """A depth-first search goes on from where it was. Solutions count as conflicts."""

    conflicts: int
    #: Without a branch to search, it waits for one. Else it ends after a slice.
    waits: bool = True

    def packed(self) -> Struct:
        return _packed(conflicts=self.conflicts, waits=self.waits)


class Restart(NamedTuple):
    """A restart search makes one run from the root."""

    conflicts: int
    branching: Branching = Branching.ACTIVITY
    seed: int = 0
    #: The values to prefer: a whole solution.
    guide: Ints | None = None
    #: Take larger steps on the objective, and report only the last of a burst of solutions.
    large_steps: bool = True

    def packed(self) -> Struct:
        return _packed(
            self.branching,
            conflicts=self.conflicts,
            seed=self.seed % 2**64,
            guide=self.guide,
            large_steps=self.large_steps,
        )


class Assume(NamedTuple):
    """A restart search makes a run whose first decisions are the literals."""

    literals: Literals
    conflicts: int
    #: If the literals are refuted, those that are to blame are marked here.
    core: Mask | None = None
    guide: Ints | None = None
    #: Only better solutions count, from now on. Until then, any one ends the task.
    improves: bool = True
    #: The core's denial becomes a clause of every restart search.
    shares_core: bool = False

    def packed(self) -> Struct:
        return _packed(
            literals=self.literals,
            conflicts=self.conflicts,
            core=self.core,
            shares_core=self.shares_core,
            guide=self.guide,
            improves=self.improves,
        )


class Propagate(NamedTuple):
    """A restart search goes to the root, and propagates there."""

    #: It adds these first. Lasting ones come before the others.
    inequalities: Sequence[Inequality] = ()
    #: As in Assume. It then also takes up what the other workers have shared.
    improves: bool = True

    def packed(self) -> Struct:
        return _packed(inequalities=self.inequalities, improves=self.improves)


class Probe(NamedTuple):
    """A restart search probes at the root, from where it last stopped."""

    ticks: int

    def packed(self) -> Struct:
        return _packed(probing_ticks=self.ticks)


class ListImplications(NamedTuple):
    """A restart search probes each literal alone. There is at least one."""

    literals: Literals
    ticks: int
    #: Gets the bounds that follow, as rows of the literal's place, a view and a bound.
    implied: Ints

    def packed(self) -> Struct:
        return _packed(
            literals=self.literals,
            probing_ticks=self.ticks,
            implied=self.implied,
            implied_room=len(self.implied),
        )


class Resume(NamedTuple):
    """A restart search goes on from the node where it stands."""

    #: They prune at this node.
    inequalities: Sequence[Inequality]
    #: Its next decisions, up to the first conflict. They are taken whatever the budget.
    literals: Literals
    conflicts: int

    def packed(self) -> Struct:
        return _packed(
            literals=self.literals,
            inequalities=self.inequalities,
            conflicts=self.conflicts,
            resumes=True,
        )


class SearchTree(NamedTuple):
    """The LP's worker searches from the node where it stands, as a native Tree says."""

    tree: Struct

    def packed(self) -> Struct:
        return _packed(tree=self.tree)


class Neighbourhood(NamedTuple):
    """An LNS worker searches within the literals, and then forgets all that it has learned."""

    fixed: Literals
    conflicts: int
    #: The least objective view of a solution.
    cutoff: int = -INFINITY
    #: These four are as in Restart.
    branching: Branching = Branching.ACTIVITY
    seed: int = 0
    guide: Ints | None = None
    large_steps: bool = True
    #: Drop each literal that fails, given those before it.
    yielding: bool = False
    #: It also holds each row (x, y, k), as x + k <= y. Each k is positive.
    precedences: Ints = ints([]).reshape(0, 3)
    #: Variables that first get their least values, one after another.
    order: Ints = ints([])
    #: A native Series. The worker then picks the literals and the guide, for one search after
    #: another.
    series: Struct | None = None

    def packed(self) -> Struct:
        return _packed(
            self.branching,
            self.fixed,
            conflicts=self.conflicts,
            cutoff=self.cutoff,
            seed=self.seed % 2**64,
            guide=self.guide,
            large_steps=self.large_steps,
            yielding=self.yielding,
            precedences=self.precedences,
            precedence_count=len(self.precedences),
            order=self.order,
            order_size=len(self.order),
            series=self.series,
        )


def packed_inequalities(inequalities: Sequence[Inequality]) -> NDArray[np.void]:
    """It points into the inequalities, which must outlive it."""
    packed = [Struct("Inequality", size=len(each.terms), **each._asdict()) for each in inequalities]
    assert all(each.terms.flags.c_contiguous for each in inequalities)
    return np.frombuffer(b"".join(map(bytes, packed)), dtype=dtype_of("Inequality"))


def _packed(
    branching: Branching = Branching.ACTIVITY,
    literals: Literals = NO_LITERALS,
    inequalities: Sequence[Inequality] = (),
    improves: bool = True,
    **members: object,
) -> Struct:
    task = Struct(
        "SearchTask",
        by_activity=branching is not Branching.FIXED,
        by_weight=branching is Branching.WEIGHTED_DEGREE,
        to_target=branching is Branching.TARGET_PHASES,
        improves=improves,
        **members,
    )
    if len(literals):
        task["views"], task["bounds"] = literals.view, literals.bound
        task["literal_count"] = len(literals)
    if inequalities:
        task["inequalities"] = packed_inequalities(inequalities)
        task["inequality_count"] = len(inequalities)
    return task
