"""Products whose factors both follow one variable, such as x * x, (3 * x) * x or x * (9 - x)."""

import numpy as np

from turbo_py.base.columns import Floats, Ragged
from turbo_py.constraints.extensional.indices import resolve
from turbo_py.constraints.targets.relaxer import Relaxer, Separator
from turbo_py.network.builder import Vars
from turbo_py.network.rows import LinearRows

#: With steps, offsets and roots that give no larger factor, a secant cannot overflow.
MAX_FACTOR = 2.0**29


def separate_parabolas(net: Relaxer, x: Vars, y: Vars, z: Vars) -> None:
    """For x = y * z. A parabola lies on one side of its secant between any two neighbouring
    integers."""
    one, other = (resolve(net, factor, planar=False) for factor in (y, z))
    # A factor that the other follows is its own root, whatever it follows in turn.
    for own, factor, second in ((one, y, other), (other, z, one)):
        leads = second.first == factor
        own.first[leads], own.first_step[leads], own.offset[leads] = factor[leads], 1, 0
    reach = net.box.magnitudes[one.first] + 1
    fitting = one.first == other.first
    for each in (one, other):
        fitting &= np.abs(each.first_step) * reach + np.abs(each.offset) <= MAX_FACTOR
    if not fitting.any():
        return
    one, other = one.take(fitting), other.take(fitting)
    places = np.arange(2 * len(one.first)).reshape(2, -1).T
    sign = np.sign(one.first_step * other.first_step)

    def separate(point: Floats) -> LinearRows:
        product, root = point[places].T
        below = np.floor(root).astype(np.int64)
        left, right = (
            (one.first_step * at + one.offset) * (other.first_step * at + other.offset)
            for at in (below, below + 1)
        )
        slopes, limits = sign * (right - left), sign * ((right - left) * below - left)
        at = np.flatnonzero(slopes * root - sign * product > limits + 1e-3)
        a = Ragged.of_matrix(np.column_stack((-sign[at], slopes[at])))
        return LinearRows.of(a, places[at].ravel(), limits[at])

    net.separators.append(Separator(np.append(x[fitting], one.first), separate))
