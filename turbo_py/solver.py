"""The pipeline, from a FlatZinc file to a transcript."""

import time
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import Event

from turbo_py.answers import Answers
from turbo_py.cli.options import Settings
from turbo_py.cli.transcript import Status, Transcript
from turbo_py.columns import INFINITY
from turbo_py.engines import choose_engine
from turbo_py.engines.protocol import NO_NODE_LIMIT, Engine, Limits
from turbo_py.flatzinc.model import Goal
from turbo_py.flatzinc.reader import read
from turbo_py.preprocess import preprocess
from turbo_py.reporting import note_size, search_statistics
from turbo_py.search.annotations import read_search
from turbo_py.search.strategy import Strategy, plan, visible_variables
from turbo_py.tcn.decompose import decompose
from turbo_py.tcn.network import Network

_NO_RESTARTS = "on a GPU, without learning, in enumeration or with unbounded variables; ignoring it"
_COMPILING = "the run ended while a GPU kernel was compiling; `turbo-py doctor` compiles them once"


def solve(path: str, settings: Settings, transcript: Transcript, stop: Event) -> None:
    engine = choose_engine(settings, transcript.log, transcript.warn)
    statistics = transcript.statistics
    statistics["engine"] = engine.name

    started = time.monotonic()
    model = read(Path(path))
    transcript.log(f"read: {len(model.lows)} variables")
    search = read_search(model.annotations, transcript.warn)
    network = decompose(model)
    note_size(transcript, "decomposed", network, "tcnVariables", "tcnConstraints")
    network, restore = preprocess(network, visible_variables(model, search))
    note_size(transcript, "preprocessed", network, "variables", "propagators")
    statistics["initTime"] = time.monotonic() - started

    transcript.start_search()
    transcript.excuse = lambda: _COMPILING * engine.progress.compiling
    transcript.live_statistics = partial(search_statistics, engine, transcript, network, -1)
    if network.failed:
        transcript.status = Status.UNSATISFIABLE
        return
    several = settings.all_solutions or (settings.solution_limit or 1) > 1
    exhaustive = several and model.goal is Goal.SATISFY
    strategy = plan(
        model,
        search,
        network,
        restore.names,
        seed=settings.seed,
        enumerate=exhaustive,
        free=settings.free_search,
    )
    for name in () if engine.can_restart(network, strategy) else search.beyond_depth_first():
        transcript.warn(f"the search annotation '{name}' is not supported {_NO_RESTARTS}")
    transcript.live_statistics = partial(
        search_statistics, engine, transcript, network, strategy.objective
    )
    answers = Answers(model, restore, strategy, settings, transcript)
    limits = Limits(settings.node_limit or NO_NODE_LIMIT, answers.batch, stop)
    unbounded = _objective_is_free(network, strategy)
    if unbounded:
        strategy, limits = replace(strategy, objective=-1), replace(limits, batch=1)

    with closing(engine.solve(network, strategy, limits)) as batches:
        for solutions in batches:
            if unbounded:
                answers.check(solutions)
                transcript.status = Status.UNBOUNDED
            if unbounded or not answers.accept(solutions):
                return
    _conclude(engine, transcript)


def _objective_is_free(network: Network, strategy: Strategy) -> bool:
    """Whether the objective can improve without end in any solution."""
    view = strategy.objective
    if view < 0 or network.store()[view ^ 1] != -INFINITY:
        return False
    return not network.degrees()[view // 2]


def _conclude(engine: Engine, transcript: Transcript) -> None:
    if engine.progress.cut:
        transcript.warn("the search is incomplete: it left out values beyond ±2^62")
    elif engine.progress.exhausted:
        found = transcript.status is Status.SATISFIED
        transcript.status = Status.COMPLETE if found else Status.UNSATISFIABLE
