"""The last stage before the CUDA engine: a network as the paper's pure TCN."""

from dataclasses import replace

from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.network import Network


def expand(network: Network) -> Network:
    """A new network without n-ary constraints. The old variables keep their numbers."""
    ternary = replace(network, tables=[], constraints=network.constraints.copy())
    Expander(network).expand_into(ternary, [] if network.failed else network.tables)
    return ternary
