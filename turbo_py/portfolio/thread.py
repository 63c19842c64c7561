"""One thread's workers, making the attempts of its tactics."""

from collections.abc import Callable, Collection, Generator

import numpy as np

from turbo_py.backends.cpu.tasks import Attempt, Outcome, Result, Role
from turbo_py.backends.cpu.worker import Worker
from turbo_py.backends.incumbent import Incumbent, Rival
from turbo_py.backends.protocol import Batch, Batches
from turbo_py.base.columns import Ints
from turbo_py.portfolio.bandit import BONUS, Bandit
from turbo_py.portfolio.tactics import UNIT, Tactic, fixing

#: What an attempt costs in Python, in ticks.
ATTEMPT_TICKS = 3000


class TacticThread:
    def __init__(
        self,
        name: str,
        worker_for: Callable[[Role], Worker],
        incumbent: Incumbent,
        lowest: Ints,
        without: Collection[str],
    ) -> None:
        """`lowest` has the least value of each variable that the tactics need in a solution."""
        self._name, self._worker_for = name, worker_for
        self._incumbent, self._lowest = incumbent, lowest
        self._bonus = 0 if "bandit" in without else BONUS
        self._large_steps = "large-steps" not in without

    def run(self, tactics: list[Tactic], rival: Rival | None) -> Batches:
        bandit, incumbent = Bandit(tactics, self._bonus), self._incumbent
        while True:
            heard = rival.solution if rival else None
            if heard is not None and incumbent.value_of(heard) > incumbent.value:
                incumbent.offer(self._complete(heard))
            tactic, ticks, gain = bandit.choose(), 0, 0
            while ticks <= tactic.turn and (not ticks or tactic.ready):
                result, better = yield from self._attempt(tactic)
                if result is None:
                    return
                tactic.learn(result)
                ticks, gain = ticks + result.ticks, gain + better
            bandit.pay(ticks, gain)

    def _attempt(self, tactic: Tactic) -> Generator[Batch, None, tuple[Result | None, int]]:
        """No result if the search is over. Also by how much the best solution has improved."""
        attempt, name = tactic.attempt(), f"{self._name}, {tactic.name}"
        worker, solution, gain = self._worker_for(attempt.role), None, 0
        report = worker.report
        ticks, probed, failures = report["ticks"], report["probed_bounds"], report["failures"]
        glue = report["glue"]
        worker.begin(attempt if self._large_steps else attempt._replace(large_steps=False))
        for solutions in worker.slices():
            better = 0
            if len(solutions):
                solution = self._complete(solutions[-1])
                better = self._incumbent.offer(solution)
            gain += better
            yield Batch(solutions if better else solutions[:0], name)
        tightened = self._incumbent.limit(int(report["dual_bound"]), name)
        if worker.finished:
            return None, gain
        result = Result(
            Outcome(report["outcome"]),
            solution,
            int(report["ticks"] - ticks) + ATTEMPT_TICKS + tactic.ticks,
            int(report["probed_bounds"] - probed),
            float(report["explored"]),
            worker.store,
            int(report["depth"]),
            int(report["failures"] - failures),
            int(report["cutoff"]),
            tightened,
            bool(report["poor_clauses"]),
            int(report["probed_literals"]),
            int(report["implied_bounds"]),
            int(report["glue"] - glue),
        )
        return result, gain

    def _complete(self, solution: Ints) -> Ints:
        """Only the learners' own solutions have values for the variables of their encodings."""
        if len(solution) >= len(self._lowest):
            return solution.copy()
        whole = np.append(solution, self._lowest[len(solution) :])
        lns_worker = self._worker_for(Role.LNS)
        attempt = Attempt(Role.LNS, UNIT, *fixing(np.arange(len(solution)), solution))
        lns_worker.begin(attempt)
        for solutions in lns_worker.slices():
            whole = solutions[-1].copy() if len(solutions) else whole
        return whole
