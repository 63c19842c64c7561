"""Root propagation, by the native interval rules."""

from turbo_py.kernels import native
from turbo_py.tcn.network import Network

_OUT_OF_MEMORY, _FAILED, _STABLE = -1, 0, 1  # As in kernels/preprocess/root.cpp.


def propagate(network: Network) -> bool:
    """Narrows the domains, and returns whether it reached the fixpoint.

    Propagation can creep, so its steps are limited. The engines finish what is left.
    """
    constraints = network.constraints.packed()
    outcome = native().turbo_propagate(
        network.lows.ctypes.data,
        network.highs.ctypes.data,
        network.variable_count,
        constraints.ctypes.data,
        len(constraints),
        1_000_000 + 50 * len(constraints),
    )
    if outcome == _OUT_OF_MEMORY:
        raise MemoryError
    if outcome == _FAILED:
        network.lows[:], network.highs[:] = 1, 0
    return bool(outcome == _STABLE)
