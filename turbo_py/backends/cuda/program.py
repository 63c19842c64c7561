"""A search as the kernel reads it: what is the same on every card."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from turbo_py.backends.cuda import chunks
from turbo_py.base.parameters import parameters
from turbo_py.compile.strategy import Strategy
from turbo_py.model.search import VariableChoice
from turbo_py.native.cuda.layout import MAX_THREADS, SCRATCH_BYTES, WARP
from turbo_py.network.network import Network
from turbo_py.preprocess.propagate import propagate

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

    @property
    def lets_the_card_choose(self) -> bool:
        explicit = {"tuning", "skipping", "shared-store"} & self.without
        return not (self.blocks or self.warps or explicit)


class Program:
    def __init__(self, network: Network, strategy: Strategy, tuning: Tuning) -> None:
        settled = network.copy()
        is_fixpoint = not network.failed and propagate(settled) and not settled.failed
        network = settled if is_fixpoint else network
        self.strategy, self.tuning, self.bits = strategy, tuning, network.bits
        if tuning.uses("ordering"):
            constraints = chunks.by_flow(network, strategy.decisions)
        else:
            constraints = chunks.by_operator(network)
        count = chunks.chunk_count(constraints)
        #: Of a block, at the start.
        self.warps = min(MAX_THREADS // WARP, tuning.warps or max(count, 1))
        self.has_lns_blocks = bool(
            tuning.uses("neighbourhoods")
            and strategy.free
            and strategy.objective
            and strategy.decisions.size
        )
        ranked = strategy.slots["variable_choice"] != VariableChoice.INPUT_ORDER
        ranked_slots = int(strategy.slots["phase_end"][ranked].max(initial=0))
        flags = count + -(-ranked_slots // WARP)
        flags += -(2 * network.variable_count + flags) % 4
        self.root = np.append(network.store(), np.zeros(flags, int)).astype(f"int{self.bits}")
        words = -(-count // 32)
        if words > MAX_AGENDA_WORDS or not tuning.uses("skipping"):
            words = 0

        entries = max(len(self.root) // 2, parameters.gpu_least_trail)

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
            "ranked_slots": ranked_slots,
            "store_size": len(self.root),
            "root_is_fixpoint": int(is_fixpoint),
            "agenda_size": words,
            "skip_entailed": int(tuning.uses("entailment")),
            "trail_capacity": (1 << (entries - 1).bit_length()) * tuning.uses("trail"),
        }

    def shared_bytes(self, store_is_shared: bool) -> int:
        """Of a block."""
        return SCRATCH_BYTES + 4 * self.sizes["agenda_size"] + self.root.nbytes * store_is_shared
