"""The element builtins, as n-ary constraints. Their modules are imported only when one is used."""

import numpy as np

from turbo_py.base.columns import Arrays, Ragged, spans
from turbo_py.frontend.decompose.operands import to_variables
from turbo_py.model.flatzinc import VARIABLE
from turbo_py.network.builder import Builder, Vars


def element(net: Builder, index: Vars, arrays: Arrays, result: Vars) -> None:
    """result = array[index], with indices from 1."""
    from turbo_py.constraints.extensional.element import ConstantElements
    from turbo_py.constraints.extensional.variable_element import VariableElements

    net.narrow(index, 1, arrays.sizes)
    constant = (arrays.pool.reduce(np.maximum) < VARIABLE)[arrays.rows]
    values = arrays.take(constant).compacted()
    hull = values.pool.reduce(np.minimum, 1), values.pool.reduce(np.maximum, 0)
    net.narrow(result[constant], *(bound[values.rows] for bound in hull))
    net.add(ConstantElements(index[constant], values, result[constant]))

    # Only the entries that an index can reach count, however long the array.
    index, rows, result = index[~constant], arrays.rows[~constant], result[~constant]
    first = net.low(index)
    sizes = np.maximum(net.high(index) - first + 1, 0)
    operands = arrays.pool.values[spans(arrays.pool.offsets[rows] + first - 1, sizes)]
    net.add(VariableElements(index, Ragged(to_variables(net, operands), sizes), first, result))
