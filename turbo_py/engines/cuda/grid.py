"""One card's part of a search: its launch shape, its memory, and its slices."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from turbo_py.columns import INFINITY, Ints
from turbo_py.engines.cuda import layout
from turbo_py.engines.cuda.balance import Spares
from turbo_py.engines.cuda.compiler import Variant
from turbo_py.engines.cuda.context import Context
from turbo_py.engines.cuda.program import Program
from turbo_py.engines.layout import DECISION, strategy_fields
from turbo_py.errors import DeviceError

#: The part of the card's free memory that the blocks may take at the start.
MEMORY_SHARE = 0.75
FIRST_PATH_CAPACITY = 256
MAX_BUFFER_VALUES = 1_000_000
#: The odds with which a walker first sets a variable free.
FIRST_FREEDOM = 0.25


class Grid:
    def __init__(self, context: Context, program: Program, batch: int) -> None:
        self._context, self._program, self.card = context, program, context.card
        #: The kernel's argument.
        self.argument = np.zeros(1, dtype=layout.GRID)[0]
        self._set(**program.sizes, path_capacity=FIRST_PATH_CAPACITY)
        self.progress = np.zeros(1, dtype=layout.PROGRESS)[0]
        self.progress["goal"] = -INFINITY
        self._spares = Spares()

        self._shared_bytes = layout.SCRATCH_BYTES + 4 * program.sizes["agenda_size"]
        store_fits = self._shared_bytes + program.root.nbytes <= self.card.shared_bytes
        store_fits &= program.tuning.uses("shared-store")
        self._shared_bytes += program.root.nbytes * store_fits
        with context.current():
            registers = context.load(Variant(program.bits, store_fits), self._shared_bytes)
            resident = self.card.resident_blocks(program.threads, registers, self._shared_bytes)
            try:
                self._upload_program(batch)
                count = self._allocate_blocks(program.tuning.blocks or resident)
            except context.driver.MemoryError:
                raise DeviceError("the model does not fit in the GPU's memory") from None
            #: As they were at the end of the last slice.
            self.blocks = np.zeros(count, dtype=layout.BLOCK)
            self.blocks["freedom"] = FIRST_FREEDOM
            context.upload("blocks", self.blocks)
            context.clear("slot_failures")
        self.tree_size = count - count // 2 * program.has_walkers
        self._set(tree_blocks=self.tree_size)

    def _set(self, **fields: object) -> None:
        for name, value in fields.items():
            self.argument[name] = value

    def _upload(self, **arrays: NDArray[Any]) -> None:
        self._set(**{name: self._context.upload(name, array) for name, array in arrays.items()})

    def _upload_program(self, batch: int) -> None:
        context, strategy = self._context, self._program.strategy
        self._upload(**self._program.arrays)
        width = self._program.sizes["observed"]
        rows = max(min(batch, MAX_BUFFER_VALUES // max(width, 1)), 1)
        slots, holes = (
            context.upload("slots", strategy.slots),
            context.upload("holes", strategy.holes),
        )
        self._set(
            strategy=strategy_fields(strategy, slots, holes),
            solutions=context.allocate("solutions", 8 * rows * width),
            solution_capacity=rows,
        )

    def _allocate_blocks(self, wanted: int) -> int:
        """Returns how many fit. Memory that looks free may not be had, so it tries fewer."""
        context, program = self._context, self._program
        sizes = {
            "blocks": layout.BLOCK.itemsize,
            "stores": program.root.nbytes,
            "subproblem_roots": program.root.nbytes,
            "trails": 2 * program.root.itemsize * program.sizes["trail_capacity"],
            "agendas": 4 * program.sizes["agenda_size"],
            "paths": DECISION.itemsize * FIRST_PATH_CAPACITY,
            "marks": 4 * FIRST_PATH_CAPACITY,
            "slot_failures": 4 * len(program.strategy.slots),
        }
        count = max(min(wanted, int(context.free_bytes() * MEMORY_SHARE) // sum(sizes.values())), 1)
        while True:
            try:
                self._set(**{name: context.allocate(name, count * n) for name, n in sizes.items()})
                return count
            except context.driver.MemoryError:
                context.free(*sizes)
                if count == 1:
                    raise
                count //= 2

    def share_dives(self, depth: int, card: int, cards: int, idle_limit: int) -> None:
        self._set(dive_depth=depth, card=card, cards=cards, idle_limit=idle_limit)
        self._dives = len(range(card, 2**depth, cards))

    @property
    def tree(self) -> NDArray[np.void]:
        """The blocks that search the tree."""
        return self.blocks[: self.tree_size]

    @property
    def unclaimed(self) -> int:
        """How many subproblems are waiting for a block."""
        dives, spares = int(self.progress["dives"]), int(self.progress["spares"])
        return max(self._dives - dives, 0) + max(len(self._spares.sizes) - spares, 0)

    @property
    def spares(self) -> Spares:
        """Those that are unclaimed."""
        return self._spares.take(slice(int(self.progress["spares"]), None))

    @spares.setter
    def spares(self, spares: Spares) -> None:
        self._spares, self.progress["spares"] = spares, 0
        self._set(spare_count=len(spares.sizes))
        with self._context.current():
            self._upload(spare_paths=spares.decisions, spare_starts=spares.starts.astype(np.int32))

    @property
    def paths(self) -> NDArray[np.void]:
        """A copy, with a row for each block. Beyond a block's depth it holds rubbish."""
        with self._context.current():
            return self._download_levels("paths", DECISION)

    @paths.setter
    def paths(self, paths: NDArray[np.void]) -> None:
        with self._context.current():
            self._upload(paths=paths)

    def _download_levels(self, name: str, dtype: object) -> NDArray[Any]:
        shape = len(self.blocks), int(self.argument["path_capacity"])
        return self._context.download(name, shape, dtype)

    @property
    def has_full_path(self) -> bool:
        return bool(self.blocks["depth"].max() == self.argument["path_capacity"])

    def double_paths(self) -> None:
        with self._context.current():
            for name, dtype in (("paths", DECISION), ("marks", np.uint32)):
                levels = self._download_levels(name, dtype).view(np.uint8)
                self._upload(**{name: np.hstack((levels, np.zeros_like(levels)))})
        self.argument["path_capacity"] *= 2

    def improve(self, solution: Ints, value: int) -> None:
        """Tells the blocks of the best solution so far."""
        self.progress["goal"] = max(int(self.progress["goal"]), value + 1)
        with self._context.current():
            self._upload(best=solution)

    def start_slice(self, least_seconds: float, most_seconds: float, nodes: int) -> None:
        progress, hertz = self.progress, 1000 * self.card.kilohertz
        for name in ("nodes", "solutions", "newest", "idle", "yield"):
            progress[name] = 0
        self._set(
            least_cycles=int(least_seconds * hertz),
            most_cycles=int(most_seconds * hertz),
            node_limit=nodes,
        )
        with self._context.current():
            self._upload(progress=np.array([progress]))
            shape = len(self.blocks), self._program.threads, self._shared_bytes
            self._context.launch(*shape, self.argument.tobytes())

    def finish_slice(self) -> Ints:
        """Waits for the slice, and returns its solutions."""
        context = self._context
        with context.current():
            context.wait()
            self.progress = context.download("progress", 1, layout.PROGRESS)[0]
            self.blocks = context.download("blocks", len(self.blocks), layout.BLOCK)
            rows = min(self.progress["solutions"], self.argument["solution_capacity"])
            return context.download("solutions", (rows, self.argument["observed"]), np.int64)

    @property
    def seconds(self) -> NDArray[np.float64]:
        """For how long each block ran in the last slice."""
        return self.blocks["tally"]["cycles"] / (1000 * self.card.kilohertz)
