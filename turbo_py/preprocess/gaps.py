"""A test for a value in a gap of its variable's domain is false, which bounds alone do not show."""

import numpy as np

from turbo_py.base.columns import marked
from turbo_py.network.holes import Domains, find_gaps
from turbo_py.network.network import Network, Op


def refute_gaps(network: Network) -> bool:
    """Returns whether it fixed any variable."""
    has_gap = marked(find_gaps(network, ~network.boolean)[0], network.variable_count)
    if not has_gap.any():
        return False
    (op, x, y, z), fixed, domains = network.constraints, network.fixed, Domains(network)
    changed = False
    for v, k in ((y, z), (z, y)):
        rows = np.flatnonzero((op == Op.EQ) & has_gap[v] & fixed[k] & ~fixed[x])
        values = network.lows[k[rows]]
        refuted = x[rows[~domains.contain(v[rows], values)]]
        network.highs[refuted] = np.minimum(network.highs[refuted], 0)
        changed |= bool(refuted.size)
    return changed
