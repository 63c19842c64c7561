"""The plan of each stride: a search for a first solution, then runs of annealing that grow in
length, each from the best solution known."""

from collections.abc import Generator
from itertools import cycle, islice
from typing import NamedTuple, Protocol

from turbo_py.backends.strides import Move, Plan, Stride, moves_of
from turbo_py.base.columns import INFINITY
from turbo_py.base.parameters import parameters
from turbo_py.compile.local import LocalModel
from turbo_py.portfolio.subsolvers.local.odds import Odds
from turbo_py.portfolio.subsolvers.local.runs import Annealing, breakout

#: It never ends. After each plan, it is sent what has come of it.
Plans = Generator[Plan, Stride, None]


class Standing(Protocol):
    """Of those who follow the plans."""

    @property
    def best_cost(self) -> int:
        """Of the best solution known."""
        ...

    @property
    def has_found_best(self) -> bool: ...


class _Style(NamedTuple):
    """Of annealing: factors on the usual temperature and on the usual violations."""

    heat: float
    softness: float


#: A style stays while its runs improve the best solution, and then the next has its turn. Where
#: moves keep the constraints true, little is gained by breaking any.
_RIGID = _Style(1, 0), _Style(0.3, 0.1), _Style(2, 0), _Style(0.1, 0)
_LOOSE = _Style(0.4, 1), _Style(0.08, 1), _Style(1, 1.5), _Style(0.2, 0.1), _Style(1, 0)


def plans(model: LocalModel, standing: Standing, *, optimises: bool, variant: int = 0) -> Plans:
    """Variants differ in how soon weights rise, in their first style, and in their runs."""
    moves = moves_of(model)
    has_structure = max(moves) >= Move.EXCHANGE_SEGMENTS
    odds = Odds(moves if has_structure else [Move.CHAIN])
    while not optimises or (standing.best_cost == INFINITY and not has_structure):
        odds.note((yield Plan(breakout(patience=2 ** (variant % 4)), odds.current())))
    yield from _anneal(model, standing, Odds(moves), variant)


def _anneal(model: LocalModel, standing: Standing, odds: Odds, variant: int) -> Plans:
    styles = _RIGID if model.is_rigid else _LOOSE
    doublings, first_style = divmod(variant, len(styles))
    ticks = parameters.walker_first_run_ticks * 2**doublings
    free = model.packed.member("groups")["free_count"]
    violations = parameters.annealing_violations * (free + 50)
    for style in islice(cycle(styles), first_style, None):
        has_improved = True
        while has_improved:
            share = style.heat * parameters.annealing_first_share
            run = Annealing(share, style.softness * violations)
            before, spent = standing.best_cost, 0
            while spent < ticks:
                stride = yield Plan(run.rule(spent / ticks), odds.current(), restarts=not spent)
                odds.note(stride)
                run.note(stride)
                spent += max(stride.ticks, 1)
            has_improved = standing.best_cost < before and standing.has_found_best
            ticks = int(ticks * parameters.walker_run_growth)
