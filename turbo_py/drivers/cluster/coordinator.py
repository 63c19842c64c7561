"""Keeps the account of one search on a cluster: which part of the tree is where.

The subproblems in stock and those of the workers always cover all that is not known to be done. A
worker reports in order, so a subproblem is done, or shrinks, only after its solutions have arrived.
"""

import time
from collections import Counter, deque
from typing import Any

from turbo_py.backends.results import Batch, Batches, Progress
from turbo_py.backends.subproblem import ROOT
from turbo_py.base.columns import INFINITY
from turbo_py.base.errors import ClusterError, Logger, SolverError
from turbo_py.base.parameters import parameters
from turbo_py.drivers.cluster.pool import FIRST_SECONDS, Worker, WorkerPool
from turbo_py.drivers.cluster.printed import Budget
from turbo_py.drivers.cluster.searcher import Abandoned, Donation, Done, Event, Job
from turbo_py.drivers.cluster.session import WAIT_SECONDS, gist
from turbo_py.drivers.cluster.subproblem import OpenSubproblem
from turbo_py.portfolio.shared_state import SharedState

#: If one worker's place is lost more often, the search itself is to blame.
MAX_LOSSES = 3


class Coordinator:
    def __init__(
        self, pool: WorkerPool, job: Job, shared: SharedState, log: Logger, warn: Logger
    ) -> None:
        """Takes the workers from any earlier search."""
        self._ray, self._pool, self._log, self._warn = pool.ray, pool, log, warn
        self._shared, self._portfolio, self._job = shared, job.portfolio, pool.ray.put(job)
        #: The subproblems that no worker has. The first is the next.
        self.stock = deque([OpenSubproblem(ROOT)])
        self._budget = Budget(job.strategy) if job.strategy.enumerates else None
        #: The incumbent's value when it last went into the object store, and the reference to it.
        self._value, self._incumbent = -INFINITY, None
        self._losses: Counter[int] = Counter()
        self._last_attended = self._last_event = time.monotonic()
        #: Of the subproblems that are done, and of lost workers.
        self._past = Progress()
        self._subproblems_done, self._proved = 0, False
        pool.cancel()
        for worker in pool.workers:
            if worker.ready:
                self._enlist(worker)

    @property
    def finished(self) -> bool:
        busy = any(worker.subproblem is not None for worker in self._pool.workers)
        return self._proved or not (self.stock or busy)

    @property
    def progress(self) -> Progress:
        workers = self._pool.workers
        total = Progress.total([self._past, *(worker.progress for worker in workers)])
        total.cut = self._past.cut and not self._proved
        total.details = {
            "workers": len(workers),
            "gpuWorkers": sum(worker.gpu for worker in workers),
            "lostWorkers": self._losses.total(),
            "subproblems": self._subproblems_done,
        }
        return total

    def step(self) -> Batches:
        """Gives out work, and takes the answers that come within a moment."""
        self._give_orders()
        waiting = {worker.call: worker for worker in self._pool.workers if worker.call is not None}
        answered, _ = self._ray.wait(list(waiting), timeout=WAIT_SECONDS)
        if answered:
            answered, _ = self._ray.wait(list(waiting), num_returns=len(waiting), timeout=0)
        if any(worker.ready for worker in self._pool.workers):
            self._last_attended = time.monotonic()
        elif time.monotonic() - self._last_attended > FIRST_SECONDS:
            raise ClusterError(f"every worker is lost, and none has come in {FIRST_SECONDS} s")
        for call in answered:
            worker = waiting[call]
            try:
                if worker.ready:
                    worker.call = None
                    events, worker.progress = self._ray.get(call)
                else:
                    self._welcome(worker, call)
                    continue
            except self._ray.exceptions.RayTaskError as error:
                raise ClusterError(f"worker {worker.number} failed: {gist(error)}") from None
            except self._ray.exceptions.RayError as error:
                self._lose(worker, error)
                continue
            for event in events:
                self._last_event = time.monotonic()
                yield from self._take(worker, event)

    def _welcome(self, worker: Worker, greeting: Any) -> None:
        if worker.replaces_another:
            self._ray.get(greeting)  # Its node may have gone too: that is one more loss.
        self._pool.check(greeting)
        worker.ready, worker.call = True, None
        self._enlist(worker)

    def _enlist(self, worker: Worker) -> None:
        worker.in_portfolio = worker.number in self._portfolio
        # An actor takes its calls in order.
        worker.actor.prepare.remote(self._job, gpu=worker.gpu)
        if worker.in_portfolio:
            worker.actor.search_freely.remote(worker.number)

    def _give_orders(self) -> None:
        searching = [w for w in self._pool.workers if w.ready and not w.in_portfolio]
        for worker in searching:
            if worker.subproblem is None and self.stock:
                worker.subproblem = self.stock.popleft()
                worker.subproblem.printed = self._budget.open() if self._budget else None
                worker.actor.search_subproblem.remote(worker.subproblem.path)
        idle = sum(worker.subproblem is None for worker in searching)
        spares = -(-(len(searching) - 1) // parameters.workers_per_spare)
        # Only a worker whose subproblem turns out hard is still there to answer. A short path is a
        # large subproblem, as a rule.
        givers = sorted(
            (len(w.subproblem.path), w.number) for w in searching if w.subproblem is not None
        )
        asked = {number for _, number in givers[: max(idle + spares - len(self.stock), 0)]}
        beat = min(
            max(
                parameters.beat_share * (time.monotonic() - self._last_event),
                parameters.least_beat_seconds,
            ),
            parameters.max_beat_seconds,
        )
        busy = [w for w in self._pool.workers if w.in_portfolio or w.subproblem is not None]
        beat = max(beat, len(busy) / parameters.max_beats_a_second)
        if self._shared.strategy.objective and self._shared.value > self._value:
            self._value, self._incumbent = self._shared.value, self._ray.put(self._shared.incumbent)
        for worker in busy:
            if worker.call is None:
                news = self._incumbent if worker.heard < self._value else None
                worker.heard = self._value
                worker.call = worker.actor.exchange.remote(news, worker.number in asked, beat)

    def _take(self, worker: Worker, event: Event) -> Batches:
        match event:
            case Batch(solutions, finder):
                fresh = worker.subproblem.fresh(solutions) if worker.subproblem else solutions
                yield Batch(fresh, f"worker {worker.number}, {finder}")
            case Donation(branch, narrows):
                assert worker.subproblem is not None
                # An enumeration also gives branches unasked. Depth first, they do not pile up.
                put = self.stock.appendleft if self._budget else self.stock.append
                put(worker.subproblem.give(branch, narrows))
            case Abandoned(cause):
                self._take_back(worker, f"the GPU of worker {worker.number} failed ({cause})")
                self._warn(
                    f"worker {worker.number}: its GPU failed, so its CPU carries on: {cause}"
                )
            case Done(progress):
                if not progress.exhausted:
                    raise ClusterError(f"worker {worker.number} has stopped without finishing")
                self._past = Progress.total([self._past, progress])
                worker.subproblem, worker.progress = None, Progress()
                self._proved |= worker.in_portfolio
                self._subproblems_done += 1
            case str(warning):
                self._warn(f"worker {worker.number}: {warning}")
            case MemoryError():
                raise ClusterError(f"worker {worker.number} is out of memory")
            case SolverError():
                raise type(event)(f"worker {worker.number}: {event}")
            case Exception():
                raise event

    def _lose(self, worker: Worker, error: Exception) -> None:
        self._losses[worker.number] += 1
        if self._losses[worker.number] > MAX_LOSSES:
            raise ClusterError(f"worker {worker.number} is lost again and again: {gist(error)}")
        self._take_back(worker, f"worker {worker.number} is lost")
        self._warn(f"worker {worker.number} is lost; its part of the search runs again")
        self._log(gist(error))
        self._pool.replace(worker)

    def _take_back(self, worker: Worker, cause: str) -> None:
        rest = worker.subproblem.rest() if worker.subproblem else []
        if rest is None:
            raise ClusterError(f"{cause}, after too many solutions to go on without repeats")
        self.stock.extendleft(rest)
        self._past = Progress.total([self._past, worker.progress])
        worker.subproblem, worker.progress = None, Progress()
