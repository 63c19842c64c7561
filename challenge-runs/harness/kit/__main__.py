"""Runs the stages, each in a process of its own, so that none can hang or spoil the next."""

import json
import multiprocessing
import os
import re
import shlex
import signal
import sys
import threading
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from harness import HarnessError, kernel
from harness.campaign import Campaign
from harness.card import MEGABYTES, ready_card
from harness.documents import outcome
from harness.instances import Instance, listed
from harness.kit import MANIFEST, check, report, walkers
from harness.kit.options import parse_options
from harness.kit.plans import cores, plan
from harness.kit.record import Record, Stage
from harness.kit.selection import REFERENCE
from harness.process import interrupted
from harness.results import Row
from harness.solvers import Driver, flatzinc_solver
from harness.verify import Checker

KIT = Path(__file__).resolve().parents[2]
#: Before a stage's limit, when its runs are ended, and when its process is killed.
WIND_UP_SECONDS, KILL_SECONDS = 5, 1
#: For completing one solution.
CHECK_SECONDS = 10


class Runner:
    def __init__(self, kit: Path, options: Namespace, command: str) -> None:
        self._kit, self._options, self._command = kit, options, command
        self._out: Path = options.out
        self._manifest = json.loads((kit / MANIFEST).read_text(encoding="utf-8"))
        self._instances = list(listed(kit / "instances" / REFERENCE))
        self._peers = [flatzinc_solver(each) for each in options.peer]
        labels = [each.label for each in (*kernel.HEADLINE, *kernel.SWITCHES, *self._peers)]
        if len(set(labels)) < len(labels):
            raise HarnessError("two solvers have the same label: write --peer 'LABEL: COMMAND'")
        try:
            self._pattern = re.compile(options.match)
        except re.error as error:
            raise HarnessError(f"--match is no pattern: {error}") from None
        self._out.mkdir(parents=True, exist_ok=True)
        self._record = self._reread()

    def run(self, started: float) -> int:
        """The first stage's time counts from `started`."""
        for name in dict.fromkeys(self._options.stages):
            print(f"== {name}", flush=True)
            self._supervise(name, started)
            started = time.monotonic()
        written = self._report()
        print(f"\n{written.summary()}\nReport: {self._out / report.FILE}")
        return 1 if written.faults() else 0

    def _supervise(self, name: str, started: float) -> None:
        limit = started + 60 * self._options.minutes
        earlier = self._record.stages.get(name, Stage(""))
        self._record.stages[name] = Stage(self._command, earlier.seconds, earlier.solvers)
        self._save()
        process = multiprocessing.get_context("fork").Process(
            target=self._attempt, args=(name, limit - WIND_UP_SECONDS)
        )
        process.start()
        try:
            process.join(max(limit - KILL_SECONDS - time.monotonic(), 0))
        except KeyboardInterrupt:
            process.terminate()
            process.join(WIND_UP_SECONDS)
            raise
        finally:
            code = process.exitcode
            process.kill()
            self._record = self._reread()
            stage = self._record.stages[name]
            stage.took = time.monotonic() - started
            if code != 0 and not stage.error:
                stage.error = "it hung" if code is None else f"it ended with code {code}"
            self._save()

    def _attempt(self, name: str, deadline: float) -> None:
        """In the stage's own process."""
        stage = self._record.stages[name]
        # Its runs then end by themselves, and leave no process behind.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, partial(_interrupt, stage))
        try:
            if name != "threads":
                self._note_card(ready_card(deadline - time.monotonic()))
            if name == "check":
                self._check(stage, deadline)
            else:
                self._measure(name, stage, deadline)
        except (HarnessError, OSError) as error:
            stage.error = stage.error or str(error)
        self._save()

    def _note_card(self, card: str) -> None:
        if self._record.card not in ("", card):
            raise HarnessError(f"{self._out} is of another card: choose another --out")
        self._record.card = card

    def _check(self, stage: Stage, deadline: float) -> None:
        with (self._out / check.LOG).open("w", encoding="utf-8") as file:
            log = partial(print, end="", file=file, flush=True)
            for step in check.check(self._kit, self._manifest["tests"], deadline, log):
                stage.steps.append(list(step))
                self._save()
                print(": ".join(step), flush=True)

    def _measure(self, name: str, stage: Stage, deadline: float) -> None:
        """It goes on from the runs that the folder has."""
        options, started = self._options, time.monotonic()
        if not self._instances:
            raise HarnessError("the kit has no instances: build it with INSTANCES=FOLDER")
        if not (chosen := [each for each in self._instances if self._pattern.search(each.name)]):
            raise HarnessError("no instance is left after --match")
        planned = plan(name, chosen, options.minutes, self._peers)
        seconds = options.seconds or planned.seconds
        if stage.seconds not in (0, seconds):
            raise HarnessError(
                f"{self._out} has runs of {stage.seconds:g} s: give that as --seconds,"
                " or choose another --out"
            )
        stage.seconds, stage.instances = seconds, [each.name for each in planned.instances]
        stage.solvers = list(dict.fromkeys([*stage.solvers, *planned.labels]))
        if name == "walkers":
            self._hold_contests(planned.instances, seconds, deadline)
        checker = Checker(kernel.CPU, max(CHECK_SECONDS, seconds))
        for solvers, ends in planned.parts:
            campaign = Campaign(
                self._out,
                Driver("minizinc"),
                solvers,
                checker,
                seconds,
                MEGABYTES,
                file=f"{name}.csv",
            )
            self._save()
            with _interrupted_at(started + ends * (deadline - started)):
                campaign.run(planned.instances, noted=self._note_row)
            if stage.error:
                return
            interrupted.clear()

    def _hold_contests(self, instances: list[Instance], seconds: float, deadline: float) -> None:
        with _interrupted_at(deadline):
            try:
                for line in walkers.hold_contests(self._out, instances, seconds):
                    self._save()
                    print(line, flush=True)
            except HarnessError:
                if not interrupted.is_set():
                    raise

    def _note_row(self, row: Row) -> None:
        self._save()
        print(f"{row.instance}, {row.solver}: {outcome(row)} {row.verdict}{row.note}", flush=True)

    def _reread(self) -> Record:
        return Record.open(self._out, self._manifest["id"], cores())

    def _report(self) -> report.Report:
        return report.Report(self._out, self._record, self._instances)

    def _save(self) -> None:
        self._record.save(self._out)
        self._report().write()


def _interrupt(stage: Stage, *_: object) -> None:
    stage.error = "it was interrupted"
    interrupted.set()


@contextmanager
def _interrupted_at(moment: float) -> Iterator[None]:
    timer = threading.Timer(moment - time.monotonic(), interrupted.set)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()


def main(arguments: list[str], kit: Path = KIT) -> int:
    started = float(os.environ.get("CARD_KIT_STARTED") or time.monotonic())
    options = parse_options(arguments)
    try:
        return Runner(kit, options, shlex.join(["run", *map(_short, arguments)])).run(started)
    except (HarnessError, OSError) as error:
        print(f"run: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Interrupted. The same command goes on from here.", file=sys.stderr)
        return 130


def _short(word: str) -> str:
    """Results get published: no folders."""
    return re.sub(r"(?<![\w.])/\S*/", "", word)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.exit(main(sys.argv[1:]))
