"""One thread's workers, making the attempts of its tactics."""

from collections.abc import Callable
from contextlib import ExitStack, closing

from turbo_py.columns import Ints
from turbo_py.engines.cpu.worker import Worker
from turbo_py.engines.protocol import Batches
from turbo_py.search.attempt import Outcome, Result, Role
from turbo_py.search.bandit import Bandit
from turbo_py.search.portfolio import Portfolio

_COUNTS = "propagations", "failures", "probed_bounds"


def run_crew(
    start: Callable[[Role], Worker],
    complete: Callable[[Ints], Ints],
    portfolio: Portfolio,
    number: int,
) -> Batches:
    """`complete` gives any worker's solution a value for each variable that a prover has."""
    workers: dict[Role, Worker] = {}
    bandit, incumbent = Bandit(portfolio.tactics(number)), portfolio.incumbent
    with ExitStack() as stack:
        while True:
            tactic = bandit.choose()
            attempt = tactic.attempt()
            if attempt.role not in workers:
                workers[attempt.role] = stack.enter_context(closing(start(attempt.role)))
            worker = workers[attempt.role]
            report, solution, gain = worker.report, None, 0
            before = [int(report[name]) for name in _COUNTS]
            worker.begin(attempt)
            for solutions in worker.slices():
                better = 0
                if len(solutions):
                    solution = complete(solutions[-1].copy())
                    better = incumbent.offer(solution)
                gain += better
                yield solutions if better else solutions[:0]
            if worker.finished:
                return
            incumbent.limit(int(report["ceiling"]))
            spent = (int(report[name]) - old for name, old in zip(_COUNTS, before, strict=True))
            result = Result(Outcome(report["outcome"]), solution, *spent, float(report["explored"]))
            tactic.learn(result)
            bandit.pay(tactic.effort(result), gain)
            _note(tactic, result, gain)


import collections
import os
import sys
import time

_S = collections.defaultdict(lambda: [0, 0, 0.0, 0])
_T = [time.time(), time.time(), time.time()]


def _note(tactic, result, gain):
    if "STATS" not in os.environ:
        return
    s = _S[tactic.name]
    now = time.time()
    s[0] += 1
    s[1] += (gain > 0) * (now - _T[2])
    s[2] += now - _T[0]
    s[3] += tactic.effort(result)
    _T[0] = now
    if now - _T[1] > float(os.environ["STATS"]):
        _T[1] = now
        import json

        print(
            "STATS",
            json.dumps({k: [round(x, 3) for x in v] for k, v in _S.items()}),
            file=sys.stderr,
        )
