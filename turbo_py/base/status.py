"""What a run has shown."""

from enum import Enum


class Status(Enum):
    #: No solution was found, and nothing was proved.
    UNKNOWN = "unknown"
    #: There is a solution. There may be more, or better ones.
    SATISFIED = "satisfied"
    #: Every solution was given or, when optimising, the last one is optimal.
    COMPLETE = "complete"
    UNSATISFIABLE = "unsatisfiable"
    #: There are solutions, and the objective can improve without end.
    UNBOUNDED = "unbounded"
