"""Runs every solver on every instance that the campaign's folder does not hold yet."""

import tempfile
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from tqdm import tqdm

from harness import HarnessError
from harness.instances import Instance
from harness.process import Finished, interrupted, run_limited
from harness.results import RESULTS, STATISTICS, Row, read_rows, write_rows
from harness.solvers import Driver, Solver, on_flatzinc
from harness.tasks import Task, last_words, prepare
from harness.transcript import Transcript, logged_bounds, read_transcript
from harness.verify import Checker, check_solution, contradiction

#: The most points of an objective's history that a row keeps.
MAX_IMPROVEMENTS = 30


@dataclass(frozen=True)
class Campaign:
    folder: Path
    driver: Driver
    solvers: list[Solver]
    checker: Checker
    seconds: float
    megabytes: float
    category: str = "FD"
    threads: int = 1
    flatten: bool = False
    fallback: Path | None = None
    file: str = RESULTS

    def run(
        self,
        instances: list[Instance],
        jobs: int = 1,
        remote: "Remote | None" = None,
        noted: Callable[[Row], None] | None = None,
    ) -> None:
        """`noted` hears of each row once it is saved, in place of the progress bar."""
        rows, lock = read_rows(self.folder, self.file), threading.Lock()
        done = {(row.instance, row.solver, row.seed) for row in rows}
        todo = {
            i: [s for s in self.solvers if (i.name, s.label, s.seed) not in done] for i in instances
        }
        total, left = len(instances) * len(self.solvers), sum(map(len, todo.values()))

        def record(row: Row) -> None:
            with lock:
                if not interrupted.is_set():
                    rows.append(row)
                    write_rows(self.folder, rows, self.file)
                    if noted:
                        noted(row)
                    bar.set_postfix_str(f"{row.instance[:30]} {row.solver}: {row.status}")
                    bar.update()

        def run_instance(instance: Instance) -> None:
            for row in self.rows(instance, todo[instance]):
                record(row)

        with (
            tqdm(total=total, initial=total - left, unit="run", disable=bool(noted)) as bar,
            ThreadPoolExecutor(jobs) as pool,
        ):
            try:
                if remote and left:
                    runs = [(i, solver) for i, solvers in todo.items() for solver in solvers]
                    remote(self, runs, record)
                else:
                    list(pool.map(run_instance, instances))
            except KeyboardInterrupt:
                interrupted.set()
                raise

    def rows(self, instance: Instance, solvers: list[Solver]) -> Iterator[Row]:
        with tempfile.TemporaryDirectory() as scratch:
            task, folder = None, Path(scratch)
            for solver in solvers:
                if interrupted.is_set():
                    return
                try:
                    task = task or prepare(
                        instance, self.driver, folder, self.flatten, self.fallback
                    )
                    row = self._run(task, solver, folder)
                except (HarnessError, OSError, ValueError) as error:
                    row = Row(instance.name, solver.label, "error", note=str(error))
                yield replace(row, seed=solver.seed)

    def cores(self, solver: Solver) -> int:
        """As the last -p among its flags says."""
        flags = [*solver.class_flags(self.category, self.threads), *solver.flags]
        counts = [count for flag, count in pairwise(flags) if flag == "-p" and count.isdecimal()]
        return (int(counts[-1]) or self.threads) if counts else 1

    def _run(self, task: Task, solver: Solver, scratch: Path) -> Row:
        flags = [*solver.class_flags(self.category, self.threads), *solver.flags]
        if task.flat:
            command = on_flatzinc(solver, task.method != "satisfy", self.seconds)
            command += [*(flag for flag in flags if flag != "--fzn-flags"), str(task.files[0])]
        else:
            command = [*self.driver.on_model(solver, task.files, self.seconds), *flags]
        finished = run_limited(command, self.seconds, self.megabytes, solver.environment)
        form = "flatzinc" if task.flat else "model"
        flattened = any("flatTime" in line for _, line in finished.lines)
        if not task.flat and not flattened and "type error" in finished.errors:
            # The model compiles with the standard library, so the solver's own is at fault.
            form, command = "model-std", [*command, "-G", "std"]
            finished = run_limited(command, self.seconds, self.megabytes, solver.environment)
        answer = read_transcript(finished.lines, task.objective)
        status = _status(task, answer, finished)
        verdict = contradiction(task, status, answer.objective)
        if answer.solution is not None and not verdict:
            verdict = check_solution(task, answer, self.checker, self.driver, scratch)

        def statistic(name: str) -> float | None:
            return float(answer.statistics[name]) if name in answer.statistics else None

        bounds = logged_bounds(finished.errors, statistic("flatTime") or 0) + answer.bounds
        crashed = finished.code != 0 and not finished.killed_for
        return Row(
            task.instance.name,
            solver.label,
            status,
            task.method,
            form,
            answer.objective,
            verdict,
            round(finished.seconds, 3),
            statistic("flatTime"),
            statistic("initTime"),
            statistic("solveTime"),
            None if (nodes := statistic("nodes")) is None else int(nodes),
            round(finished.megabytes, 1) or None,
            _thinned(answer.improvements),
            (last_words(finished.errors) or f"exit code {finished.code}") if crashed else "",
            bounds=_thinned(sorted(bounds)),
            statistics=" ".join(
                f"{name}={answer.statistics[name].replace(' ', '_')}"
                for name in STATISTICS
                if name in answer.statistics
            ),
        )


#: Makes a campaign's runs elsewhere, and records the row of each.
Remote = Callable[[Campaign, list[tuple[Instance, Solver]], Callable[[Row], None]], None]


def _thinned(history: list[tuple[float, int]]) -> str:
    """The integrals need to know when a value came. So the first and the last stay, and the others
    go that stood for the shortest time."""
    times = [seconds for seconds, _ in history]
    lasting = sorted(range(1, len(history) - 1), key=lambda n: times[n] - times[n + 1])
    dropped = set(lasting[MAX_IMPROVEMENTS - 2 :])
    return " ".join(
        f"{at:.2f}:{value}" for n, (at, value) in enumerate(history) if n not in dropped
    )


def _status(task: Task, answer: Transcript, finished: Finished) -> str:
    if answer.ending in ("unsatisfiable", "unbounded"):
        return answer.ending
    if answer.solution is not None:
        return "optimal" if answer.ending == "complete" and task.method != "satisfy" else "solved"
    if finished.killed_for:
        return "memory" if finished.killed_for == "memory" else "unknown"
    return "error" if finished.code or answer.ending == "error" else "unknown"
