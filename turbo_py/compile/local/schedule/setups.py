"""Reads clauses that say: one of two tasks comes first, unless their modes keep them apart. Set-up
times are written so, and so is a machine without `disjunctive`."""

from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Ints, Mask, ints, marked
from turbo_py.base.parameters import parameters
from turbo_py.compile.local.expressions import Form
from turbo_py.compile.local.schedule.tasks import Lag, Task, Tasks
from turbo_py.constraints.targets.evaluator import Function


class Setup(NamedTuple):
    """The least time from one start to the other if they come in this order, or -1. Its axes are
    the modes of the two, or have one entry."""

    earlier: Task
    later: Task
    lengths: Ints


def find_setups(tasks: Tasks) -> dict[int, tuple[Setup, Setup]]:
    """By the row of the clause."""
    graph = tasks.formulas.graph
    inputs = graph.inputs
    is_time = graph.highs - graph.lows >= parameters.task_max_modes
    is_time |= marked(ints([*tasks.starts]), len(graph))
    orders = (graph.functions == Function.AT_MOST) & (
        inputs.where(is_time[inputs.values]).sizes > 1
    )
    candidates = (graph.functions == Function.LIMIT) & (
        inputs.where(orders[inputs.values]).sizes == 2
    )
    if candidates.sum() > parameters.task_max_pairs:
        return {}
    clauses = filter(tasks.formulas.is_clause, np.flatnonzero(candidates).tolist())
    return {graph.rows.item(each): pair for each in clauses if (pair := _read(tasks, each, orders))}


def _read(tasks: Tasks, clause: int, orders: Mask) -> tuple[Setup, Setup] | None:
    formulas, literals = tasks.formulas, tasks.formulas.inputs(clause)
    forth, back = (tasks.lag(formulas.literal(x, sign)[0]) for x, sign in literals if orders[x])
    if not forth or not back or (forth.earlier, forth.later) != (back.later, back.earlier):
        return None
    excuses = {x: sign for x, sign in literals if not orders[x]}
    if not (excuses or forth.length.terms or back.length.terms):
        choices = [-1, -1]
        lengths = [ints([[max(each.length.constant, 0)]]) for each in (forth, back)]
    elif found := _choices(tasks, forth, back, list(excuses)):
        choices = found
        lengths = [_by_modes(tasks, choices, each.length, excuses) for each in (forth, back)]
    else:
        return None
    if max(each.max() for each in lengths) >= 2**31:
        return None
    one, other = tasks.at(forth.earlier, choices[0]), tasks.at(forth.later, choices[1])
    return Setup(one, other, lengths[0]), Setup(other, one, lengths[1].T)


def _choices(tasks: Tasks, forth: Lag, back: Lag, excuses: list[int]) -> list[int] | None:
    """Those of the two tasks, if together they decide the lengths and the excuses. Where that is
    open, the task with the earlier variable gets the earlier source."""
    starts, sources = (forth.earlier, back.earlier), set[int]()
    for node in (*forth.length.terms, *back.length.terms, *excuses):
        if (own := tasks.formulas.sources(node)) is None:
            return None
        sources |= own
    choices = []
    for lag in (forth, back):
        # A length most often depends on the mode of the task that comes first.
        options = tasks.choice(lag.earlier, lag.length.terms), tasks.choice(lag.earlier)
        choices.append(next(each for each in options if each is not None))
    for side in sorted((0, 1), key=starts.__getitem__):
        if (
            choices[side] < 0
            and (left := sources - set(choices))
            and tasks.choice(starts[side], [min(left)]) is not None
        ):
            choices[side] = min(left)
    return choices if sources <= set(choices) and choices[0] != choices[1] else None


def _by_modes(tasks: Tasks, choices: list[int], length: Form, excuses: dict[int, int]) -> Ints:
    """A length is raised to 0, which leaves the clause true."""
    formulas = tasks.formulas
    grid = {
        choices[0]: formulas.values(choices[0])[:, np.newaxis],
        choices[1]: formulas.values(choices[1]),
    }
    total = ints([[length.constant]])
    for atom, coefficient in length.terms.items():
        total = total + coefficient * formulas.evaluate(atom, grid)
    total = total.clip(0)
    for boolean, sign in excuses.items():
        total = np.where(formulas.evaluate(boolean, grid) == (sign < 0), -1, total)
    return total
