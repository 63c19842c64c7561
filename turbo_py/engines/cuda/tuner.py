"""Lets the card choose its shape: the first slices try several, and the fastest stays."""

from collections.abc import Generator

from turbo_py.engines.cuda.card import Card
from turbo_py.engines.cuda.program import Program, Shape

#: The length of a trial's slices.
TRIAL_SECONDS = 0.025
#: A trial lasts until each block has had so many nodes, or for so many slices.
TRIAL_NODES, MAX_TRIAL_SLICES = 8, 8
#: Another shape must be so much faster. Less may be a difference between parts of the tree.
LEAST_GAIN = 1.1
WARPS = 4, 2, 1


class Tuner:
    def __init__(self, program: Program, card: Card) -> None:
        #: The fastest so far, and that of the next slice.
        self.best = self.shape = program.first_shape(card)
        self.is_trying = program.tuning.lets_the_card_choose
        self._trials = self._compare(program, card)
        next(self._trials)
        self._nodes, self._slices, self._seconds = 0, 0, 0.0

    def note(self, nodes: int, seconds: float, blocks: int) -> None:
        """What a slice of `shape` has done."""
        self._nodes += nodes
        self._slices += 1
        self._seconds += seconds
        enough = self._nodes >= TRIAL_NODES * blocks or self._slices >= MAX_TRIAL_SLICES
        if self.is_trying and enough:
            try:
                self.shape = self._trials.send(self._nodes / max(self._seconds, 1e-9))
            except StopIteration:
                self.shape, self.is_trying = self.best, False
            self._nodes, self._slices, self._seconds = 0, 0, 0.0

    def _compare(self, program: Program, card: Card) -> Generator[Shape, float, None]:
        """Yields the shape of each trial, and is sent its nodes a second. The rate drifts as the
        search goes on, so a rival runs between two trials of the best."""
        yield self.best  # The top of the tree is like no other part of it.
        before = yield self.best
        for rival in self._rivals(program, card):
            rate = yield rival
            after = yield self.best
            wins = rate > LEAST_GAIN * (before + after) / 2
            self.best, before = (rival, rate) if wins else (self.best, after)

    def _rivals(self, program: Program, card: Card) -> Generator[Shape, None, None]:
        """Each differs from the best at its time."""
        for warps in WARPS:
            if warps < self.best.warps:
                yield program.first_shape(card, warps)
        if self.best.store_is_shared or program.fits_in_shared_memory(card):
            yield self.best._replace(store_is_shared=not self.best.store_is_shared)
        if self.best.skipping:
            yield self.best._replace(skipping=False)
