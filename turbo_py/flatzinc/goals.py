"""`goal_hierarchy` as one objective, in which a unit of each goal outweighs all the later goals."""

from collections.abc import Callable

from turbo_py.columns import INFINITY, LIMIT
from turbo_py.flatzinc.model import Annotation
from turbo_py.flatzinc.symbols import ARRAY, Run

#: Whether more (1) or less (-1) is better.
SENSES = {"sat_goal": 1} | {
    f"{kind}{end}_goal": sense
    for kind in ("", "int_", "float_")
    for end, sense in (("max", 1), ("min", -1))
}


def weighted_goals(annotation: object, bounds: Callable[[int], Run]) -> list[tuple[int, int]]:
    """The weight and the operand of each term of the sum to maximise. There are none for another
    annotation, or if a goal after the first lacks a bound, or the sum could overflow."""
    match annotation:
        case Annotation("goal_hierarchy", (list(goals),)):
            pass
        case _:
            return []
    terms, weight, reach = [], 1, 0
    for goal in reversed(goals):
        match goal:
            case Annotation(name, (int(x),)) if name in SENSES and x < ARRAY and weight <= LIMIT:
                low, high = bounds(x)
                terms.append((SENSES[name] * weight, x))
                reach += weight * max(abs(end) * (abs(end) < INFINITY) for end in (low, high))
                weight *= (
                    max(high - low + 1, 1) if low > -INFINITY and high < INFINITY else INFINITY
                )
            case _:
                return []
    return terms if reach <= LIMIT else []
