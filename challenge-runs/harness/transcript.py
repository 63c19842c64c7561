"""Reads a solver's output."""

import re
from dataclasses import dataclass, field
from itertools import groupby

_ENDINGS = {
    "==========": "complete",
    "=====UNSATISFIABLE=====": "unsatisfiable",
    "=====UNBOUNDED=====": "unbounded",
    "=====ERROR=====": "error",
}


@dataclass
class Transcript:
    #: The assignments of the last whole solution.
    solution: str | None = None
    solved_at: float = 0.0
    #: The time and the objective of each solution.
    improvements: list[tuple[float, int]] = field(default_factory=list)
    #: The same for each `objectiveBound` among the statistics.
    bounds: list[tuple[float, int]] = field(default_factory=list)
    ending: str = ""
    statistics: dict[str, str] = field(default_factory=dict)

    @property
    def objective(self) -> int | None:
        return self.improvements[-1][1] if self.improvements else None


def read_transcript(lines: list[tuple[float, str]], objective: str) -> Transcript:
    """`objective` is the name under which the objective is printed."""
    transcript = Transcript()
    pending: list[str] = []
    assignment = re.compile(rf"^{re.escape(objective)} = (-?\d+);", re.MULTILINE)
    for seconds, line in lines:
        if statistic := re.match(r"%%%mzn-stat:? (\w+)=(.*)", line):
            transcript.statistics[statistic[1]] = statistic[2].strip().strip('"')
            if statistic[1] == "objectiveBound" and re.fullmatch(r"-?\d+", statistic[2].strip()):
                transcript.bounds.append((seconds, int(statistic[2])))
        elif line.strip() == "-" * 10:
            transcript.solution, transcript.solved_at, pending = "".join(pending), seconds, []
            if value := assignment.search(transcript.solution):
                transcript.improvements.append((seconds, int(value[1])))
        elif line.startswith("====="):
            transcript.ending = _ENDINGS.get(line.strip(), "")
        elif not line.startswith("%"):
            pending.append(line)
    return transcript


def logged_bounds(errors: str, start: float) -> list[tuple[float, int]]:
    """Each new bound in turbo-py's -v log, which counts its seconds from `start`."""
    found = re.findall(r"^% +([\d.]+) s .*?\bbound (-?\d+) ", errors, re.MULTILINE)
    firsts = (next(same) for _, same in groupby(found, key=lambda entry: entry[1]))
    return [(start + float(seconds), int(bound)) for seconds, bound in firsts]
