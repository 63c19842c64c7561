"""One thread's workers, making the attempts of its tactics."""

from collections.abc import Callable
from contextlib import ExitStack, closing

import numpy as np

from turbo_py.columns import Ints
from turbo_py.engines.cpu.attempt import Attempt, Outcome, Result, Role
from turbo_py.engines.cpu.portfolio.bandit import Bandit
from turbo_py.engines.cpu.portfolio.schedule import Portfolio
from turbo_py.engines.cpu.portfolio.tactics import UNIT, fixing
from turbo_py.engines.cpu.worker import Worker
from turbo_py.engines.incumbent import Rival
from turbo_py.engines.protocol import Batch, Batches

#: What an attempt costs in Python, in steps.
ATTEMPT_EFFORT = 3000


def run_tactics(
    start: Callable[[Role], Worker], portfolio: Portfolio, rival: Rival | None, number: int
) -> Batches:
    workers: dict[Role, Worker] = {}
    bandit, incumbent = Bandit(portfolio.tactics(number)), portfolio.incumbent

    def worker_for(role: Role) -> Worker:
        if role not in workers:
            workers[role] = stack.enter_context(closing(start(role)))
        return workers[role]

    def complete(solution: Ints) -> Ints:
        """Only the learners' own solutions have values for the variables of their encodings."""
        whole = portfolio.lowest.copy()
        whole[: len(solution)] = solution
        if len(solution) < len(whole):
            attempt = Attempt(Role.EXPLORER, UNIT, *fixing(np.arange(len(solution)), solution))
            worker_for(Role.EXPLORER).begin(attempt)
            for solutions in workers[Role.EXPLORER].slices():
                whole = solutions[-1].copy() if len(solutions) else whole
        return whole

    with ExitStack() as stack:
        while True:
            heard = rival.solution if rival else None
            if heard is not None and incumbent.value_of(heard) > incumbent.value:
                incumbent.offer(complete(heard))
            tactic = bandit.choose()
            attempt = tactic.attempt()
            worker = worker_for(attempt.role)
            report, solution, gain = worker.report, None, 0
            before = report.copy()
            worker.begin(attempt)
            for solutions in worker.slices():
                better = 0
                if len(solutions):
                    solution = complete(solutions[-1])
                    better = incumbent.offer(solution)
                gain += better
                yield Batch(solutions if better else solutions[:0], f"cpu {number}, {tactic.name}")
            if worker.finished:
                return
            incumbent.limit(int(report["ceiling"]))
            steps, probed = (
                int(report[name] - before[name]) for name in ("effort", "probed_bounds")
            )
            outcome, explored = Outcome(report["outcome"]), float(report["explored"])
            result = Result(outcome, solution, steps + ATTEMPT_EFFORT, probed, explored)
            tactic.learn(result)
            bandit.pay(result.effort, gain)
