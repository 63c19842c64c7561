"""One search on a card: its device memory, its launch shape, and its slices."""

from contextlib import suppress
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from turbo_py.columns import INFINITY, Ints
from turbo_py.engines import layout
from turbo_py.engines.cuda.card import Card
from turbo_py.engines.protocol import Limits, Progress
from turbo_py.errors import SolverError
from turbo_py.search.strategy import Strategy
from turbo_py.tcn.network import Network

SLICE_MILLISECONDS = 100
MAX_THREADS = 256  # As in the kernels' launch bounds.
WARP = 32
SUBPROBLEMS_PER_BLOCK = 300
FIRST_PATH_CAPACITY = 256
#: The part of the card's free memory that the blocks may take at the start.
MEMORY_SHARE = 0.75


class Grid:
    def __init__(
        self, card: Card, network: Network, strategy: Strategy, limits: Limits, blocks: int | None
    ) -> None:
        self._card, self._driver = card, card.driver
        self._memory: dict[str, Any] = {}
        self._observed = network.observed
        store = network.store().astype(f"int{network.bits}")
        # Sorted by operator, the threads of a warp take the same branch.
        constraints = network.constraints.take(np.argsort(network.constraints.op, kind="stable"))
        self._threads = min(MAX_THREADS, WARP * max(1, -(-constraints.size // WARP)))
        self._choose_kernel(network.bits, store.nbytes)

        self._progress = np.zeros(1, dtype=layout.PROGRESS)
        self._progress["goal"] = -INFINITY
        shared = {
            "constraints": self._upload("constraints", constraints.packed()),
            "root": self._upload("root", store),
            "progress": self._upload("progress", self._progress),
            "solutions": self._allocate("solutions", 8 * limits.batch * network.observed),
            "strategy": layout.strategy_fields(
                strategy,
                self._upload("slots", strategy.slots),
                self._upload("holes", strategy.holes),
            ),
        }
        bytes_per_block = {
            "blocks": layout.BLOCK.itemsize,
            "stores": store.nbytes,
            "subproblem_roots": store.nbytes,
            "paths": layout.DECISION.itemsize * FIRST_PATH_CAPACITY,
            "slot_failures": 4 * len(strategy.slots),
        }
        count = self._block_count(blocks, sum(bytes_per_block.values()))
        self._blocks = np.zeros(count, dtype=layout.BLOCK)
        self._argument = layout.pack(
            layout.GRID,
            **shared,
            **{name: self._allocate(name, count * size) for name, size in bytes_per_block.items()},
            slice_cycles=card.device.clock_rate * SLICE_MILLISECONDS,
            node_limit=limits.nodes,
            variable_count=network.variable_count,
            constraint_count=constraints.size,
            observed=network.observed,
            # A lone block has nobody to share with, and so runs the plain depth-first search.
            dive_depth=0 if count == 1 else (SUBPROBLEMS_PER_BLOCK * count - 1).bit_length(),
            path_capacity=FIRST_PATH_CAPACITY,
            solution_capacity=limits.batch,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for allocation in self._memory.values():
            with suppress(self._driver.Error):  # After a fault, the first error is the one to tell.
                allocation.free()

    def run_slice(self) -> tuple[Ints, Progress, bool]:
        """The slice's solutions, the totals so far, and whether the search is over."""
        driver, memory, argument = self._driver, self._memory, self._argument[0]
        if self._blocks["depth"].max() == argument["path_capacity"]:
            self._double_paths()
        self._progress["solutions"] = self._progress["yield"] = 0
        driver.memcpy_htod(memory["progress"], self._progress.view(np.uint8))
        shape = (len(self._blocks), 1), (self._threads, 1, 1)
        self._kernel.prepared_call(*shape, self._argument.tobytes(), shared_size=self._shared_bytes)
        driver.Context.synchronize()

        self._download("progress", self._progress)
        self._download("blocks", self._blocks)
        shared, blocks = self._progress[0], self._blocks
        found = min(shared["solutions"], argument["solution_capacity"])
        solutions = np.empty((found, self._observed), dtype=np.int64)
        self._download("solutions", solutions)
        progress = Progress(
            nodes=int(shared["nodes"]),
            failures=int(blocks["failures"].sum()),
            peak_depth=int(blocks["peak_depth"].max()),
            cut=bool(blocks["cut"].any()),
        )
        all_claimed = int(shared["next_subproblem"]) >= 2 ** int(argument["dive_depth"])
        return solutions, progress, all_claimed and not blocks["busy"].any()

    def _choose_kernel(self, bits: int, store_bytes: int) -> None:
        card = self._card
        kernel = card.module.get_function(f"search_{bits}_shared")
        if store_bytes + kernel.shared_size_bytes <= card.device.max_shared_memory_per_block_optin:
            opt_in = self._driver.function_attribute.MAX_DYNAMIC_SHARED_SIZE_BYTES
            kernel.set_attribute(opt_in, store_bytes)
            self._shared_bytes = store_bytes
        else:
            kernel = card.module.get_function(f"search_{bits}_global")
            self._shared_bytes = 0
        self._kernel = kernel.prepare([layout.GRID])

    def _block_count(self, asked: int | None, bytes_per_block: int) -> int:
        free, _ = self._driver.mem_get_info()
        fitting = int(free * MEMORY_SHARE) // bytes_per_block
        if fitting == 0:
            raise SolverError("the model does not fit in the GPU's memory. Try --engine cpu")
        resident = self._card.resident_blocks(self._kernel, self._threads, self._shared_bytes)
        return min(asked or resident, fitting)

    def _double_paths(self) -> None:
        capacity = int(self._argument["path_capacity"][0])
        paths = np.empty((len(self._blocks), capacity * layout.DECISION.itemsize), dtype=np.uint8)
        self._download("paths", paths)
        self._memory.pop("paths").free()
        self._argument["paths"] = self._upload("paths", np.hstack((paths, np.zeros_like(paths))))
        self._argument["path_capacity"] = 2 * capacity

    def _allocate(self, name: str, size: int) -> int:
        """Cleared memory. The driver refuses to allocate nothing."""
        self._memory[name] = allocation = self._driver.mem_alloc(max(size, 1))
        self._driver.memset_d8(allocation, 0, max(size, 1))
        return int(allocation)

    def _upload(self, name: str, array: NDArray[Any]) -> int:
        address = self._allocate(name, array.nbytes)
        if array.nbytes:
            self._driver.memcpy_htod(address, array.ravel().view(np.uint8))
        return address

    def _download(self, name: str, array: NDArray[Any]) -> None:
        if array.nbytes:
            self._driver.memcpy_dtoh(array.view(np.uint8), self._memory[name])
