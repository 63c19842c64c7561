"""A subtree that an engine searches in place of the whole tree. It gives branches on request."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from threading import Event

import numpy as np
from numpy.typing import NDArray

from turbo_py.base.columns import Ints, Mask
from turbo_py.native.structs import dtype_of
from turbo_py.network.network import Network

DECISION = dtype_of("Decision")

#: The decisions that lead from the root to a subtree. All are closed.
Path = NDArray[np.void]

ROOT: Path = np.zeros(0, dtype=DECISION)


@dataclass(frozen=True, eq=False, repr=False)
class Subproblem:
    """A part of the tree, from which a cluster may take branches back."""

    path: Path
    #: Takes a branch that the engine leaves out. If the second argument is true, all that is left
    #: of the subproblem lies in the opposite branch. Earlier solutions have been yielded by then.
    give: Callable[[Path, bool], None]
    #: Asks for a branch. The engine clears it.
    wanted: Event = field(default_factory=Event)


def opposite(path: Path) -> Path:
    """The other branch of the last decision."""
    result = path.copy()
    result["view"][-1] ^= 1
    result["bound"][-1] = 1 - result["bound"][-1]
    result["pins"][-1] = False
    return result


def without(path: Path, branches: list[Path]) -> Iterator[Path]:
    """Paths to disjoint subtrees that hold all of this one but the branches."""
    stack = [(path, branches)]
    while stack:
        path, branches = stack.pop()
        meeting = [branch for branch in branches if not _implied(path, *_denials(branch)).any()]
        if not meeting:
            yield path
            continue
        further = [each[~_implied(path, each["view"], each["bound"])] for each in meeting]
        if all(map(len, further)):
            inside = np.concatenate((path, further[0][:1]), dtype=DECISION)
            inside["first_unfixed"], inside["open"], inside["pins"] = 0, False, False
            stack += (inside, further), (opposite(inside), further)


def _denials(path: Path) -> tuple[Ints, Ints]:
    return path["view"] ^ 1, 1 - path["bound"]


def _implied(path: Path, views: Ints, bounds: Ints) -> Mask:
    """For each `view >= bound`, whether a decision of the path says as much."""
    return ((views[:, None] == path["view"]) & (bounds[:, None] <= path["bound"])).any(axis=1)


def within(network: Network, path: Path) -> Network:
    store = network.store()
    np.maximum.at(store, path["view"], path["bound"])
    return replace(network, lows=store[::2].copy(), highs=-store[1::2])
