"""Solving from Python: an iterator over checked solutions."""

import os
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import ExitStack, closing
from math import ceil, inf, isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self, TypedDict, Unpack

from turbo_py.base.settings import ENGINES, MAX_THREADS, Settings
from turbo_py.base.status import Status
from turbo_py.drivers.answers import Answers
from turbo_py.drivers.statistics import Statistics, statistic_scales
from turbo_py.frontend.checker import evaluate
from turbo_py.frontend.reader import read
from turbo_py.model.flatzinc import Model
from turbo_py.portfolio.threads import set_after, wait_for_lingering_threads
from turbo_py.solver import Run

if TYPE_CHECKING:
    from turbo_py.drivers.conflicts.explain import Subject
    from turbo_py.model.explanation import Explanation


class Options(TypedDict, total=False):
    """The keyword arguments of `solve` and `Network.solve`."""

    #: Stop after so many solutions. With 1, a satisfaction problem gets the fastest search.
    limit: int | None
    #: In seconds, from the first request for a solution. Only the search can be cut short.
    time_limit: float | None
    free: bool
    learning: bool
    threads: int
    seed: int
    engine: Literal["auto", "cuda", "cpu"]
    #: Stop once the bound is within this share, or this distance, of the objective;
    rel_gap: float
    abs_gap: float
    #: once the objective is at least this good;
    target_objective: float | None
    #: or after so many seconds without a better solution.
    stall_time: float | None
    #: Give so many solutions that are far apart, each worse than the best by at most a share.
    diverse: int
    diverse_gap: float
    #: If there is no solution, find out why.
    explain: bool


class Solution(Mapping[str, Any]):
    """The value of each output name: a number, a bool, a set, or a list of them for each
    dimension."""

    def __init__(self, values: dict[str, Any], objective: int | float | None) -> None:
        self._values = values
        #: None unless optimising.
        self.objective = objective
        #: No solution is better, as was known when this one was taken. None while that is infinite.
        self.objective_bound: int | float | None = None

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(self._values)


class Solutions(Iterator[Solution]):
    """Every solution or, when optimising, every improving one. The search runs as they are taken.
    To leave early and free its threads and memory at once, use `with` or `close`."""

    def __init__(
        self, model: Model, options: Options, subject: "Callable[[], Subject] | None" = None
    ) -> None:
        #: With the option `explain`, once the search has ended without a solution: why.
        self.explanation: Explanation | None = None
        self._subject = subject if options.get("explain") else None
        self._run = Run(_settings(options), lambda _: None, _warn, ExitStack())
        self._scales = statistic_scales(model)
        self._last_statistics: Statistics | None = None
        self._stream = self._solve(model, options.get("time_limit"))

    @property
    def status(self) -> Status:
        """What has been shown so far."""
        return self._run.goals.status

    @property
    def statistics(self) -> Statistics:
        """As `fzn-turbo-py -s` prints them."""
        figures = dict(self._last_statistics or self._run.statistics(self._run.goals.objectives))
        for name in self._scales.keys() & figures:
            figures[name] = self._scales[name].nearest(int(figures[name]))
        return figures

    def __next__(self) -> Solution:
        return next(self._stream)

    def close(self) -> None:
        self._stream.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _solve(self, model: Model, seconds: float | None) -> Generator[Solution, None, None]:
        stop = set_after(seconds)
        try:
            with closing(self._run.answers(lambda: model, stop)) as batches:
                for answers in batches:
                    if not answers.is_provisional:
                        yield from map(self._with_bound, _solutions(answers))
            if self._subject and self.status is Status.UNSATISFIABLE:
                from turbo_py.drivers.conflicts.explain import explanations

                budget = self._run.budget_for_reasons(stop)
                *_, self.explanation = explanations(self._subject(), budget)
        finally:
            wait_for_lingering_threads()
            self._last_statistics = self._run.statistics(self._run.goals.objectives)

    def _with_bound(self, solution: Solution) -> Solution:
        assert self._run.model
        if solution.objective is not None:
            bound, scale = self._run.goals.bounds(self._run.model)[0], self._scales.get("objective")
            solution.objective_bound = (
                scale.nearest(bound) if scale and bound is not None else bound
            )
        return solution


