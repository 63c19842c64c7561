"""The paper's base cases: a variable is itself, and a literal is a shared constant."""

from turbo_py.base.columns import Ints
from turbo_py.model.flatzinc import VARIABLE
from turbo_py.network.builder import Builder, Vars


def to_variables(net: Builder, operands: Ints) -> Vars:
    variables, literal = operands - VARIABLE, operands < VARIABLE
    variables[literal] = net.constants(operands[literal])
    return variables
