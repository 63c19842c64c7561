"""What the stages have done, beside their rows: stages.json in the folder of the results."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from harness import HarnessError
from harness.results import provenance, replace_text

FILE = "stages.json"
PASSED, FAILED, NOT_SHOWN = "passed", "FAILED", "not shown"


@dataclass
class Stage:
    command: str
    #: The limit of a run. With the two lists, it is the plan of a stage that measures.
    seconds: float = 0.0
    solvers: list[str] = field(default_factory=list)
    instances: list[str] = field(default_factory=list)
    #: For `check`: the name of each step, its result as one of the three above, and the details.
    steps: list[list[str]] = field(default_factory=list)
    #: The seconds that it took. None while it runs.
    took: float | None = None
    #: Why it could not go on, other than for its time limit.
    error: str = ""


@dataclass
class Record:
    kit: str
    machine: dict[str, str]
    #: Those that the job may use.
    cores: int
    card: str = ""
    stages: dict[str, Stage] = field(default_factory=dict)

    @classmethod
    def open(cls, folder: Path, kit: str, cores: int) -> Self:
        """A folder may gain stages and runs, but only from one kit on one kind of machine."""
        machine = {name: fact for name, fact in provenance().items() if name != "command"}
        if not (folder / FILE).exists():
            return cls(kit, machine, cores)
        try:
            fields = json.loads((folder / FILE).read_text(encoding="utf-8"))
            stages = {name: Stage(**each) for name, each in fields["stages"].items()}
            record = cls(**fields | {"stages": stages})
        except (ValueError, TypeError, KeyError):
            raise HarnessError(f"cannot read {folder / FILE}: choose another --out") from None
        if (record.kit, record.machine["hardware"], record.cores) != (
            kit,
            machine["hardware"],
            cores,
        ):
            raise HarnessError(f"{folder} is of another kit or machine: choose another --out")
        return record

    def save(self, folder: Path) -> None:
        replace_text(folder / FILE, json.dumps(asdict(self), indent=1) + "\n")
