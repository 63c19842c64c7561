"""Which of the model's variables a search had to cut off."""

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged
from turbo_py.model.flatzinc import VARIABLE, Model
from turbo_py.model.naming import listed, output_names
from turbo_py.network.network import Network


def blame(model: Model, network: Network, numbers: Ints) -> str:
    """Those that lack a bound, or else the nearest to a variable that does. `numbers` gives each
    model variable's number in the network, or -1."""
    names: dict[int, str] = {}
    for name, code in (*model.names, *output_names(model.outputs)):
        if code >= VARIABLE and (number := int(numbers[code - VARIABLE])) >= 0:
            names.setdefault(number, f"'{name}'")
    reached, subject = network.open_ended, ""
    while not (found := [name for number, name in names.items() if reached[number]]):
        if ((wider := _with_neighbours(reached, network)) == reached).all():
            return "an expression"
        reached, subject = wider, "an expression with "
    return subject + listed(found)


def _with_neighbours(variables: Mask, network: Network) -> Mask:
    ternary = Ragged.of_matrix(np.column_stack(network.constraints[1:]))
    neighbours = np.zeros_like(variables)
    for scopes in (ternary, *(table.scopes() for table in network.tables)):
        neighbours[scopes.take(scopes.where(variables[scopes.values]).sizes > 0).values] = True
    return variables | (neighbours & ~network.fixed)
