"""What each stage that measures runs. Each is a campaign of the harness, which its time limit may
cut short, so the runs that matter most come first."""

import os
from typing import NamedTuple

from harness.instances import Instance
from harness.kernel import HEADLINE, SWITCHES
from harness.kit.options import MINUTES
from harness.kit.selection import in_rounds
from harness.solvers import Solver, turbo_py

#: So many instances are solved, each with an equal share of the stage.
SOLVED_INSTANCES = 24
#: What a run takes beyond its limit, for unpacking the instance and checking the solution.
OVERHEAD_SECONDS = 3
#: The limit of a run in a stage of full length. A shorter stage has less, down to the least.
SPEED_SECONDS, FREE_SEARCH_SECONDS, WALK_SECONDS, LEAST_SECONDS = 5, 8, 5, 2
THREADS = 1, 2, 4, 8, 16
WITH_CARD, WITHOUT_CARD = "with the card", "CPU alone"


class Part(NamedTuple):
    solvers: list[Solver]
    #: The share of the stage's time by which it must have ended.
    ends: float = 1


class Plan(NamedTuple):
    #: The limit of a run.
    seconds: float
    instances: list[Instance]
    parts: list[Part]

    @property
    def labels(self) -> list[str]:
        return [solver.label for part in self.parts for solver in part.solvers]


def plan(stage: str, instances: list[Instance], minutes: float, peers: list[Solver]) -> Plan:
    def scaled(seconds: float) -> float:
        return max(seconds * minutes / MINUTES, LEAST_SECONDS)

    if stage == "solve":
        chosen = instances[:SOLVED_INSTANCES]
        seconds = max(60 * minutes // len(chosen) - OVERHEAD_SECONDS, LEAST_SECONDS)
        return Plan(seconds, chosen, [Part([turbo_py("cuda", "--engine", "cuda")])])
    if stage == "speed":
        parts = [Part([*HEADLINE, *peers], ends=0.45), Part(SWITCHES)]
        return Plan(scaled(SPEED_SECONDS), instances, parts)

    # The CPU solves the easiest at once. The quick set is neither that easy nor out of reach.
    quick = in_rounds([each for each in instances if each.quick])
    instances = quick + [each for each in instances if not each.quick]
    if stage == "walkers":
        # One that is proved says little of a local search.
        unproved = sorted(in_rounds(instances), key=lambda each: each.status == "optimal")
        return Plan(
            scaled(WALK_SECONDS), [each for each in unproved if each.objective is not None], []
        )
    if stage == "worth":
        solvers = [
            _free_search(count, name, *flags)
            for count in sorted({1, 8, cores()})
            for name, flags in ((WITH_CARD, ()), (WITHOUT_CARD, ("--engine", "cpu")))
        ]
    else:
        solvers = [_free_search(count, WITHOUT_CARD, "--engine", "cpu") for count in THREADS]
    return Plan(scaled(FREE_SEARCH_SECONDS), instances, [Part(solvers)])


def cores() -> int:
    """Those that this job may use."""
    return len(os.sched_getaffinity(0))


def label(threads: int, name: str) -> str:
    return f"-p {threads}, {name}"


def threads_of(label: str) -> int:
    return int(label.split()[1].rstrip(","))


def _free_search(threads: int, name: str, *flags: str) -> Solver:
    return turbo_py(label(threads, name), "-f", "-p", str(threads), *flags)
