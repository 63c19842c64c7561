"""What the portfolio asks of a worker, and what it hears back."""

from enum import IntEnum
from typing import NamedTuple

from turbo_py.columns import INFINITY, Ints, ints

_NONE = ints([])


class Role(IntEnum):
    """The kinds of native worker. As in kernels/cpu/problem.h."""

    #: Depth first, in the strategy's order. An attempt goes on from where the last one ended.
    PLAIN = 0
    #: The same, with learning.
    FOLLOWER = 1
    #: Restarts, and keeps what it learns. An attempt's literals are its first decisions.
    PROVER = 2
    #: Searches within an attempt's literals, and keeps nothing.
    EXPLORER = 3


class Outcome(IntEnum):
    """As in kernels/cpu/problem.h."""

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
    #: For a prover: the effort to spend on probing first.
    probes: int = 0
    #: For an explorer: the least objective view of a solution.
    goal: int = -INFINITY
    #: For an explorer: drop each literal that fails, given those before it.
    yielding: bool = False


class Result(NamedTuple):
    outcome: Outcome
    #: The last, and best, that was found.
    solution: Ints | None
    #: In steps of propagation, with branching, learning and Python's part counted as such.
    effort: int
    probed_bounds: int
    #: A depth-first search's estimate of the share of its tree that it has seen so far.
    explored: float
