"""What the portfolio asks of a worker, and what it hears back."""

from collections.abc import Sequence
from enum import IntEnum
from typing import TYPE_CHECKING, NamedTuple

from turbo_py.base.columns import INFINITY, Ints, Mask, ints

if TYPE_CHECKING:
    from turbo_py.network.inequality import Inequality

_NONE = ints([])


class Role(IntEnum):
    """The kinds of native worker. As in native/cpu/problem.h."""

    #: Depth first, in the strategy's order. An attempt goes on from where the last one ended.
    PLAIN = 0
    #: The same, with learning.
    FIXED = 1
    #: Restarts, and keeps what it learns. An attempt's literals are its first decisions.
    RESTART = 2
    #: Searches within an attempt's literals, and keeps nothing.
    LNS = 3
    #: A restart search of its own for the search with the relaxation, which thus keeps its place.
    LP = 4
    #: One for the core-guided search. It has spare variables.
    CORES = 5
    #: One that breaks symmetries. It takes the others' clauses, and shares none of its own.
    SYMMETRY = 6


class Outcome(IntEnum):
    """As in native/cpu/problem.h."""

    RUNNING = 0
    SOLVED = 1
    #: Nothing, or nothing better, lies within the attempt's literals.
    REFUTED = 2
    OUT_OF_CONFLICTS = 3
    UNSOUND = 4


class Attempt(NamedTuple):
    """A search within a budget of conflicts, and within "view >= bound" for each pair."""

    role: Role
    conflicts: int
    views: Ints = _NONE
    bounds: Ints = _NONE
    #: Branch on what took part in conflicts, before the strategy's variables.
    by_activity: bool = True
    #: The values to prefer: a whole solution.
    guide: Ints | None = None
    #: Take larger steps on the objective, and report only the last of a burst of solutions.
    large_steps: bool = True
    seed: int = 0
    #: For a restart search: the effort to spend on probing first.
    probes: int = 0
    #: For an LNS worker: the least objective view of a solution.
    cutoff: int = -INFINITY
    #: For an LNS worker: drop each literal that fails, given those before it.
    yielding: bool = False
    #: For a restart search: go on from the node where the last attempt ended. The literals are then
    #: its next decisions, up to the first conflict, and are taken whatever the budget.
    resumes: bool = False
    #: For a restart search: only better solutions count, from now on. Until then, any one ends an
    #: attempt.
    improves: bool = True
    #: For a restart search, before any decision. Lasting ones come first, and only at the root.
    inequalities: Sequence["Inequality"] = ()
    #: For all workers.
    shared: Sequence["Inequality"] = ()
    #: For a restart search: if the literals are refuted, it marks those that are to blame.
    core: Mask | None = None
    #: For a restart search: it probes each literal alone, and there must be some. It lists the
    #: bounds that follow in these rows, as the literal's place, a view and a bound.
    implied: Ints | None = None
    #: For the relaxed restart search: the address of a TREE to search, from the node where it
    #: stands.
    tree: int = 0
    #: Before all else, branch on the decision variable with most conflicts for each value.
    by_weight: bool = False
    #: When branching by activity: prefer the bounds of the longest trail without a conflict.
    to_target: bool = False
    #: Variables that first get their least values, one after another.
    order: Ints = _NONE
    #: For an LNS worker: it also holds each row (x, y, k), as x + k <= y. Each k is positive.
    precedences: Ints = _NONE


class Result(NamedTuple):
    outcome: Outcome
    #: The last, and best, that was found.
    solution: Ints | None
    #: In steps of propagation, with branching, learning and Python's part counted as such.
    ticks: int
    probed_bounds: int
    #: A depth-first search's estimate of the share of its tree that it has seen so far.
    explored: float
    #: The node where it ended: the lower bound of each view, until the worker's next attempt.
    store: Ints = _NONE
    depth: int = 0
    failures: int = 0
    #: All that the worker knows holds in the solutions whose objective view reaches this.
    cutoff: int = -INFINITY
    #: How far it has moved the bound on the objective.
    tightened: int = 0
    #: Whether the clauses that the worker has learned in the model's order say little.
    poor_clauses: bool = False
    #: How many literals it has come to, and how many rows of `implied` it has filled.
    probed_literals: int = 0
    implied_bounds: int = 0
    #: That of the clauses that it has learned, added up.
    glue: int = 0
