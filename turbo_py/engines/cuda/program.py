"""A search as the kernel reads it: what is the same on every card."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from turbo_py.engines.cuda import chunks
from turbo_py.engines.cuda.card import Card
from turbo_py.engines.cuda.compiler import Variant
from turbo_py.engines.cuda.layout import MAX_THREADS, SCRATCH_BYTES, WARP
from turbo_py.search.strategy import Strategy
from turbo_py.tcn.network import Network

#: A trail has as many entries as the store has bounds, or at least this many.
LEAST_TRAIL = 1 << 14
#: The agenda is in shared memory, and so can serve up to 8 million propagators.
MAX_AGENDA_WORDS = 1 << 13


@dataclass(frozen=True)
class Tuning:
    """A count of 0 leaves the choice to the engine."""

    blocks: int = 0
    warps: int = 0
    #: Techniques that are switched off, as cli/options.py names them.
    without: frozenset[str] = frozenset()

    def uses(self, technique: str) -> bool:
        return technique not in self.without


class Program:
    def __init__(self, network: Network, strategy: Strategy, tuning: Tuning) -> None:
        self.strategy, self.tuning, self.bits = strategy, tuning, network.bits
        if tuning.uses("ordering"):
            constraints = chunks.by_flow(network, strategy.decisions)
        else:
            constraints = chunks.by_operator(network)
        count = chunks.chunk_count(constraints)
        self.threads = min(MAX_THREADS, WARP * (tuning.warps or max(count, 1)))
        self.has_lns_blocks = bool(
            tuning.uses("neighbourhoods")
            and strategy.free
            and strategy.objective >= 0
            and strategy.decisions.size
        )
        self.root = np.append(network.store(), np.zeros(count, int)).astype(f"int{self.bits}")
        words = -(-count // 32)
        if words > MAX_AGENDA_WORDS or not tuning.uses("skipping"):
            words = 0

        #: By their names in the GRID struct.
        self.arrays: dict[str, NDArray[Any]] = {
            "constraints": constraints.packed(),
            "root": self.root,
            "decisions": strategy.decisions.astype(np.int32),
        }
        if words:
            starts, readers = chunks.readers(network, constraints)
            self.arrays |= {"reader_starts": starts.astype(np.int32), "readers": readers}
        self.sizes = {
            "variable_count": network.variable_count,
            "constraint_count": constraints.size,
            "observed": network.observed,
            "decision_count": len(strategy.decisions),
            "store_size": len(self.root),
            "agenda_size": words,
            "skip_entailed": int(tuning.uses("entailment")),
            "trail_capacity": max(len(self.root), LEAST_TRAIL) * tuning.uses("trail"),
        }

    def kernel_for(self, card: Card) -> tuple[Variant, int]:
        """The kernel, and the bytes of shared memory that a block takes."""
        fixed = SCRATCH_BYTES + 4 * self.sizes["agenda_size"]
        fits = self.tuning.uses("shared-store") and fixed + self.root.nbytes <= card.shared_bytes
        return Variant(self.bits, fits), fixed + self.root.nbytes * fits
