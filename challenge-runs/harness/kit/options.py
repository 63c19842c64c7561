"""The command line of the kit's `run`."""

from __future__ import annotations

import argparse
from pathlib import Path

STAGES = {
    "check": "the doctor's report, the CUDA tests on a full card, memcheck and racecheck",
    "solve": "real instances with --engine cuda, against their known answers",
    "speed": "the default beside Turbo's published scheme, each switch, and any peer",
    "walkers": "the card's local search against 1 and 8 threads': moves a second, time to a target",
    "worth": "the default with the card against --engine cpu, at 1, 8 and all threads",
    "threads": "the CPU engine on 1, 2, 4, 8 and 16 threads",
}
MINUTES = 8


def parse_options(arguments: list[str] | None = None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="run",
        description="Installs turbo-py from this kit, and runs the stages in the order given.",
        epilog="stages:\n" + "".join(f"  {name:9}{text}\n" for name, text in STAGES.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("stages", nargs="+", choices=STAGES, metavar="STAGE")
    add("--out", type=Path, required=True, metavar="DIR", help="The folder of the results")
    add("--minutes", type=_positive, default=MINUTES, help="The limit of a stage (default: 8)")
    add("--seconds", type=_positive, help="The limit of a run (default: by the stage's)")
    add("--match", default="", metavar="PATTERN", help="Only instances whose names match")
    add(
        "--peer",
        action="append",
        default=[],
        metavar="'[LABEL:] COMMAND'",
        help="For speed: another FlatZinc solver, which takes -a, -s and -t",
    )
    add("--environment", type=Path, metavar="DIR", help="Install there, and keep it")
    return parser.parse_args(arguments)


def _positive(text: str) -> float:
    if not 0 < float(text) < float("inf"):
        raise argparse.ArgumentTypeError(f"{text} is not a positive number")
    return float(text)
