"""The paper's base cases: a variable is itself, and a literal is a shared constant."""

from turbo_py.columns import Ints
from turbo_py.flatzinc.model import VARIABLE
from turbo_py.tcn.builder import Builder, Vars


def to_variables(net: Builder, operands: Ints) -> Vars:
    variables, literal = operands - VARIABLE, operands < VARIABLE
    variables[literal] = net.constants(operands[literal])
    return variables
