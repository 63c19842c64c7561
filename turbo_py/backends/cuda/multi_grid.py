"""The grids of one search. They run their slices in step, and share work and the best solution
between them."""

from collections import Counter

from turbo_py.backends.cuda.grid import Grid
from turbo_py.backends.cuda.program import Program
from turbo_py.backends.cuda.tuner import TRIAL_SECONDS
from turbo_py.backends.facts import Facts
from turbo_py.backends.protocol import NO_NODE_LIMIT, Batch, Batches, Progress
from turbo_py.backends.subproblem import Path
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.native.cuda.layout import WARP

#: A slice ends early if work runs out, but the host's turn between two must stay worth its cost.
LEAST_SECONDS, MOST_SECONDS = 0.002, 0.1
#: With several cards, a slice lasts at most this much longer than the shortest one before it.
SLICE_GROWTH = 1.15
#: Numbered subproblems for each block. A fixed set must be large, as Turbo's is.
DIVES_WITH_BALANCING, DIVES_WITHOUT = 16, 300
MAX_DIVE_DEPTH = 30
#: The counts of a block's tally that only this engine has.
_DETAILS = "sweeps", "barriers", "recomputations", "steals"


class MultiGrid:
    def __init__(self, grids: list[Grid], program: Program) -> None:
        self._grids, self._strategy = grids, program.strategy
        size = sum(grid.tree_size for grid in grids)
        # A lone block has nobody to share with, and so runs the plain depth-first search.
        self._balances = program.tuning.uses("balancing") and size > 1
        dives = DIVES_WITH_BALANCING if self._balances else DIVES_WITHOUT if size > 1 else 1
        depth = min((dives * size - 1).bit_length(), MAX_DIVE_DEPTH)
        for number, grid in enumerate(grids):
            grid.share_work(depth, number, len(grids), balancing=self._balances)
        self._seconds, self._best = MOST_SECONDS, -INFINITY
        #: Workers elsewhere want subproblems.
        self.others_are_idle = False
        self._facts: Facts | None = None
        self._counts: Counter[str] = Counter()
        self._busy_seconds = self._all_seconds = 0.0

    @property
    def finished(self) -> bool:
        return not any(grid.has_stock or grid.tree["busy"].any() for grid in self._grids)

    @property
    def may_compile(self) -> bool:
        """Whether the next slice needs a kernel that is not loaded."""
        return not all(grid.has_next_kernel for grid in self._grids)

    @property
    def progress(self) -> Progress:
        counts, grids = self._counts, self._grids
        idle_share = 1 - self._busy_seconds / self._all_seconds if self._all_seconds else 0.0
        return Progress(
            nodes=counts["nodes"],
            failures=counts["failures"],
            peak_depth=max(int(grid.blocks["peak_depth"].max()) for grid in grids),
            propagations=WARP * counts["rounds"],
            cut=any(map(self._has_cut, grids)),
            details={
                "blocks": sum(min(g.blocks_of(g.tuner.best), len(g.blocks)) for g in grids),
                "blockWarps": (shape := grids[0].tuner.best).warps,
                "sharedStore": int(shape.store_is_shared),
                "skipping": int(shape.skipping),
                "repeatedNodes": counts["repeated_nodes"],
                **{name: counts[name] for name in ("slices", *_DETAILS)},
                "idleShare": idle_share,
            },
        )

    def _has_cut(self, grid: Grid) -> bool:
        """A leaf that cannot beat the best solution is no loss."""
        values = grid.tree["cut_value"][grid.tree["cut"] != 0]
        return bool((values > self._best).any() if self._best > -INFINITY else values.size)

    def improve(self, solution: Ints, value: int) -> None:
        """Takes note of a solution of this engine's, or one that another has handed over."""
        if value > self._best:
            self._best = value
            for grid in self._grids:
                grid.improve(solution, value)

    def take_spare(self) -> Path | None:
        """The path whose last decision's other branch the blocks will now leave out."""
        richest = max(self._grids, key=lambda each: each.spares_left)
        return richest.take_spare() if richest.spares_left else None

    def inform(self, facts: Facts) -> None:
        if facts is not self._facts:
            self._facts = facts
            for grid in self._grids:
                grid.inform(facts)

    def start_slice(self, nodes: int) -> None:
        """It visits about so many nodes at most."""
        self._prepare()
        share = nodes if nodes == NO_NODE_LIMIT else -(-nodes // len(self._grids))
        hungry = self.others_are_idle or not all(grid.has_stock for grid in self._grids)
        trying = any(grid.tuner.is_trying for grid in self._grids)
        seconds = min(self._seconds, TRIAL_SECONDS) if trying else self._seconds
        for grid in self._grids:
            grid.start_slice(LEAST_SECONDS, seconds, share, others_are_idle=hungry)

    def finish_slice(self) -> Batches:
        """Yields each card's solutions."""
        found = []
        for number, grid in enumerate(self._grids):
            solutions = grid.finish_slice()
            for name in ("nodes", "repeated_nodes", "failures", "rounds", *_DETAILS):
                self._counts[name] += grid.total(name)
            if len(solutions):
                found.append(solutions)
                yield Batch(solutions, f"gpu {number}")
        for solutions in found if self._strategy.objective >= 0 else ():
            best = self._strategy.best(solutions)
            self.improve(best, int(self._strategy.gain(best)))
        self._note_times()

    def _prepare(self) -> None:
        # A spare subproblem may go to any card, so their paths grow together.
        if any(grid.has_full_path for grid in self._grids):
            for grid in self._grids:
                grid.double_paths()
        for grid in self._grids:
            richest = max(self._grids, key=lambda each: each.spares_left)
            keeps = int(grid.tree["busy"].sum() >= grid.running_tree_size)
            if not grid.has_stock and richest.spares_left > keeps:
                richest.hand_spares_to(grid)

    def _note_times(self) -> None:
        """A block is idle from its own end to that of the last block, on any card."""
        times = [grid.seconds[: grid.running_tree_size] for grid in self._grids]
        ends = [float(seconds.max()) for seconds in times]
        self._counts["slices"] += 1
        self._busy_seconds += sum(float(seconds.sum()) for seconds in times)
        self._all_seconds += sum(map(len, times)) * max(ends)
        # A card that runs out of work cannot end the others' slice. So the next one is shorter.
        if self._balances and len(ends) > 1:
            self._seconds = min(max(SLICE_GROWTH * min(ends), LEAST_SECONDS), MOST_SECONDS)
