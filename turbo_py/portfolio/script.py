"""A subsolver that is written as one long sequence of tasks, each of which depends on the last."""

from abc import abstractmethod
from collections.abc import Generator

from turbo_py.backends.cpu.tasks import Task
from turbo_py.backends.cpu.worker import Outcome, Worker
from turbo_py.backends.results import Batches
from turbo_py.base.parameters import parameters
from turbo_py.portfolio.subsolver import Subsolver
from turbo_py.portfolio.workers import Result, Workers

#: It yields a task and is sent the result. With None, it only lets its turn end.
Tasks = Generator[Task | None, Result, None]


class Script(Subsolver):
    """It sets itself up in its first turn, and imports there what a short run should not pay
    for."""

    def __init__(self, weight: float, workers: Workers, delay: float) -> None:
        super().__init__(weight)
        self._workers, self._shared, self._compiled = workers, workers.shared, workers.compiled
        #: Its own, once it has made one.
        self._worker: Worker | None = None
        self._delay, self._tasks = delay, self.tasks()
        self._result: Result | None = None
        self._has_ended, self._idle = False, 0

    @abstractmethod
    def tasks(self) -> Tasks:
        """It adds the ticks that it spends in Python to `ticks`."""

    @abstractmethod
    def boost_after(self, idle: int) -> float:
        """After so many ticks without a solution or a better bound."""

    @property
    def is_ready(self) -> bool:
        return not self._has_ended

    @property
    def delay(self) -> float:
        return 0 if self._result else self._delay

    @property
    def boost(self) -> float:
        return self.boost_after(self._idle) if self._result else 1

    def turn(self) -> Batches:
        end = self.ticks + parameters.turn_ticks
        while self.ticks <= end and not self._has_ended:
            before = self.ticks
            if (task := self._next_task()) is None:
                self.ticks += parameters.task_ticks
                result = Result(Outcome.OUT_OF_CONFLICTS)
            else:
                result = yield from self._workers.run(self, task, self._worker)
            ticks = self.ticks - before
            self._result = result._replace(spent=result.spent._replace(ticks=ticks))
            succeeded = result.tightened or result.solution is not None
            self._idle = self._idle // 2 if succeeded else self._idle + ticks

    def close(self) -> None:
        self._tasks.close()

    def _next_task(self) -> Task | None:
        try:
            return self._tasks.send(self._result) if self._result else next(self._tasks)
        except StopIteration:
            self._has_ended = True
            return None
