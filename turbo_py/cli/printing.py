"""A run of the solver on a file, told to a transcript."""

from functools import cache, partial
from threading import Event

from turbo_py.answers import Answers
from turbo_py.cli.transcript import Transcript
from turbo_py.flatzinc.model import Goal
from turbo_py.flatzinc.printer import Printer
from turbo_py.flatzinc.reader import read
from turbo_py.settings import Settings
from turbo_py.solver import Run


def solve(path: str, settings: Settings, transcript: Transcript, stop: Event) -> None:
    run = transcript.run = Run(settings, transcript.log, transcript.warn, transcript.resources)
    model = cache(partial(read, path))
    printer = cache(lambda: Printer(model()))

    def text(answers: Answers) -> str:
        return printer().solutions(answers.assignments())

    for answers in run.answers(model, stop):
        optimising = answers.model.goal is not Goal.SATISFY
        if optimising:
            transcript.hold(partial(text, answers.last()), run.objective)
            if settings.verbose:
                transcript.log_progress(answers.worker)
        if settings.shows_improvements or not optimising:
            transcript.show(text(answers))
    transcript.status = run.status
