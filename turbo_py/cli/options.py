"""The one table of options. It yields the command line, solver.msc and the reference page."""

import argparse
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from turbo_py.base.parameters import parameters
from turbo_py.base.settings import CPU_TECHNIQUES, ENGINES, MAX_THREADS, Settings
from turbo_py.base.version import __version__


class Option(NamedTuple):
    flag: str
    setting: str
    help: str
    #: Names the value, for an option that takes one.
    metavar: str = ""
    least: int = 0
    most: int = 2**63 - 1
    choices: tuple[str, ...] = ()
    #: For an option that takes some of these, with commas between them.
    members: tuple[str, ...] = ()
    #: For the IDE, where a longer text pushes the value out of sight.
    label: str = ""
    #: Whether its value may have a fraction.
    real: bool = False

    @property
    def standard(self) -> bool:
        """Whether MiniZinc knows it as one of its standard flags."""
        return len(self.flag) == 2

    @property
    def default(self) -> object:
        return getattr(Settings(), self.setting)


#: The choices of the CUDA engine that can be switched off. docs/gpu.md describes each.
CUDA_TECHNIQUES = (
    "trail",
    "ordering",
    "skipping",
    "entailment",
    "balancing",
    "neighbourhoods",
    "shared-store",
    "tuning",
    "walkers",
)
#: Without these, it runs Turbo's published scheme.
WITHOUT_FOR_TURBO = "trail", "ordering", "skipping", "entailment", "balancing"

OPTIONS = (
    Option("-a", "all_solutions", "Print every solution; when optimising, every improving one"),
    Option("-n", "solution_limit", "Stop after N solutions, printing each (0: no limit)", "N"),
    Option("-i", "intermediate", "When optimising, print every improving solution"),
    Option("-f", "free_search", "Free search: the solver may depart from the model's search"),
    Option("-s", "statistics", "Print statistics"),
    Option("-v", "verbose", "Log the engine, the stages and the progress on standard error"),
    Option(
        "-p", "threads", "Threads of the CPU engine (0: one for each core)", "N", most=MAX_THREADS
    ),
    Option("-r", "seed", "Seed of the random choices", "SEED", -(2**63), 2**64 - 1),
    Option("-t", "time_limit", "Time limit in milliseconds (0: none)", "MS"),
    Option(
        "--relGap",
        "rel_gap",
        "Stop once the bound is within this share of the objective",
        "SHARE",
        label="Relative gap",
        real=True,
    ),
    Option(
        "--absGap",
        "abs_gap",
        "Stop once the bound is within this distance of the objective",
        "GAP",
        label="Absolute gap",
        real=True,
    ),
    Option(
        "--target-objective",
        "target_objective",
        "Stop once the objective is at least this good",
        "VALUE",
        -(2**63),
        label="Target objective",
        real=True,
    ),
    Option(
        "--stall-time",
        "stall_time",
        "Stop after so many milliseconds without a better solution (0: never)",
        "MS",
        label="Stall time (ms)",
    ),
    Option(
        "--diverse",
        "diverse",
        "Print N solutions that are far apart",
        "N",
        most=10**6,
        label="Diverse solutions",
    ),
    Option(
        "--diverse-gap",
        "diverse_gap",
        "By which share those may be worse than the best",
        "SHARE",
        label="Diverse gap",
        real=True,
    ),
    Option(
        "--explain",
        "explain",
        "If there is no solution, name constraints that conflict",
        label="Explain",
    ),
    Option(
        "--engine",
        "engine",
        "Where to solve; auto takes the CPU, and a usable GPU beside it",
        choices=ENGINES,
        label="Engine",
    ),
    Option(
        "--no-learning",
        "no_learning",
        "Plain propagate-and-search, with no learning and no free search",
        label="No learning",
    ),
    Option(
        "--node-limit",
        "node_limit",
        "Stop after N search nodes (0: no limit)",
        "N",
        label="Node limit",
    ),
    Option(
        "--devices",
        "devices",
        "Cards of the CUDA engine (0: all)",
        "N",
        most=1024,
        label="Cards (0: all)",
    ),
    Option(
        "--blocks",
        "blocks",
        "Blocks of the CUDA engine (0: fill the card)",
        "N",
        most=65535,
        label="Blocks (0: auto)",
    ),
    Option(
        "--block-warps",
        "block_warps",
        "Warps in a block (0: by the model)",
        "N",
        most=8,
        label="Warps (0: auto)",
    ),
    Option(
        "--cuda-without",
        "cuda_without",
        f"Switch off some of the CUDA engine's {', '.join(CUDA_TECHNIQUES)}",
        "A,B",
        members=CUDA_TECHNIQUES,
        label="CUDA without",
    ),
    Option(
        "--cluster",
        "cluster",
        "Solve on a Ray cluster: HOST:PORT, auto or local",
        "ADDRESS",
        label="Ray cluster",
    ),
    Option(
        "--workers",
        "workers",
        "Workers on the cluster (0: fill it)",
        "N",
        most=10**6,
        label="Workers (0: all)",
    ),
)
#: This and --set are for the harness's ablations and tuning. They are no part of the public
#: surface.
_WITHOUT = Option("--without", "without", argparse.SUPPRESS, "A,B", members=CPU_TECHNIQUES)


