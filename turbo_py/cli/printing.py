"""A run of the solver on a file, told to a transcript."""

from functools import cache, partial
from threading import Event

from turbo_py.base.settings import Settings
from turbo_py.base.status import Status
from turbo_py.cli.transcript import Transcript
from turbo_py.drivers.answers import Answers
from turbo_py.drivers.statistics import statistic_scales
from turbo_py.frontend.printer import Printer
from turbo_py.frontend.reader import read
from turbo_py.model.flatzinc import Model
from turbo_py.solver import Run, decide


def solve(path: str, settings: Settings, transcript: Transcript, stop: Event) -> None:
    run = transcript.run = Run(settings, transcript.log, transcript.warn, transcript.resources)

    @cache
    def model() -> Model:
        loaded = read(path)
        transcript.scales = statistic_scales(loaded)
        return loaded

    printer = cache(lambda: Printer(model()))

    def text(answers: Answers) -> str:
        return printer().solutions(answers.assignments())

    for answers in run.answers(model, stop):
        optimising = bool(answers.model.objectives)
        if optimising:
            transcript.hold(partial(text, answers.last()), run.goals.objectives)
            if settings.verbose:
                transcript.log_progress(answers.finder)
        if settings.shows_improvements or not optimising:
            transcript.show(text(answers))
    if settings.verbose and run.goals.status is Status.COMPLETE and model().objectives:
        transcript.log_progress()
    if run.goals.status is Status.UNSATISFIABLE and model().assumptions:
        from turbo_py.drivers.assumptions import cores

        for core, minimal in cores(model(), settings, run.goals.progress.nodes, stop, decide):
            transcript.refute([model().assumptions[each] for each in core.tolist()], minimal)
    transcript.status = run.goals.status
