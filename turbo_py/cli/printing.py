"""A run of the solver on a file, told to a transcript."""

from collections.abc import Callable
from functools import cache, partial
from threading import Event
from typing import TYPE_CHECKING

from turbo_py.base.settings import Settings
from turbo_py.base.status import Status
from turbo_py.cli.transcript import Transcript
from turbo_py.drivers.answers import Answers
from turbo_py.drivers.statistics import objective_statistics, statistic_scales
from turbo_py.frontend.checker import evaluate
from turbo_py.frontend.printer import Printer
from turbo_py.frontend.reader import read
from turbo_py.model.flatzinc import Model
from turbo_py.solver import Run

if TYPE_CHECKING:
    from turbo_py.drivers.conflicts.oracle import Budget
    from turbo_py.frontend.origins.outline import Outline

_HINT = "no solution: `turbo-py explain model.mzn data.dzn`, or --explain, says why"
_INEXACT = (
    "this explains the FlatZinc, in which MiniZinc may have merged constraints with each other or "
    "with domains; `turbo-py explain model.mzn data.dzn` keeps them apart"
)


def solve(path: str, settings: Settings, transcript: Transcript, stop: Event) -> None:
    run = transcript.run = Run(settings, transcript.log, transcript.warn, transcript.resources)
    outline: Callable[[], Outline] | None = None

    @cache
    def model() -> Model:
        nonlocal outline
        if settings.explain:
            from turbo_py.frontend.origins.outline import read_outlined

            loaded, outline = read_outlined(path)
        else:
            loaded = read(path)
        transcript.scales = statistic_scales(loaded)
        return loaded

    printer = cache(lambda: Printer(model()))

    def text(answers: Answers) -> str:
        assignments = answers.assignments()
        if not (settings.statistics and model().objectives):
            return printer().solutions(assignments)
        bounds = run.goals.bounds(model())
        objectives = evaluate(model().objective_operands, assignments).tolist()
        # MiniZinc Python gives a solution the statistics that come before it.
        return "".join(
            transcript.statistics_block(objective_statistics(model(), values, bounds))
            + printer().solutions(row[None])
            for row, values in zip(assignments, objectives, strict=True)
        )

    for answers in run.answers(model, stop):
        is_held = answers.is_provisional or (bool(model().objectives) and not settings.diverse)
        if is_held:
            transcript.hold(partial(text, answers.last()), run.goals.objectives)
            if settings.verbose:
                transcript.log_progress(answers.finder)
        if settings.shows_improvements or not is_held:
            transcript.show(text(answers))
    if settings.verbose and run.goals.status is Status.COMPLETE and model().objectives:
        transcript.log_progress()
    transcript.status = run.goals.status
    if run.goals.status is Status.UNSATISFIABLE:
        if outline or model().assumptions:
            _give_reasons(model(), outline, run.budget_for_reasons(stop), transcript)
        else:
            transcript.log(_HINT)


def _give_reasons(
    model: Model, outline: "Callable[[], Outline] | None", budget: "Budget", transcript: Transcript
) -> None:
    from turbo_py.drivers.conflicts.assumptions import cores
    from turbo_py.drivers.conflicts.explain import explanations

    for names, minimal in cores(model, budget) if model.assumptions else ():
        transcript.refute(names, minimal)
    if outline:
        transcript.warn(_INEXACT)
        for explanation in explanations(outline(), budget):
            transcript.explanation = explanation