def parse_arguments(arguments: Sequence[str] | None) -> tuple[str, Settings]:
    """The model's path and the settings. Exits with a usage message on a mistake."""
    parser = argparse.ArgumentParser(
        prog="fzn-turbo-py", description="Solve a FlatZinc model.", allow_abbrev=False
    )
    parser.add_argument(
        "model",
        metavar="model.fzn",
        help="A FlatZinc or FlatZinc-JSON file, or - for standard input",
    )
    parser.add_argument("--version", action="version", version=f"turbo-py {__version__}")
    for option in (*OPTIONS, _WITHOUT):
        how: dict[str, Any] = {"action": "store_true"}
        if option.choices:
            how = {"choices": option.choices}
        elif option.members:
            how = {"type": _list_within(option), "metavar": option.metavar}
        elif isinstance(option.default, str):
            how = {"metavar": option.metavar}
        elif option.real:
            how = {"type": _number_within(option), "metavar": option.metavar}
        elif option.metavar:
            how = {"type": _integer_within(option), "metavar": option.metavar}
        parser.add_argument(
            option.flag, dest=option.setting, default=option.default, help=option.help, **how
        )
    parser.add_argument("--set", type=_set_parameters, help=argparse.SUPPRESS)
    values = vars(parser.parse_args(arguments))
    del values["set"]
    return values.pop("model"), Settings(**values)


def _set_parameters(text: str) -> None:
    for name, _, value in (each.partition("=") for each in text.split(",")):
        try:
            setattr(parameters, name, float(value))
        except (ValueError, OverflowError) as error:
            raise argparse.ArgumentTypeError(str(error)) from None


def _require_within(option: Option, text: str, value: float) -> None:
    if not option.least <= value <= option.most:
        raise argparse.ArgumentTypeError(f"{text} is outside {option.least}..{option.most}")


def _integer_within(option: Option) -> Callable[[str], int]:
    def integer(text: str) -> int:
        _require_within(option, text, int(text))
        return int(text)

    return integer


def _number_within(option: Option) -> Callable[[str], float]:
    def number(text: str) -> float:
        _require_within(option, text, float(text))
        # A double would round a large integer.
        return int(text) if text.lstrip("-").isdecimal() else float(text)

    return number


def _list_within(option: Option) -> Callable[[str], tuple[str, ...]]:
    def members(text: str) -> tuple[str, ...]:
        names = tuple(text.replace(",", " ").split())
        for name in names:
            if name not in option.members:
                raise argparse.ArgumentTypeError(f"{name} is none of {', '.join(option.members)}")
        return names

    return members
