"""The runs of a walker: a search for a first solution, then runs of annealing that grow in length,
each from the best solution known."""

from collections.abc import Iterator
from itertools import cycle, islice
from typing import NamedTuple, Protocol

from turbo_py.backends.annealing import Run, move_history
from turbo_py.backends.strides import OWN_TICKS, Move, moves_of
from turbo_py.base.columns import INFINITY
from turbo_py.base.parameters import parameters
from turbo_py.compile.local import LocalModel


class Standing(Protocol):
    """Of those who make the runs."""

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


def runs(
    model: LocalModel, standing: Standing, *, optimises: bool, variant: int = 0
) -> Iterator[Run]:
    """The one that the next strides belong to, again and again. Variants differ in how soon weights
    rise, in their first style, and in their runs' lengths."""
    moves = moves_of(model)
    has_structure = max(moves) >= Move.EXCHANGE_SEGMENTS
    history = move_history(moves if has_structure else [Move.CHAIN])
    breakout = Run(history, INFINITY // OWN_TICKS, patience=2 ** (variant % 4))
    while not optimises or (standing.best_cost == INFINITY and not has_structure):
        yield breakout
    yield from _anneal(model, standing, variant)


def _anneal(model: LocalModel, standing: Standing, variant: int) -> Iterator[Run]:
    styles, history = _RIGID if model.is_rigid else _LOOSE, move_history(moves_of(model))
    doublings, first_style = divmod(variant, len(styles))
    ticks = parameters.walker_first_run_ticks * 2**doublings
    free = model.packed.member("groups")["free_count"]
    violations = parameters.annealing_violations * (free + 50)
    for style in islice(cycle(styles), first_style, None):
        has_improved = True
        while has_improved:
            share, before = style.heat * parameters.annealing_first_share, standing.best_cost
            run = Run(history, ticks, share, style.softness * violations)
            while not run.is_over:
                yield run
            has_improved = standing.best_cost < before and standing.has_found_best
            ticks = int(ticks * parameters.walker_run_growth)
