"""One thread's workers, making the attempts of its tactics."""

from collections.abc import Callable
from contextlib import ExitStack, closing

from turbo_py.columns import Ints
from turbo_py.engines.cpu.attempt import Outcome, Result, Role
from turbo_py.engines.cpu.portfolio.bandit import Bandit
from turbo_py.engines.cpu.portfolio.schedule import Portfolio
from turbo_py.engines.cpu.worker import Worker
from turbo_py.engines.incumbent import Incumbent
from turbo_py.engines.lower import with_zero
from turbo_py.engines.protocol import Batch, Batches

#: What an attempt costs in Python, in steps.
ATTEMPT_EFFORT = 3000


def run_tactics(
    start: Callable[[Role], Worker],
    complete: Callable[[Ints], Ints],
    portfolio: Portfolio,
    rival: Incumbent | None,
    number: int,
) -> Batches:
    """`complete` gives any worker's solution a value for each variable that a prover has."""
    workers: dict[Role, Worker] = {}
    bandit, incumbent = Bandit(portfolio.tactics(number)), portfolio.incumbent
    with ExitStack() as stack:
        while True:
            heard = rival.solution if rival else None
            if heard is not None and incumbent.value_of(heard) > incumbent.value:
                incumbent.offer(complete(with_zero(heard)))
            tactic = bandit.choose()
            attempt = tactic.attempt()
            if attempt.role not in workers:
                workers[attempt.role] = stack.enter_context(closing(start(attempt.role)))
            worker = workers[attempt.role]
            report, solution, gain = worker.report, None, 0
            before = report.copy()
            worker.begin(attempt)
            for solutions in worker.slices():
                better = 0
                if len(solutions):
                    solution = complete(solutions[-1].copy())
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
