"""One card's part of a search: its memory and its slices.

It has the memory of as many blocks as any shape would launch. A slice launches some of them, and
the others keep their subproblems until it is their turn.
"""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from turbo_py.backends.cuda.context import Context
from turbo_py.backends.cuda.program import Program
from turbo_py.backends.cuda.shapes import Shape, Shapes
from turbo_py.backends.cuda.tuner import Slice, Tuner
from turbo_py.backends.results import NO_NODE_LIMIT, buffer_rows
from turbo_py.backends.shared_constraints import SharedConstraints
from turbo_py.backends.subproblem import DECISION
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.base.errors import DeviceError
from turbo_py.base.parameters import parameters
from turbo_py.native.cuda import layout
from turbo_py.native.structs import dtype_of

#: The fields of the progress that each slice starts at 0.
_RESET = "nodes", "donations", "donation_steps", "solutions", "newest", "idle", "yield"


class Grid:
    def __init__(
        self, context: Context, program: Program, shapes: Shapes, tuner: Tuner, batch: int
    ) -> None:
        self._context, self._program, self.card = context, program, context.card
        self._shapes, self.tuner = shapes, tuner
        #: The kernel's argument.
        self.argument = np.zeros(1, dtype=layout.GRID)[0]
        self._set(**program.sizes, path_capacity=parameters.gpu_first_path_capacity)
        self.progress = np.zeros(1, dtype=layout.PROGRESS)[0]
        self.progress["cutoff"] = -INFINITY
        self._dives = self._spare_steps = 0
        self._known_bounds = SharedConstraints().bounds
        self._steps = min(
            max(2 * len(program.strategy.slots), parameters.gpu_least_donation_steps),
            parameters.gpu_max_donation_steps,
        )

        wanted = self.blocks_of(tuner.best)
        if program.tuning.lets_the_card_choose:
            wanted = max(wanted, shapes.most_blocks(tuner.best))
        with context.current():
            try:
                self._upload_program(batch)
                count = self._allocate_blocks(wanted)
            except context.driver.MemoryError:
                raise DeviceError("the model does not fit in the GPU's memory") from None
            #: As they were at the end of the last slice.
            self.blocks = np.zeros(count, dtype=layout.BLOCK)
            self.blocks["freedom"] = parameters.gpu_first_freedom
            context.upload("blocks", self.blocks)
            context.clear("slot_failures")
        self.tree_size = self._for_the_tree(count)
        self._set(first_lns_block=self.tree_size)
        #: The blocks of the last slice. Those that search the tree come first.
        self.roster = self._choose_blocks()

    def _for_the_tree(self, blocks: int) -> int:
        return blocks - blocks // 2 * self._program.has_lns_blocks

    def blocks_of(self, shape: Shape) -> int:
        """How many it wants. Its kernel is loaded if need be."""
        resident = self._shapes.resident_blocks(shape)
        return self._program.tuning.blocks or resident

    @property
    def has_next_kernel(self) -> bool:
        return self._context.has(self._shapes.variant(self.tuner.shape))

    def _choose_blocks(self) -> NDArray[np.uint32]:
        """The busy ones first, in the order of the search."""
        count = min(self.blocks_of(self.tuner.shape), len(self.blocks))
        for_tree = self._for_the_tree(count)
        tree = np.lexsort((self.tree["subproblem"], self.tree["busy"] == 0))[:for_tree]
        lns = self.tree_size + np.arange(count - for_tree)
        return np.append(np.sort(tree), lns).astype(np.uint32)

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
            strategy=np.frombuffer(bytes(strategy.packed(slots, holes)), dtype_of("Strategy"))[0],
            solutions=context.allocate("solutions", 8 * rows * width),
            solution_capacity=rows,
        )

    def _allocate_blocks(self, wanted: int) -> int:
        """Returns how many fit."""
        context, program = self._context, self._program
        sizes = {
            "blocks": layout.BLOCK.itemsize,
            "stores": program.root.nbytes,
            "roster": 4,
            # Without a trail, it holds the subproblem's root.
            "trails": 2 * program.root.itemsize * program.sizes["trail_capacity"]
            or program.root.nbytes,
            "agendas": 4 * program.sizes["agenda_size"],
            "paths": DECISION.itemsize * parameters.gpu_first_path_capacity,
            "marks": 4 * parameters.gpu_first_path_capacity,
            "slot_failures": 4 * program.sizes["ranked_slots"],
            **dict.fromkeys(("spares", "donations"), layout.SPARE.itemsize * layout.MOST_DONATIONS),
            **dict.fromkeys(("spare_steps", "donation_steps"), DECISION.itemsize * self._steps),
        }
        count, addresses = context.allocate_for_blocks(wanted, sizes, parameters.gpu_memory_share)
        self._set(**addresses)
        return count

    def share_work(self, depth: int, card: int, cards: int, *, balancing: bool) -> None:
        """Of 2 ** depth numbered subproblems, this is one card's share."""
        self._dives = len(range(card, 2**depth, cards))
        self._set(
            dive_depth=depth,
            card=card,
            cards=cards,
            donation_step_capacity=self._steps * len(self.blocks) * balancing,
        )

    @property
    def tree(self) -> NDArray[np.void]:
        """The blocks that search the tree."""
        return self.blocks[: self.tree_size]

    @property
    def running_tree_size(self) -> int:
        return self._for_the_tree(len(self.roster))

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
        rows, levels = len(self.blocks), int(self.argument["path_capacity"])
        with self._context.current():
            self._set(
                paths=self._context.double_rows("paths", rows, DECISION.itemsize * levels),
                marks=self._context.double_rows("marks", rows, 4 * levels),
            )
        self.argument["path_capacity"] *= 2

    def improve(self, solution: Ints, value: int) -> None:
        """Tells the blocks of the best solution so far."""
        self.progress["cutoff"] = max(int(self.progress["cutoff"]), value + 1)
        with self._context.current():
            self._upload(best=solution)

    def inform(self, shared: SharedConstraints) -> None:
        """Replaces what the blocks know from the CPU."""
        bounds = shared.bounds[shared.bounds[:, 1] > self._program.root[shared.bounds[:, 0]]]
        ends = np.cumsum([0, *(len(cut.terms) for cut in shared.cuts)])
        rows = zip((cut.limit for cut in shared.cuts), ends[:-1], ends[1:], strict=True)
        cuts = np.array(list(rows), dtype=layout.CUT)
        terms = np.concatenate([np.zeros((0, 4), np.int64), *(cut.terms for cut in shared.cuts)])
        with self._context.current():
            self._upload(known_bounds=bounds, clauses=shared.clauses, cuts=cuts, cut_terms=terms)
        self._set(bound_count=len(bounds), clause_count=len(shared.clauses), cut_count=len(cuts))
        if not np.array_equal(bounds, self._known_bounds):
            self.argument["edition"] += 1
        self._known_bounds = bounds

    def start_slice(
        self, least_seconds: float, most_seconds: float, nodes: int, *, others_are_idle: bool
    ) -> None:
        progress, hertz = self.progress, 1000 * self.card.kilohertz
        for name in _RESET:
            progress[name] = 0
        shape, self.roster = self.tuner.shape, self._choose_blocks()
        tree, balancing = self.running_tree_size, self.argument["donation_step_capacity"] > 0
        self._set(
            least_cycles=int(least_seconds * hertz),
            most_cycles=int(most_seconds * hertz),
            node_limit=0 if nodes == NO_NODE_LIMIT else nodes,
            others_are_idle=others_are_idle,
            skipping=shape.skipping,
            tree_blocks=tree,
            idle_limit=-(-tree // parameters.gpu_idle_one_in) if balancing else tree,
        )
        size = self._program.shared_bytes(shape.store_is_shared)
        with self._context.current():
            self._upload(progress=np.array([progress]), roster=self.roster)
            launch = self._shapes.variant(shape), len(self.roster), layout.WARP * shape.warps, size
            self._context.launch(*launch, self.argument.tobytes())

    def finish_slice(self) -> Ints:
        """Waits for the slice, and returns its solutions."""
        context = self._context
        with context.current():
            context.wait()
            self.progress = context.download("progress", 1, layout.PROGRESS)[0]
            self.blocks = context.download("blocks", len(self.blocks), layout.BLOCK)
            nodes = self.total("nodes"), self.total("repeated_nodes")
            self.tuner.note(Slice(*nodes, float(self.seconds.max()), len(self.roster)))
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

    def total(self, count: str) -> int:
        """Of the last slice."""
        return int(self.blocks["tally"][count][self.roster].sum())

    @property
    def seconds(self) -> NDArray[np.float64]:
        """For how long each block of the roster ran."""
        return self.blocks["tally"]["cycles"][self.roster] / (1000 * self.card.kilohertz)
