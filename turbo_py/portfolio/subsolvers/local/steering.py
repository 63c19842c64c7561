"""Steers one walker through runs of growing length, each from the best solution known."""

from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

from turbo_py.backends.cpu.walker import Move, Rule, Stride, Walker, moves_of
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.base.parameters import parameters
from turbo_py.portfolio.subsolvers.local.odds import Odds
from turbo_py.portfolio.subsolvers.local.runs import Annealing, breakout


class _Style(NamedTuple):
    """Of annealing: factors on the usual temperature and on the usual violations."""

    heat: float
    softness: float


#: A style stays while its runs improve the best solution, and then the next has its turn. Where
#: moves keep the constraints true, little is gained by breaking any.
_RIGID = _Style(1, 0), _Style(0.3, 0.1), _Style(2, 0), _Style(0.1, 0)
_LOOSE = _Style(0.4, 1), _Style(0.08, 1), _Style(1, 1.5), _Style(0.2, 0.1), _Style(1, 0)


class Steering:
    def __init__(self, walker: Walker, *, optimises: bool) -> None:
        self.walker, self._optimises = walker, optimises
        self._moves = moves_of(walker.model)
        #: From where the next run starts, if that is not the walker's own best.
        self._offered: Ints | None = None
        #: Walks without end, and yields the ticks of each stride.
        self.strides = self._walk()

    def offer(self, solution: Ints, cost: int) -> None:
        """A better one, from another subsolver."""
        self.walker.best_cost, self._offered = cost, solution

    def _walk(self) -> Iterator[int]:
        has_structure = max(self._moves) >= Move.EXCHANGE_SEGMENTS
        odds = Odds(self._moves if has_structure else [Move.CHAIN])
        while not self._optimises or (self.walker.best_cost == INFINITY and not has_structure):
            yield self._stride(breakout(), odds).ticks
        yield from self._anneal()

    def _anneal(self) -> Iterator[int]:
        model, odds, ticks = self.walker.model, Odds(self._moves), parameters.walker_first_run_ticks
        violations = parameters.annealing_violations * (
            model.packed.member("groups")["free_count"] + 50
        )
        for style in cycle(_RIGID if model.is_rigid else _LOOSE):
            has_improved = True
            while has_improved:
                self._return_to_best()
                run = Annealing(
                    style.heat * parameters.annealing_first_share, style.softness * violations
                )
                before, spent = self.walker.best_cost, 0
                while spent < ticks:
                    stride = self._stride(run.rule(spent / ticks), odds)
                    run.note(stride)
                    spent += stride.ticks
                    yield stride.ticks
                has_improved = self.walker.best_cost < before and self._offered is None
                ticks = int(ticks * parameters.walker_run_growth)

    def _return_to_best(self) -> None:
        if self._offered is not None:
            self.walker.load(self._offered)
        elif self.walker.best_cost < INFINITY:
            self.walker.return_to_best()

    def _stride(self, rule: Rule, odds: Odds) -> Stride:
        before = self.walker.best_cost
        stride = self.walker.walk(parameters.walker_stride_ticks, rule, odds.current())
        odds.note(stride)
        if self.walker.best_cost < before:
            self._offered = None
        return stride