def solve(path: str | os.PathLike[str], **options: Unpack[Options]) -> Solutions:
    """Reads a FlatZinc or FlatZinc-JSON file, and returns its solutions. Raises InputError if the
    file is not a model that turbo-py can solve."""
    if not options.get("explain"):
        return Solutions(read(Path(path)), options)
    from turbo_py.frontend.origins.outline import read_outlined

    model, outline = read_outlined(Path(path))
    return Solutions(model, options, outline)


def _settings(options: Options) -> Settings:
    for name in options.keys() - Options.__optional_keys__:
        raise TypeError(f"there is no option '{name}'")
    for name in ("limit", "threads", "seed", "diverse"):
        value = options.get(name, 0)
        if not isinstance(value, int) and (name, value) != ("limit", None):
            raise TypeError(f"{name} must be an integer, not {value!r}")
    limit, seconds = options.get("limit"), options.get("time_limit")
    threads, engine = options.get("threads", 1), options.get("engine", "auto")
    target, stall = options.get("target_objective"), options.get("stall_time")
    gaps = options.get("rel_gap", 0), options.get("abs_gap", 0), options.get("diverse_gap", 0)
    for wrong, message in (
        (not all(0 <= gap < inf for gap in gaps), "a gap must be finite, and not negative"),
        (target is not None and not isfinite(target), "target_objective must be finite"),
        (stall is not None and not stall > 0, "stall_time must be positive"),
        (options.get("diverse", 0) < 0, "diverse must not be negative"),
        (limit is not None and limit < 1, "limit must be at least 1"),
        (seconds is not None and not seconds > 0, "time_limit must be positive"),
        (not 0 <= threads <= MAX_THREADS, f"threads must be within 0..{MAX_THREADS}"),
        (engine not in ENGINES, "engine must be auto, cuda or cpu"),
    ):
        if wrong:
            raise ValueError(message)
    return Settings(
        solution_limit=limit or 0,
        free_search=options.get("free", False),
        no_learning=not options.get("learning", True),
        threads=threads,
        seed=options.get("seed", 0),
        engine=engine,
        time_limit=in_milliseconds(seconds),
        rel_gap=gaps[0],
        abs_gap=gaps[1],
        target_objective=target,
        stall_time=in_milliseconds(stall),
        diverse=options.get("diverse", 0),
        diverse_gap=gaps[2],
    )


def in_milliseconds(seconds: float | None) -> int:
    return ceil(1000 * seconds) if seconds and seconds < inf else 0


def _warn(message: str) -> None:
    # It may come from any thread, so no line of the caller's is to blame.
    warnings.warn_explicit(message, RuntimeWarning, "<turbo-py>", 0)


def _solutions(answers: Answers) -> Iterator[Solution]:
    model, assignments = answers.model, answers.assignments()
    columns = {}
    for output in model.outputs:
        values = evaluate(output.operands, assignments)
        rows = (values != 0 if output.boolean else values).tolist()
        if output.scales:
            rows = [[s.nearest(x) for s, x in zip(output.scales, row, strict=True)] for row in rows]
        if output.universes is not None:
            rows = [list(map(set, sets)) for sets in output.sets(values)]
        columns[output.name] = [_nested(row, output.index_sets) for row in rows]
    objectives: list[Any] = [None] * len(assignments)
    if model.objectives:
        objectives = evaluate(model.objective_operands, assignments)[:, 0].tolist()
        if scale := model.objectives[0].scale:
            objectives = list(map(scale.nearest, objectives))
    for row, objective in enumerate(objectives):
        yield Solution({name: column[row] for name, column in columns.items()}, objective)


def _nested(values: list[Any], index_sets: tuple[tuple[int, int], ...] | None) -> Any:
    if index_sets is None:
        return values[0]
    for low, high in index_sets[:0:-1] if values else ():
        size = high - low + 1
        values = [values[start : start + size] for start in range(0, len(values), size)]
    return values
