"""Lets the card choose its shape: the first slices try several, and the fastest stays."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

from turbo_py.backends.cuda.program import Program
from turbo_py.backends.cuda.shapes import Shape, Shapes
from turbo_py.base.parameters import parameters

WARPS = 4, 2, 1


class Slice(NamedTuple):
    """What a slice has done."""

    nodes: int
    repeated_nodes: int
    seconds: float
    blocks: int


class Tuner:
    def __init__(self, program: Program, shapes: Shapes) -> None:
        """It may outlive the context of `shapes`, so it asks all that it needs here."""
        #: The fastest so far, and that of the next slice.
        self.best = self.shape = shapes.first(program.warps)
        self.is_trying = program.tuning.lets_the_card_choose
        self._narrower = [shapes.first(n) for n in WARPS if self.is_trying and n < program.warps]
        self._store_may_be_shared = shapes.store_may_be_shared
        self._trials = self._compare()
        next(self._trials)
        self._nodes, self._slices, self._seconds = 0, 0, 0.0

    def note(self, done: Slice) -> None:
        """Takes a slice of `shape`. The blocks that a shape adds must first dive to their
        subproblems, which is no measure of it: so a trial leaves out a slice that dives slowed."""
        if not self.is_trying:
            return
        self._slices += 1
        is_last = self._slices >= parameters.gpu_trial_slices
        if is_last or done.nodes + done.repeated_nodes <= parameters.gpu_trial_gain * done.nodes:
            self._nodes += done.nodes
            self._seconds += done.seconds
        if is_last or self._nodes >= parameters.gpu_trial_nodes * done.blocks:
            try:
                self.shape = self._trials.send(self._nodes / max(self._seconds, 1e-9))
            except StopIteration:
                self.shape, self.is_trying = self.best, False
            self._nodes, self._slices, self._seconds = 0, 0, 0.0

    def _compare(self) -> Generator[Shape, float, None]:
        """Yields the shape of each trial, and is sent its nodes a second. The rate drifts as the
        search goes on, so a candidate runs between two trials of the best."""
        yield self.best  # The top of the tree is like no other part of it.
        before = yield self.best
        for candidate in self._candidates():
            rate = yield candidate
            after = yield self.best
            wins = rate > parameters.gpu_trial_gain * (before + after) / 2
            self.best, before = (candidate, rate) if wins else (self.best, after)

    def _candidates(self) -> Iterator[Shape]:
        """Each differs from the best at its time."""
        yield from self._narrower
        if self._store_may_be_shared:
            yield self.best._replace(store_is_shared=not self.best.store_is_shared)
        if self.best.skipping:
            yield self.best._replace(skipping=False)
