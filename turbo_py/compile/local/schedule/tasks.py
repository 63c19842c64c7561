"""The tasks that have been recognised so far, and their precedences."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from turbo_py.base.columns import Ints
from turbo_py.base.parameters import parameters
from turbo_py.compile.local.draft import Draft
from turbo_py.compile.local.expressions import Expressions, Form
from turbo_py.compile.local.graph import HIGHER


class Use(NamedTuple):
    """Of a resource. The tables are by mode, or have one entry."""

    resource: int
    durations: Ints
    amounts: Ints


@dataclass(eq=False, repr=False)
class Task:
    start: int
    #: The source whose value picks its mode, or -1.
    choice: int = -1
    uses: list[Use] = field(default_factory=list)
    #: Each with the least time between the two starts, by that one's mode.
    predecessors: list[tuple[Task, Ints]] = field(default_factory=list)


class Lag(NamedTuple):
    """earlier + length <= later"""

    earlier: int
    later: int
    length: Form


class Tasks:
    def __init__(self, draft: Draft, starts: list[int]) -> None:
        """Those starts are known beforehand, and so become sources."""
        self.draft, self.starts = draft, set(starts)
        self.formulas = Expressions(draft.graph(starts))
        self.all: list[Task] = []
        self._by_start: dict[int, Task] = {}

    def is_open(self, node: int) -> bool:
        """Whether a schedule could set it."""
        return self.formulas.graph.is_free.item(node) and node not in self.draft.owners

    def is_time(self, node: int) -> bool:
        is_wide = self.formulas.width(node) >= parameters.task_max_modes
        return self.is_open(node) and (is_wide or node in self.starts)

    def at(self, start: int, choice: int = -1) -> Task:
        """The task with this start, which gets the choice. Fixed starts are never the same task's,
        though they may be one constant."""
        task = self._by_start.get(start)
        if task is None:
            self.all.append(task := Task(start))
        if self.formulas.width(start):
            self._by_start[start] = task
        task.choice = max(task.choice, choice)
        return task

    def choice(self, start: int, nodes: Iterable[int] = ()) -> int | None:
        """The choice that a task would have if its mode were to decide these nodes too; or None if
        no single one can."""
        key, task = self.formulas.key(nodes), self._by_start.get(start)
        own = task.choice if task else -1
        if key in (-1, own):
            return own
        return (
            key
            if own < 0 and key is not None and self.is_open(key) and not self.is_time(key)
            else None
        )

    def lag(self, form: Form) -> Lag | None:
        """What it says that the form is at most 0, if that is one time less another."""
        times = sorted(filter(self.is_time, form.terms), key=form.terms.__getitem__)
        if [form.terms[each] for each in times] != [-1, 1]:
            return None
        return Lag(times[1], times[0], form.without(*times))

    def add_precedences(self) -> None:
        """A time that only follows tasks, such as a milestone, becomes a task without resources."""
        formulas, seen, waiting = self.formulas, set[int](), list[Lag]()
        polarities, done = self.draft.objective_polarities(formulas.graph), 0
        while fresh := self.all[done:]:
            done += len(fresh)
            for node in formulas.above(
                (each.start for each in fresh if self.is_open(each.start)), seen
            ):
                waiting += filter(None, map(self.lag, formulas.required(node)))
            lags, waiting = waiting, []
            for lag in lags:
                if lag.earlier not in self._by_start:
                    waiting.append(lag)
                elif lag.later in self._by_start or not polarities[lag.later] & HIGHER:
                    self._add_precedence(lag)

    def _add_precedence(self, lag: Lag) -> None:
        choice = self.choice(lag.earlier, lag.length.terms)
        if choice is not None and (lengths := self.formulas.tabulate(lag.length)).min() >= 0:
            self.at(lag.later).predecessors.append((self.at(lag.earlier, choice), lengths))
