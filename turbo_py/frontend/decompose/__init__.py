"""The paper's `tcn`: a FlatZinc model as a network. Model variable n is network variable n."""

from typing import Any

from turbo_py.base.columns import Arrays, Sets
from turbo_py.constraints import global_of
from turbo_py.frontend.decompose.builtins import BUILTINS
from turbo_py.frontend.decompose.operands import to_variables
from turbo_py.model.flatzinc import Calls, Column, Model
from turbo_py.model.signatures import SIGNATURES, Kind
from turbo_py.network.builder import Builder
from turbo_py.network.network import Network


def decompose(model: Model) -> Network:
    net = Builder(model.lows, model.highs)
    for calls in model.calls:
        if kind := global_of(calls.predicate):
            kind(*_arguments(net, calls, Kind.CONSTANTS)).post(net)
        elif calls.selects:
            BUILTINS[calls.predicate](net, *_arguments(net, calls, *Kind))
        else:
            for part in calls.batches():
                _post(net, part)
    return net.network()


def _post(net: Builder, calls: Calls) -> None:
    arguments = _arguments(net, calls)
    if calls.predicate in BUILTINS:
        BUILTINS[calls.predicate](net, *arguments)
    else:
        BUILTINS[f"{calls.predicate}_reif"](net, *arguments, net.constant(1, len(calls.lines)))


def _arguments(net: Builder, calls: Calls, *shared: Kind) -> list[Any]:
    """Arrays of the `shared` kinds stay as they are, and are not copied for each call."""
    kinds = SIGNATURES[calls.predicate, len(calls.arguments)]
    return [
        column if isinstance(column, Arrays) and kind in shared else _argument(net, kind, column)
        for kind, column in zip(kinds, calls.arguments, strict=True)
    ]


def _argument(net: Builder, kind: Kind, column: Column) -> object:
    if isinstance(column, Arrays):
        rows = column.gather()
        return rows if kind is Kind.CONSTANTS else rows.like(to_variables(net, rows.values))
    if isinstance(column, Sets) or kind is Kind.CONSTANT:
        return column
    return to_variables(net, column)
