"""A network in readable form."""

from collections.abc import Iterator

import numpy as np

from turbo_py.base.columns import INFINITY
from turbo_py.network.network import Network, Op

_FORMS = {
    Op.ADD: "{} + {}",
    Op.MUL: "{} * {}",
    Op.DIV: "{} div {}",
    Op.MOD: "{} mod {}",
    Op.MIN: "min({}, {})",
    Op.MAX: "max({}, {})",
    Op.EQ: "({} = {})",
    Op.LE: "({} <= {})",
}


def describe(network: Network, labels: dict[int, str]) -> Iterator[str]:
    """Domains, then constraints. A variable without a label is `_n`, or its value if fixed."""
    if network.failed:
        yield "false  % A domain is empty.\n"
        return
    names = []
    domains = zip(network.lows.tolist(), network.highs.tolist(), network.fixed, strict=True)
    for number, (low, high, fixed) in enumerate(domains):
        names.append(labels.get(number, str(low) if fixed else f"_{number}"))
        if number in labels or not fixed:
            yield f"{names[-1]} in {_bound(low)}..{_bound(high)}\n"
    for op, x, y, z in np.column_stack(network.constraints).tolist():
        yield f"{names[x]} = {_FORMS[op].format(names[y], names[z])}\n"


def _bound(value: int) -> str:
    return {INFINITY: "infinity", -INFINITY: "-infinity"}.get(value, str(value))
