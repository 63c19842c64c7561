"""Subproblems, and the branches that searches give away, cover it exactly."""

import pytest

from tests.support.device import card
from tests.support.problems import queens
from tests.support.puzzles import timetable
from tests.support.searches import planned
from turbo_py.backends.subproblem import ROOT, Subproblem, opposite, without
from turbo_py.base.parameters import parameters
from turbo_py.base.settings import Settings
from turbo_py.portfolio.machine import Machine
from turbo_py.portfolio.portfolio import Portfolio
from turbo_py.portfolio.shared_state import Limits

ENGINES = {
    "plain": Settings(engine="cpu", no_learning=True),
    "learning": Settings(engine="cpu"),
    "threads": Settings(engine="cpu", threads=2),
    "cuda": Settings(engine="cuda", blocks=2, block_warps=1),
}
NAMES = [pytest.param(name, marks=[card] * (name == "cuda")) for name in ENGINES]


@pytest.fixture(autouse=True)
def short_slices(monkeypatch):
    monkeypatch.setattr(parameters, "gpu_slice_seconds", parameters.gpu_least_slice_seconds)
    monkeypatch.setattr(parameters, "audit", False)


def compiled(text):
    network, strategy = planned(text, enumerate=True)
    return network, strategy.depth_first


def search(machine, problem, path, *, greedy):
    """Returns the solutions and the donations, in order."""
    events = []
    subproblem = Subproblem(
        path, lambda *donation: (events.append(donation), subproblem.wanted.set())
    )
    if greedy:
        subproblem.wanted.set()
    portfolio = Portfolio(machine, *problem, Limits(batch=1, subproblem=subproblem))
    for batch in portfolio.solve():
        events += map(bytes, batch.solutions)
    assert portfolio.progress.exhausted
    return events


@pytest.mark.parametrize("name", [*NAMES, "learning on the TCN"])
@pytest.mark.parametrize(
    "text", [queens(7), timetable(7, optimise=False)], ids=["queens", "timetable"]
)
def test_donations_and_the_rest_are_the_whole(name, text):
    problem, plain = compiled(text), Machine(ENGINES["plain"])
    machine = Machine(ENGINES[name.removesuffix(" on the TCN")], tcn=name.endswith("TCN"))
    expected = search(plain, problem, ROOT, greedy=False)
    if name in ("learning", "threads"):
        plain = Machine(ENGINES["learning"])
    stock, found, subproblems = [ROOT], [], 0
    while stock:
        subproblems += 1
        events = search(machine, problem, stock.pop(), greedy=subproblems < 20)
        for place, event in enumerate(events):
            if isinstance(event, bytes):
                found.append(event)
                continue
            branch, narrows = event
            stock.append(branch)
            if narrows:  # Had the worker been lost here, this would run again.
                again = search(plain, problem, opposite(branch), greedy=False)
                assert {each for each in events[place:] if isinstance(each, bytes)} <= set(again)
    assert sorted(found) == sorted(expected)
    assert subproblems > 2 or name == "threads"


@pytest.mark.parametrize("name", NAMES)
def test_a_subproblem_without_its_donations_holds_just_the_givers_solutions(name):
    problem, machine = compiled(queens(7)), Machine(ENGINES[name])
    events = search(machine, problem, ROOT, greedy=True)
    rest = without(ROOT, [each[0] for each in events if not isinstance(each, bytes)])
    again = [each for path in rest for each in search(machine, problem, path, greedy=False)]
    assert sorted(again) == sorted(each for each in events if isinstance(each, bytes))
