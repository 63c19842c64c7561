"""Searches below the command: a portfolio on a network, and the parts that it is made of."""

from contextlib import ExitStack

import pytest

from turbo_py.backends.cpu.compiled import CompiledModel
from turbo_py.backends.results import NO_NODE_LIMIT
from turbo_py.base.settings import Settings
from turbo_py.compile.strategy import plan, visible_variables
from turbo_py.constraints.targets.encoder import Style
from turbo_py.frontend.annotations import read_search
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import parse
from turbo_py.portfolio.machine import Machine
from turbo_py.portfolio.portfolio import Portfolio
from turbo_py.portfolio.shared_state import Limits, SharedState
from turbo_py.portfolio.workers import Cpu, Workers
from turbo_py.preprocess import preprocess


def planned(text, *, free=False, enumerate=False, keep_all=False):
    """The preprocessed network and its strategy."""
    model = parse(text)
    search = read_search(model.annotations, pytest.fail)
    visible = None if keep_all else visible_variables(model, search)
    network, restore = preprocess(decompose(model), visible)
    strategy = plan(model, search, network, restore.names, seed=0, enumerate=enumerate, free=free)
    return network, strategy


def on_cpu(network, strategy, **limits):
    return Portfolio(Machine(Settings(engine="cpu")), network, strategy, Limits(**limits))


def best_value(portfolio):
    """Of the objective view, once the search has ended."""
    objective = portfolio.shared.strategy.objective
    return max((int(objective.values(rows).max()) for rows, _ in portfolio.solve()), default=None)


def thread_workers(network, strategy, without=()):
    """Those of one thread of a free search."""
    compiled = CompiledModel(network, strategy, Style.FREE, without=without)
    cpu = Cpu(SharedState(network, strategy, Limits()), compiled, NO_NODE_LIMIT)
    return Workers(cpu, 0, ExitStack())
