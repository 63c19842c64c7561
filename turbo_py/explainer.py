"""From a model's files to why it has no solution. The command and the Python API both run it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from threading import Event

from turbo_py.base.settings import Settings
from turbo_py.base.status import Status
from turbo_py.drivers.conflicts.explain import explanations
from turbo_py.frontend.minizinc.flatten import flatten
from turbo_py.frontend.origins.items import Items
from turbo_py.frontend.origins.outline import Outline
from turbo_py.model.explanation import Cause, Explanation
from turbo_py.solver import searched


def explain_files(
    arguments: Sequence[str], milliseconds: int, stop: Event
) -> Iterator[Explanation | Status]:
    """Ever better explanations; or else SATISFIED, or UNKNOWN. `arguments` are MiniZinc's. The
    caller sets `stop` at its time limit, if that is not 0."""
    match flatten(arguments, stop):
        case (Cause() as false, caveats):
            yield Explanation((false,), minimal=True, caveats=caveats)
        case (Items() as items, caveats):
            outline = Outline(items)
            run = searched(outline.model, Settings(time_limit=milliseconds), stop)
            if (status := run.goals.status) is Status.UNSATISFIABLE:
                for each in explanations(outline, run.budget_for_reasons(stop)):
                    yield replace(each, caveats=caveats)
            else:
                yield status if status is Status.UNKNOWN else Status.SATISFIED
        case None:
            yield Status.UNKNOWN
