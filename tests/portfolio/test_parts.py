"""Parts of the tree, and the branches that engines give away, cover it exactly."""

import pytest

from tests.support.device import card
from tests.support.problems import queens
from tests.support.puzzles import timetable
from turbo_py.backends.cuda import multi_grid
from turbo_py.backends.protocol import Limits
from turbo_py.backends.subproblem import ROOT, Part, opposite, without
from turbo_py.base import checking
from turbo_py.base.settings import Settings
from turbo_py.compile.strategy import plan, visible_variables
from turbo_py.frontend.annotations import read_search
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import parse
from turbo_py.portfolio import choose_engine, on_tcn
from turbo_py.preprocess import preprocess

ENGINES = {
    "plain": Settings(engine="cpu", no_learning=True),
    "learning": Settings(engine="cpu"),
    "threads": Settings(engine="cpu", threads=2),
    "cuda": Settings(engine="cuda", blocks=2, block_warps=1),
}
NAMES = [pytest.param(name, marks=[card] * (name == "cuda")) for name in ENGINES]


@pytest.fixture(autouse=True)
def short_slices(monkeypatch):
    monkeypatch.setattr(multi_grid, "MOST_SECONDS", multi_grid.LEAST_SECONDS)
    monkeypatch.setattr(checking, "ENABLED", False)


def compiled(text):
    model = parse(text)
    search = read_search(model.annotations, print)
    network, restore = preprocess(decompose(model), visible_variables(model, search))
    strategy = plan(model, search, network, restore.names, seed=0, enumerate=True, free=False)
    return network, strategy.depth_first


def search(engine, problem, path, *, greedy):
    """Returns the solutions and the donations, in order."""
    events = []
    part = Part(path, lambda *donation: (events.append(donation), part.wanted.set()))
    if greedy:
        part.wanted.set()
    for batch in engine.solve(*problem, Limits(batch=1, part=part)):
        events += map(bytes, batch.solutions)
    assert engine.progress.exhausted
    return events


@pytest.mark.parametrize("name", [*NAMES, "learning on the TCN"])
@pytest.mark.parametrize(
    "text", [queens(7), timetable(7, optimise=False)], ids=["queens", "timetable"]
)
def test_donations_and_the_rest_are_the_whole(name, text):
    problem, plain = compiled(text), choose_engine(ENGINES["plain"], print, print)
    engine = choose_engine(ENGINES[name.removesuffix(" on the TCN")], print, print)
    engine = on_tcn(engine) if name.endswith("TCN") else engine
    expected = search(plain, problem, ROOT, greedy=False)
    if name in ("learning", "threads"):
        plain = choose_engine(ENGINES["learning"], print, print)
    stock, found, parts = [ROOT], [], 0
    while stock:
        parts += 1
        events = search(engine, problem, stock.pop(), greedy=parts < 20)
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
    assert parts > 2 or name == "threads"


@pytest.mark.parametrize("name", NAMES)
def test_a_part_without_its_donations_holds_just_the_givers_solutions(name):
    problem, engine = compiled(queens(7)), choose_engine(ENGINES[name], print, print)
    events = search(engine, problem, ROOT, greedy=True)
    rest = without(ROOT, [each[0] for each in events if not isinstance(each, bytes)])
    again = [each for path in rest for each in search(engine, problem, path, greedy=False)]
    assert sorted(again) == sorted(each for each in events if isinstance(each, bytes))
