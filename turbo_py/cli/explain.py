"""`turbo-py explain`: why a MiniZinc model has no solution."""

import signal
from collections.abc import Sequence

from turbo_py.base.status import Status
from turbo_py.explainer import explain_files
from turbo_py.portfolio.threads import EventOr, set_after

_VERDICTS = {
    Status.SATISFIED: "The model has a solution, so there is nothing to explain.",
    Status.UNKNOWN: "It is not known yet whether the model has a solution.",
}


def explain(arguments: Sequence[str], milliseconds: int) -> str:
    """At the time limit or a signal, the best explanation so far."""
    timer = set_after(milliseconds / 1000)
    signalled: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signalled.append(received))
    stop = EventOr(lambda: bool(signalled) or timer.is_set())
    *_, best = explain_files(arguments, milliseconds, stop)
    return _VERDICTS[best] if isinstance(best, Status) else str(best)
