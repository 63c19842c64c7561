"""Turns, hand-overs and claims, with subsolvers that follow a script."""

import sys
from collections import Counter
from threading import Event
from types import SimpleNamespace

import pytest

from tests.support.problems import golomb
from tests.support.runs import HANG_SECONDS, eventually, run_command
from tests.support.searches import planned
from turbo_py.backends.results import Batch, Progress
from turbo_py.base.columns import ints
from turbo_py.base.parameters import parameters
from turbo_py.portfolio.bandit import Bandit
from turbo_py.portfolio.portfolio import Portfolio
from turbo_py.portfolio.scheduler import Thread
from turbo_py.portfolio.shared_state import Limits
from turbo_py.portfolio.subsolver import AT_ONCE, SearchOver, Subsolver
from turbo_py.portfolio.threads import wait_for_lingering_threads


class Scripted(Subsolver):
    """Its one turn yields the values of `script(shared)`."""

    name = "scripted"

    def __init__(self, script=None, shared=None, weight=1):
        super().__init__(weight)
        self._script, self._shared = script, shared

    def turn(self):
        for value in self._script(self._shared) or ():
            yield Batch(ints([[value]]), self.name)
        raise SearchOver


def portfolio(*foreground, background=None, **limits):
    def lineups(shared):
        threads = [Thread([Scripted(each, shared)]) for each in foreground]
        if background:
            threads.append(Thread([Scripted(background, shared)], in_background=True))
        yield threads

    problem = planned("var 0..99: x; solve maximize x;")
    return Portfolio(SimpleNamespace(lineups=lineups), *problem, Limits(**limits))


def values(search):
    return [int(rows[0, 0]) for rows, _ in search.solve()]


def prove(shared):
    shared.add_progress(lambda: Progress(exhausted=True))


def test_ticks_follow_weight_and_then_success():
    light, heavy = Scripted(weight=1), Scripted(weight=3)
    bandit = Bandit([light, heavy])

    def turns(winner):
        counts = Counter()
        for _ in range(400):
            counts[subsolver := bandit.choose()] += 1
            bandit.pay(100_000, int(subsolver is winner))
        return counts[light]

    assert turns(None) == 100
    assert 170 < turns(light) < 300


def test_an_urgent_subsolver_goes_first_whenever_it_is_ready(monkeypatch):
    usual, urgent = Scripted(), Scripted(weight=AT_ONCE)
    monkeypatch.setattr(Scripted, "is_ready", True)
    bandit, chosen = Bandit([usual, urgent]), []
    for urgent.is_ready in (True, False, False, True, True):
        chosen.append(bandit.choose() is urgent)
        bandit.pay(10**9, 0)
    assert chosen == [True, False, False, True, True]


def test_a_solution_is_shared_only_once_it_is_handed_over():
    search = portfolio(lambda _: (3, 2, 5))
    seen = [(int(rows[0, 0]), search.shared.value) for rows, _ in search.solve()]
    assert [(value, known if known > 0 else None) for value, known in seen] == [(3, None), (5, 3)]
    assert search.shared.value == 5


def test_a_proof_waits_for_the_solution_of_another_thread():
    """A worker hears of a solution before the thread that found it has handed it over."""

    def finder(shared):
        assert eventually(lambda: shared.progress.exhausted)
        yield 7

    search = portfolio(prove, finder)
    for _ in search.solve():
        assert not search.progress.exhausted
    assert (search.shared.value, search.progress.exhausted) == (7, True)


def test_a_proof_does_not_wait_for_a_thread_in_the_background():
    released = Event()
    search = portfolio(prove, background=lambda _: released.wait(HANG_SECONDS) and ())
    assert (values(search), search.progress.exhausted) == ([], True)
    released.set()
    wait_for_lingering_threads()


def test_a_proof_does_not_count_if_its_solutions_were_dropped():
    """The GPU finishes just after the CPU's budget has ended the search."""
    released = Event()

    def gpu(shared):
        assert released.wait(HANG_SECONDS)
        yield 7
        prove(shared)

    search = portfolio(lambda _: (), background=gpu, nodes=9, budgeted=True)
    assert values(search) == []
    released.set()
    wait_for_lingering_threads()
    assert (search.shared.progress.exhausted, search.progress.exhausted) == (True, False)


def test_a_run_that_is_stopped_loses_no_solution_of_the_background():
    ended = Event()

    def gpu(_):
        assert ended.wait(HANG_SECONDS)
        yield 7

    (stop := Event()).set()
    assert values(portfolio(lambda _: ended.set(), background=gpu, stop=stop, budgeted=True)) == [7]


def test_an_error_in_one_thread_stops_the_others():
    search = portfolio(lambda _: 1 / 0, lambda shared: eventually(shared.stop.is_set) and ())
    with pytest.raises(ZeroDivisionError):
        values(search)
    assert not search.progress.exhausted


def test_a_proof_of_the_gpu_does_not_wait_for_a_busy_cpu():
    released = Event()

    def gpu(shared):
        yield 7
        prove(shared)
        shared.conclude()

    search = portfolio(lambda _: released.wait(HANG_SECONDS) and (), background=gpu)
    assert (values(search), search.progress.exhausted) == ([7], True)
    released.set()
    wait_for_lingering_threads()


def test_a_search_that_is_never_closed_lets_the_interpreter_exit(tmp_path):
    (model := tmp_path / "m.fzn").write_text(golomb(14))
    script = f"""import turbo_py
solutions = turbo_py.solve({str(model)!r}, engine="cpu", threads=2)
print(len(next(solutions)))"""
    run = run_command(sys.executable, "-c", script)
    assert (run.code, bool(run.stdout), run.stderr) == (0, True, "")


@pytest.mark.parametrize(("first_finds", "expected"), [(True, [1, 2]), (False, [])])
def test_a_late_thread_starts_at_a_solution_and_not_after_the_end(
    monkeypatch, first_finds, expected
):
    monkeypatch.setattr(parameters, "late_start_seconds", 10 * HANG_SECONDS)

    def first(shared):
        if first_finds:
            yield 1
            eventually(lambda: shared.value == 2)

    def lineups(shared):
        late = Thread([Scripted(lambda _: [2], shared)], starts_late=True)
        yield [Thread([Scripted(first, shared)]), late]

    problem = planned("var 0..99: x; solve maximize x;")
    assert values(Portfolio(SimpleNamespace(lineups=lineups), *problem, Limits())) == expected
