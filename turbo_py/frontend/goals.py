"""The objectives that a `goal_hierarchy` lists."""

from collections.abc import Iterable, Iterator

import numpy as np

from turbo_py.base.errors import InputError
from turbo_py.frontend.symbols import ARRAY
from turbo_py.model.flatzinc import Annotation, Goal, Objective

HIERARCHY = "goal_hierarchy"
GOALS = {"sat_goal": Goal.MAXIMIZE} | {
    f"{kind}{end}_goal": goal
    for kind in ("", "int_", "float_")
    for end, goal in (("max", Goal.MAXIMIZE), ("min", Goal.MINIMIZE))
}


def listed_objectives(annotations: Iterable[object]) -> Iterator[Objective]:
    """A goal over floats is an Objective already: floats/annotations.py has made it one."""
    for annotation in annotations:
        match annotation:
            case Annotation("goal_hierarchy", (list(goals),)):
                yield from map(_objective, goals)
            case Annotation("goal_hierarchy", (np.ndarray(size=0),)):
                pass
            case _ if _has_goal(annotation):
                raise InputError(f"goals must be in one array, in a {HIERARCHY} on the solve item")


def _has_goal(part: object) -> bool:
    if isinstance(part, Annotation):
        return part.name in (HIERARCHY, *GOALS) or any(map(_has_goal, part.arguments))
    return isinstance(part, Objective) or (isinstance(part, list) and any(map(_has_goal, part)))


def _objective(goal: object) -> Objective:
    match goal:
        case Objective():
            return goal
        case Annotation(name, (int(operand),)) if name in GOALS and operand < ARRAY:
            return Objective(GOALS[name], operand)
    what = f"'{goal.name}'" if isinstance(goal, Annotation) else "an entry"
    raise InputError(
        f"{what} in {HIERARCHY} is not a min_goal, max_goal or sat_goal of one number or variable"
    )
