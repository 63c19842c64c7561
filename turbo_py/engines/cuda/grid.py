"""One card's part of a search: its launch shape, its memory, and its slices."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from turbo_py.columns import INFINITY, Ints
from turbo_py.engines.cuda import layout
from turbo_py.engines.cuda.context import Context
from turbo_py.engines.cuda.program import Program
from turbo_py.engines.layout import DECISION, strategy_fields
from turbo_py.engines.protocol import buffer_rows
from turbo_py.errors import DeviceError

#: The part of the card's free memory that the blocks may take at the start.
MEMORY_SHARE = 0.75
FIRST_PATH_CAPACITY = 256
#: The room for the paths of spare subproblems, in decisions for each block.
LEAST_DONATION_STEPS, MOST_DONATION_STEPS = 256, 4096
#: One block in so many must be idle to end a slice early.
IDLE_ONE_IN = 32
#: The odds with which an LNS block first sets a variable free.
FIRST_FREEDOM = 0.25


class Grid:
    def __init__(self, context: Context, program: Program, image: bytes, batch: int) -> None:
        self._context, self._program, self.card = context, program, context.card
        #: The kernel's argument.
        self.argument = np.zeros(1, dtype=layout.GRID)[0]
        self._set(**program.sizes, path_capacity=FIRST_PATH_CAPACITY)
        self.progress = np.zeros(1, dtype=layout.PROGRESS)[0]
        self.progress["goal"] = -INFINITY
        self._dives = self._spare_steps = 0
        self._steps = min(
            max(2 * len(program.strategy.slots), LEAST_DONATION_STEPS), MOST_DONATION_STEPS
        )

        variant, self._shared_bytes = program.kernel_for(self.card)
        with context.current():
            registers = context.load(variant, image, self._shared_bytes)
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
        self.tree_size = count - count // 2 * program.has_lns_blocks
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
        rows = buffer_rows(batch, width)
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
            **dict.fromkeys(("spares", "donations"), layout.SPARE.itemsize * layout.MOST_DONATIONS),
            **dict.fromkeys(("spare_steps", "donation_steps"), DECISION.itemsize * self._steps),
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

    def share_work(self, depth: int, card: int, cards: int, *, balancing: bool) -> None:
        """Of 2 ** depth numbered subproblems, this is one card's share."""
        self._dives = len(range(card, 2**depth, cards))
        self._set(
            dive_depth=depth,
            card=card,
            cards=cards,
            idle_limit=-(-self.tree_size // IDLE_ONE_IN) if balancing else self.tree_size,
            donation_step_capacity=self._steps * len(self.blocks) * balancing,
        )

    @property
    def tree(self) -> NDArray[np.void]:
        """The blocks that search the tree."""
        return self.blocks[: self.tree_size]

    @property
    def spares_left(self) -> int:
        return max(int(self.argument["spare_count"]) - int(self.progress["spares"]), 0)

    @property
    def has_stock(self) -> bool:
        """Whether a subproblem is waiting for a block."""
        return bool(self.spares_left or self.progress["dives"] < self._dives)

    def hand_spares_to(self, other: Self) -> None:
        """Moves every other one to a card that has none: a block gives its largest first."""
        count, steps = int(self.argument["spare_count"]), self._spare_steps
        with self._context.current():
            spares = self._context.download("spares", count, layout.SPARE)[-self.spares_left :]
            decisions = self._context.download("spare_steps", steps, DECISION)
            self._upload(spares=spares[1::2])
        self._restock(len(spares) // 2, steps)
        with other._context.current():
            other._upload(spares=spares[::2], spare_steps=decisions)
        other._restock(-(-len(spares) // 2), steps)

    def take_spare(self) -> NDArray[np.void]:
        """Claims the next one, as a block would."""
        self.progress["spares"] += 1
        with self._context.current():
            spares = self._context.download("spares", int(self.progress["spares"]), layout.SPARE)
            start, depth = spares[-1].tolist()
            return self._context.download("spare_steps", start + depth, DECISION)[start:]

    def _restock(self, spares: int, steps: int) -> None:
        self._set(spare_count=spares)
        self.progress["spares"], self._spare_steps = 0, steps

    @property
    def has_full_path(self) -> bool:
        return bool(self.blocks["depth"].max() == self.argument["path_capacity"])

    def double_paths(self) -> None:
        shape = len(self.blocks), int(self.argument["path_capacity"])
        with self._context.current():
            for name, dtype in (("paths", DECISION), ("marks", np.uint32)):
                levels = self._context.download(name, shape, dtype).view(np.uint8)
                self._upload(**{name: np.hstack((levels, np.zeros_like(levels)))})
        self.argument["path_capacity"] *= 2

    def improve(self, solution: Ints, value: int) -> None:
        """Tells the blocks of the best solution so far."""
        self.progress["goal"] = max(int(self.progress["goal"]), value + 1)
        with self._context.current():
            self._upload(best=solution)

    def start_slice(
        self, least_seconds: float, most_seconds: float, nodes: int, *, others_are_idle: bool
    ) -> None:
        progress, hertz = self.progress, 1000 * self.card.kilohertz
        for name in (
            "nodes",
            "donations",
            "donation_steps",
            "solutions",
            "newest",
            "idle",
            "yield",
        ):
            progress[name] = 0
        self._set(
            least_cycles=int(least_seconds * hertz),
            most_cycles=int(most_seconds * hertz),
            node_limit=nodes,
            others_are_idle=others_are_idle,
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
            if donations := int(self.progress["donations"]):
                self._set(
                    **context.swap("spares", "donations"),
                    **context.swap("spare_steps", "donation_steps"),
                )
                steps = min(
                    self.progress["donation_steps"], self.argument["donation_step_capacity"]
                )
                self._restock(donations, int(steps))
            rows = min(self.progress["solutions"], self.argument["solution_capacity"])
            return context.download("solutions", (rows, self.argument["observed"]), np.int64)

    @property
    def seconds(self) -> NDArray[np.float64]:
        """For how long each block ran in the last slice."""
        return self.blocks["tally"]["cycles"] / (1000 * self.card.kilohertz)
