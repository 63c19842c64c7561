"""From a model's files to why it has no solution. The command and the Python API both run it."""

from collections.abc import Iterator, Sequence
from threading import Event

from turbo_py.base.status import Status
from turbo_py.drivers.conflicts.explain import explanations
from turbo_py.drivers.conflicts.oracle import Budget
from turbo_py.frontend.minizinc.flatten import flatten
from turbo_py.frontend.origins.items import Items
from turbo_py.frontend.origins.outline import Outline
from turbo_py.model.explanation import Cause, Explanation
from turbo_py.solver import decide


def explain_files(
    arguments: Sequence[str], stop: Event, *, is_timed: bool
) -> Iterator[Explanation | Status]:
    """Ever better explanations; or else SATISFIED, or UNKNOWN. `arguments` are MiniZinc's."""
    match flatten(arguments, stop):
        case Cause() as false:
            yield Explanation((false,), minimal=True)
        case Items() as items:
            outline = Outline(items)
            if (status := decide(outline.model, 0, stop)) is Status.UNSATISFIABLE:
                yield from explanations(outline, Budget.after(0, stop, decide, is_timed=is_timed))
            else:
                yield status if status is Status.UNKNOWN else Status.SATISFIED
        case None:
            yield Status.UNKNOWN
