"""Lexicographic optimisation: the problem of each objective in turn, and their statistics."""

from dataclasses import replace

import numpy as np

from turbo_py.base.columns import INFINITY
from turbo_py.drivers.answers import Answers
from turbo_py.model.flatzinc import VARIABLE, Goal, Model, Objective, Scale
from turbo_py.model.search import Hints, Search


def breaking_ties(
    model: Model, search: Search, rank: int, incumbent: Answers
) -> tuple[Model, Search]:
    """The problem of the objective of this rank, from 0. The earlier ones keep their values in the
    incumbent. That is still a solution, and the search starts from it."""
    (assignment,), values = incumbent.assignments(), incumbent.objectives()
    lows, highs = model.lows.copy(), model.highs.copy()
    for place, (goal, operand, _) in enumerate(model.objectives[: rank + 1]):
        if operand >= VARIABLE:
            if place < rank or goal is Goal.MAXIMIZE:
                lows[operand - VARIABLE] = values[place]
            if place < rank or goal is Goal.MINIMIZE:
                highs[operand - VARIABLE] = values[place]
    goal, operand, _ = model.objectives[rank]
    decisions = np.flatnonzero(~model.introduced)
    return (
        replace(model, lows=lows, highs=highs, goal=goal, objective=operand, tie_breakers=()),
        replace(search, hints=Hints(decisions, assignment[decisions])),
    )


def declared_bound(model: Model, objective: Objective) -> int | None:
    if objective.operand < VARIABLE:
        return objective.operand
    ends = model.highs if objective.goal is Goal.MAXIMIZE else model.lows
    bound = int(ends[objective.operand - VARIABLE])
    return bound if abs(bound) < INFINITY else None


def statistic_names(model: Model) -> dict[str, int]:
    """The rank of the objective whose value each statistic gives. With "Bound" after it, the name
    gives the bound."""
    count = len(model.objectives)
    goals = {f"goal{rank + 1}": rank for rank in range(count) if count > 1}
    return {"objective": 0} | goals if count else {}


def statistic_scales(model: Model) -> dict[str, Scale]:
    """For the statistics that stand for floats."""
    return {
        name + ending: scale
        for name, rank in statistic_names(model).items()
        if (scale := model.objectives[rank].scale)
        for ending in ("", "Bound")
    }
