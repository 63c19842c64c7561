"""One card's walkers: their memory and their slices, each of which is a stride of them all."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from turbo_py.backends.cuda.compiler import WALK
from turbo_py.backends.cuda.context import Context
from turbo_py.backends.cuda.program import Tuning
from turbo_py.backends.strides import RISES, Move, Plan, Reports
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.base.parameters import parameters
from turbo_py.compile.local import LocalModel
from turbo_py.native.cuda.layout import MAX_THREADS, WALK_BYTES, WARP
from turbo_py.native.structs import Struct, dtype_of

#: The origin of a walker that goes on from where it is.
STAYS = -1
_RECORD, _STRIDE = dtype_of("MoveRecord"), dtype_of("Stride")
#: The driver keeps so much shared memory for each block.
_RESERVED_BYTES = 1024


class NoRoom(Exception):
    """Not one walker fits in the card's memory."""


class WalkerGrid:
    def __init__(
        self, context: Context, image: bytes, model: LocalModel, tuning: Tuning, starts: int
    ) -> None:
        """It has room for so many states from which walkers can start. It may raise NoRoom."""
        self._context, self._nodes = context, len(model.first_values)
        self.warps = min(tuning.warps or parameters.gpu_walker_warps, MAX_THREADS // WARP)
        self._argument = Struct("Walks", hot_entries=2**parameters.gpu_overlay_bits)
        with context.current():
            context.load(WALK, image, context.card.shared_bytes)
            try:
                self._upload_model(model)
                self._sizes = self._measure()
                self._shared_bytes = self._divide_shared_memory()
                resident = context.resident_blocks(WALK, WARP * self.warps, self._shared_bytes)
                self._argument["starts"] = context.allocate("starts", starts * self._sizes["state"])
                self.count = self._allocate_walkers(tuning.blocks or resident)
            except context.driver.MemoryError:
                raise NoRoom from None
            context.clear("overlays")

    def _upload_model(self, model: LocalModel) -> None:
        names = map("array {}".format, count())
        moved = model.packed.moved(lambda array: self._context.upload(next(names), array))
        self._argument["model"] = self._context.upload("model", moved.array)

    def _measure(self) -> dict[str, int]:
        """The kernel says how large its arenas are, since its overlays are not the CPU's."""
        context, footprint = self._context, dtype_of("Footprint")
        self._argument["measured"] = context.allocate("measured", footprint.itemsize)
        context.launch(WALK, 1, WARP, WALK_BYTES, bytes(self._argument))
        context.wait()
        self._argument["bytes"] = sizes = context.download("measured", 1, footprint)[0]
        return {name: int(sizes[name]) for name in footprint.names or ()}

    def _divide_shared_memory(self) -> int:
        """A block's overlays take no more than its share with as many others as the registers
        allow. Returns all that it takes."""
        context, card = self._context, self._context.card
        neighbours = context.resident_blocks(WALK, WARP * self.warps, WALK_BYTES) // card.processors
        room = max(card.shared_bytes // neighbours - _RESERVED_BYTES - WALK_BYTES, 0)
        hot = min(self._sizes["hot"], room // self.warps // 16 * 16)
        self._argument["shared_hot"] = hot
        return WALK_BYTES + self.warps * hot

    def _allocate_walkers(self, wanted: int) -> int:
        sizes = {
            "states": self._sizes["state"],
            "overlays": self.warps * (self._sizes["hot"] + self._sizes["cold"]),
            "strides": _STRIDE.itemsize,
            "origins": 4,
            "moves": _RECORD.itemsize * len(Move),
            "rises": 8 * RISES,
            "best": 8 * self._nodes,
        }
        walkers, addresses = self._context.allocate_for_blocks(
            wanted, sizes, parameters.gpu_walker_memory_share
        )
        for name in ("states", "overlays", "strides", "origins"):
            self._argument[name] = addresses[name]
        self._strides = np.zeros(walkers, dtype=_STRIDE)
        for name in ("moves", "rises", "best"):
            self._strides[name] = addresses[name] + sizes[name] * np.arange(walkers)
        return walkers

    def put_start(self, number: int, state: Ints) -> None:
        """Between slices."""
        assert state.nbytes == self._sizes["state"]
        with self._context.current():
            self._context.write_row("starts", number, state)

    def start_slice(
        self, plans: Sequence[Plan], origins: Ints, *, best_cost: int, seed: int, seconds: float
    ) -> None:
        """Walker n follows the plan n modulo their number, and has the seed plus n. Each first goes
        to the start that its origin names; in the first slice, none may stay."""
        context, strides = self._context, self._strides.copy()
        records = np.empty((self.count, len(Move)), dtype=_RECORD)
        for number, plan in enumerate(plans):
            records[number :: len(plans)] = plan.records
            for name, value in plan.rule._asdict().items():
                strides[name][number :: len(plans)] = value
        strides["seed"] = seed + np.arange(self.count)
        strides["ticks"], strides["best_cost"] = INFINITY, best_cost
        self._argument["cycles"] = int(seconds * 1000 * context.card.kilohertz)
        with context.current():
            context.upload("strides", strides)
            context.upload("moves", records)
            context.upload("origins", origins.astype(np.int32))
            context.clear("rises")
            shape = self.count, WARP * self.warps, self._shared_bytes
            context.launch(WALK, *shape, bytes(self._argument))

    def finish_slice(self) -> Reports:
        context = self._context
        with context.current():
            context.wait()
            return Reports(
                context.download("strides", self.count, _STRIDE),
                context.download("moves", (self.count, len(Move)), _RECORD),
                context.download("rises", (self.count, RISES), np.int64),
            )

    def state(self, walker: int) -> Ints:
        with self._context.current():
            return self._context.read_row("states", walker, self._sizes["state"] // 8)

    def best(self, walker: int) -> Ints:
        """The value of each node in the last solution with which it has beaten the best cost."""
        with self._context.current():
            return self._context.read_row("best", walker, self._nodes)
