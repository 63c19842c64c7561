"""The grids of one search. They run their slices in step, and share work and the best solution
between them."""

from collections import Counter

import numpy as np

from turbo_py.backends.cuda.grid import Grid
from turbo_py.backends.cuda.program import Program
from turbo_py.backends.results import NO_NODE_LIMIT, Batch, Batches, Progress
from turbo_py.backends.shared_constraints import SharedConstraints
from turbo_py.backends.subproblem import Path
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.base.parameters import parameters
from turbo_py.native.cuda.layout import WARP

MAX_DIVE_DEPTH = 30
#: The counts of a block's tally that only this engine has.
_DETAILS = "sweeps", "barriers", "recomputations", "steals"


class MultiGrid:
    def __init__(self, grids: list[Grid], program: Program) -> None:
        self._grids, self._strategy = grids, program.strategy
        size = sum(grid.tree_size for grid in grids)
        # A lone block has nobody to share with, and so runs the plain depth-first search.
        self._balances = program.tuning.uses("balancing") and size > 1
        dives = (
            parameters.gpu_dives_with_balancing
            if self._balances
            else parameters.gpu_dives_without_balancing
            if size > 1
            else 1
        )
        depth = min((dives * size - 1).bit_length(), MAX_DIVE_DEPTH)
        for number, grid in enumerate(grids):
            grid.share_work(depth, number, len(grids), balancing=self._balances)
        self._seconds, self._best = parameters.gpu_slice_seconds, -INFINITY
        #: Workers elsewhere want subproblems.
        self.others_are_idle = False
        self._counts: Counter[str] = Counter()
        self._busy_seconds = self._all_seconds = 0.0
        #: The lengths of the slices, added up.
        self.card_seconds = 0.0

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

    def inform(self, shared: SharedConstraints) -> None:
        for grid in self._grids:
            grid.inform(shared)

    def start_slice(self, nodes: int) -> None:
        """It visits about so many nodes at most."""
        self._prepare()
        share = nodes if nodes == NO_NODE_LIMIT else -(-nodes // len(self._grids))
        hungry = self.others_are_idle or not all(grid.has_stock for grid in self._grids)
        trying = any(grid.tuner.is_trying for grid in self._grids)
        seconds = min(self._seconds, parameters.gpu_trial_seconds) if trying else self._seconds
        for grid in self._grids:
            grid.start_slice(
                parameters.gpu_least_slice_seconds, seconds, share, others_are_idle=hungry
            )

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
        if (objective := self._strategy.objective) and found:
            best = objective.best(np.concatenate(found))
            self.improve(best, objective.value(best))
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
        self.card_seconds += max(ends)
        self._busy_seconds += sum(float(seconds.sum()) for seconds in times)
        self._all_seconds += sum(map(len, times)) * max(ends)
        # A card that runs out of work cannot end the others' slice. So the next one is shorter.
        if self._balances and len(ends) > 1:
            self._seconds = min(
                max(parameters.gpu_slice_growth * min(ends), parameters.gpu_least_slice_seconds),
                parameters.gpu_slice_seconds,
            )
