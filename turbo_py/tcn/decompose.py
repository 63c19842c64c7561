"""The paper's `tcn`: a FlatZinc model as a network. Model variable n is network variable n."""

from turbo_py.columns import Sets
from turbo_py.flatzinc.model import Arrays, Calls, Column, Model
from turbo_py.flatzinc.signatures import SIGNATURES, Kind
from turbo_py.tcn.builder import Builder
from turbo_py.tcn.builtins import BUILTINS
from turbo_py.tcn.network import Network
from turbo_py.tcn.operands import to_variables


def decompose(model: Model) -> Network:
    net = Builder(model.lows, model.highs)
    for calls in model.calls:
        # Elements share literals across calls, and make their own batches.
        for part in [calls] if calls.selects else calls.batches():
            _post(net, part)
    return net.network()


def _post(net: Builder, calls: Calls) -> None:
    kinds = SIGNATURES[calls.predicate, len(calls.arguments)]
    # An element reads only the entries that its index can reach, however long the array.
    arguments = [
        column if calls.selects and isinstance(column, Arrays) else _argument(net, kind, column)
        for kind, column in zip(kinds, calls.arguments, strict=True)
    ]
    if calls.predicate in BUILTINS:
        BUILTINS[calls.predicate](net, *arguments)
    else:
        BUILTINS[f"{calls.predicate}_reif"](net, *arguments, net.constant(1, len(calls.lines)))


def _argument(net: Builder, kind: Kind, column: Column) -> object:
    if isinstance(column, Arrays):
        rows = column.gather()
        return rows if kind is Kind.CONSTANTS else rows.like(to_variables(net, rows.values))
    if isinstance(column, Sets) or kind is Kind.CONSTANT:
        return column
    return to_variables(net, column)
