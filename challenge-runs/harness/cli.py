"""The harness's command line."""

import argparse
import os
import re
import shlex
import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from harness import HarnessError
from harness.ablation import variants
from harness.baselines import write_baselines
from harness.campaign import Campaign
from harness.cluster import Cluster, run_on_cluster
from harness.continuous import write_continuous
from harness.endurance import write_endurance
from harness.entrants import FILE as ENTRANTS
from harness.gil import write_gil
from harness.instances import Instance, find_instances
from harness.kernel import Budget, write_kernel
from harness.kit.build import build_kit
from harness.parts import write_parts
from harness.report import write_report
from harness.results import open_campaign
from harness.scaling import write_scaling
from harness.sizes import write_sizes
from harness.solvers import CLASSES, Driver
from harness.traffic import write_traffic
from harness.verify import Checker
from harness.walker_traffic import write_walker_traffic
from turbo_py.base.settings import CPU_TECHNIQUES

CHECKOUT = Path(__file__).resolve().parents[2]


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    # Lets MiniZinc find this checkout's solver, and any solver installed beside it.
    for name, folder in (
        ("MZN_SOLVER_PATH", CHECKOUT),
        ("PATH", Path(sys.executable).parent),
    ):
        os.environ[name] = os.pathsep.join(filter(None, (str(folder), os.environ.get(name))))
    try:
        return int(options.action(options))
    except (HarnessError, OSError) as error:
        print(f"challenge-runs: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Interrupted. The same command resumes a campaign.", file=sys.stderr)
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="challenge-runs", description="Benchmarks of turbo-py.")
    commands = parser.add_subparsers(required=True, metavar="command")
    run = commands.add_parser("run", help="Run solvers over instances, check them and report")
    report = commands.add_parser("report", help="Write a campaign's report again")
    sizes = commands.add_parser("sizes", help="Measure network growth on FlatZinc files")
    scaling = commands.add_parser("scaling", help="Measure the front end on hard shapes")
    endurance = commands.add_parser("endurance", help="Follow memory and pace over long runs")
    endurance.add_argument("--seconds", type=float, default=1200, help="Of each (default: 1200)")
    gil = commands.add_parser("gil", help="Measure Python's share of the search threads' time")
    gil.add_argument("--threads", type=int, default=8, help="Of each run (default: 8)")
    gil.add_argument("--seconds", type=float, default=20, help="Of each run (default: 20)")
    kernel = commands.add_parser("kernel", help="Compare the choices of the CUDA engine")
    traffic = commands.add_parser("traffic", help="Count the CUDA engine's global accesses")
    traffic.add_argument("--nodes", type=int, default=300, help="Of each run (default: 300)")
    moves = commands.add_parser("moves", help="Count what a move of the GPU's walkers takes")
    moves.add_argument("--moves", type=int, default=20_000, help="Of each run (default: 20000)")
    parts = commands.add_parser("parts", help="Measure the cost of a subproblem on a cluster")
    parts.add_argument("--cluster", metavar="ADDRESS", default="local", help="As for run")
    floats = commands.add_parser("continuous", help="Time models with continuous variables")
    floats.add_argument("models", type=Path, nargs="+", help="Files that hold their own data")
    floats.add_argument("-s", "--solver", action="append", required=True, help="As for run")
    floats.add_argument("--seconds", type=float, default=60, help="Of a run (default: 60)")
    kit = commands.add_parser("kit", help="Build a kit that tests a card without a network")
    kit.add_argument("instances", type=Path, nargs="?", help="A folder that holds FlatZinc")
    kit.add_argument("--python", default="3.12", help="The node's: a version (3.12) or a command")
    actions = {
        kit: _kit,
        floats: _continuous,
        run: _run,
        report: _report,
        sizes: _sizes,
        scaling: _scaling,
        endurance: _endurance,
        gil: _gil,
        kernel: _kernel,
        traffic: _traffic,
        moves: _moves,
        parts: _parts,
    }
    for command, action in actions.items():
        command.add_argument("--out", type=Path, required=True, help="The folder of the results")
        command.set_defaults(action=action)
    for command in (run, sizes, endurance, gil, kernel, traffic, moves, parts):
        add = command.add_argument
        add("instances", type=Path, nargs="+", help="Folders of problems, or FlatZinc files")
        add("--reference", type=Path, help="A reference.csv for instances that have none")
        add("--quick", action="store_true", help="Only those that the reference marks as quick")
        add("--match", type=re.compile, default="", help="Only names that match this pattern")
        add("--one-each", action="store_true", help="Only the first that is left of each problem")
    add = run.add_argument
    add("-s", "--solver", action="append", required=True, help=Driver.solver.__doc__)
    add("--class", dest="category", choices=CLASSES, default="FD", help="The Challenge's class")
    add("--threads", type=int, default=os.cpu_count(), help="For the class PAR")
    add("--seconds", type=float, default=20, help="The time limit of a run (default: 20)")
    add("--megabytes", type=float, default=8000, help="The memory limit of a run (default: 8000)")
    add("--seeds", type=int, default=1, help="Runs of each solver on each instance (default: 1)")
    add("--ablate", metavar="A,B", help="Measure what each of these techniques of turbo-py adds")
    add("--same-flatzinc", action="store_true", help="Flatten once, with the standard library")
    add("--fallback", type=Path, help="A folder of FlatZinc for models that do not compile")
    add("--cluster", metavar="ADDRESS", help="Run on a Ray cluster: HOST:PORT, auto or local")
    add("--gpus", type=float, default=0, help="GPUs to reserve for each run on the cluster")
    report.add_argument(
        "--entrants", type=Path, action="append", default=[], help=f"An {ENTRANTS} to compare with"
    )
    run.set_defaults(entrants=[])
    for command in (run, report):
        command.add_argument(
            "--baselines", type=Path, help="A CSV file of objectives to compare with"
        )
    add = kernel.add_argument
    add("--choices", type=re.compile, default="", help="Only choices that match this pattern")
    add("--seconds", type=float, default=10, help="The time limit of a run (default: 10)")
    add("--nodes", type=int, default=0, help="The node limit of a run (default: none)")
    for command in (run, endurance, kernel):
        add = command.add_argument
        add(
            "--jobs", type=int, default=1, help="Instances at a time; above 1, times are less exact"
        )
        add("--minizinc", default="minizinc", help="The driver's command")
    scaling.add_argument("--shrink", type=int, default=1, help="Divide the sizes by this")
    return parser


def _chosen(options: argparse.Namespace) -> list[Instance]:
    found = find_instances(options.instances, options.reference)
    chosen = [i for i in found if options.match.search(i.name) and (i.quick or not options.quick)]
    if not chosen:
        raise HarnessError("no instance is left after --quick and --match")
    if options.one_each:
        first: dict[str, Instance] = {}
        for each in chosen:
            first.setdefault(each.problem, each)
        return list(first.values())
    return chosen


def _run(options: argparse.Namespace) -> int:
    if min(options.seconds, options.megabytes, options.jobs, options.threads, options.seeds) <= 0:
        raise HarnessError("--seconds, --megabytes, --jobs, --threads and --seeds must be positive")
    driver, instances = Driver(options.minizinc), _chosen(options)
    solvers = [driver.solver(description) for description in options.solver]
    if len({solver.label for solver in solvers}) < len(solvers):
        raise HarnessError("two solvers have the same label")
    if techniques := list(dict.fromkeys(options.ablate.split(",") if options.ablate else ())):
        if len(solvers) > 1:
            raise HarnessError("--ablate takes one solver")
        if unknown := [name for name in techniques if name not in CPU_TECHNIQUES]:
            raise HarnessError(f"'{unknown[0]}' is none of {', '.join(CPU_TECHNIQUES)}")
        solvers = variants(solvers[0], techniques)
    campaign = Campaign(
        folder=options.out,
        driver=driver,
        solvers=[replace(each, seed=seed) for seed in range(options.seeds) for each in solvers],
        checker=Checker(driver.solver("gecode")),
        category=options.category,
        threads=options.threads,
        seconds=options.seconds,
        megabytes=options.megabytes,
        flatten=options.same_flatzinc,
        fallback=options.fallback,
    )
    settings = {
        "class": campaign.category,
        "threads": campaign.threads if campaign.category == "PAR" else 1,
        "seconds": campaign.seconds,
        "megabytes": campaign.megabytes,
        "same_flatzinc": campaign.flatten,
        "minizinc": driver.version,
    } | ({"ablate": techniques} if techniques else {})
    versions = {s.label: shlex.join([s.name, s.version, *s.flags]) for s in solvers}
    entrants = [path / ENTRANTS for path in options.instances if (path / ENTRANTS).is_file()]
    open_campaign(options.out, settings, versions, entrants)
    cluster = Cluster(options.cluster, max(options.gpus, 0))
    remote = partial(run_on_cluster, cluster) if options.cluster else None
    campaign.run(instances, options.jobs, remote)
    return _report(options)


def _report(options: argparse.Namespace) -> int:
    summary, wrong = write_report(options.out, options.entrants)
    if options.baselines:
        summary += "\n" + write_baselines(options.out, options.baselines)
    print(summary, *wrong, f"Report: {options.out / 'report.md'}", sep="\n")
    return 1 if wrong else 0


def _flat(options: argparse.Namespace) -> list[Instance]:
    instances = _chosen(options)
    if not all(instance.flat for instance in instances):
        raise HarnessError("this command takes FlatZinc files")
    return instances


def _sizes(options: argparse.Namespace) -> int:
    print(write_sizes(_flat(options), options.out))
    return 0


def _kit(options: argparse.Namespace) -> int:
    print(build_kit(CHECKOUT, options.instances, options.python, options.out))
    return 0


def _parts(options: argparse.Namespace) -> int:
    print(write_parts(_flat(options), options.cluster, options.out))
    return 0


def _scaling(options: argparse.Namespace) -> int:
    print(write_scaling(options.out, max(options.shrink, 1)))
    return 0


def _endurance(options: argparse.Namespace) -> int:
    if min(options.seconds, options.jobs) <= 0:
        raise HarnessError("--seconds and --jobs must be positive")
    driver, instances = Driver(options.minizinc), _chosen(options)
    print(write_endurance(instances, options.seconds, options.jobs, driver, options.out))
    return 0


def _gil(options: argparse.Namespace) -> int:
    if min(options.seconds, options.threads) <= 0:
        raise HarnessError("--seconds and --threads must be positive")
    print(write_gil(_chosen(options), options.threads, options.seconds, options.out))
    return 0


def _traffic(options: argparse.Namespace) -> int:
    if options.nodes <= 0:
        raise HarnessError("--nodes must be positive")
    print(write_traffic(_chosen(options), options.nodes, Driver("minizinc"), options.out))
    print(f"Report: {options.out / 'report.md'}")
    return 0


def _continuous(options: argparse.Namespace) -> int:
    driver = Driver("minizinc")
    solvers = list(map(driver.solver, options.solver))
    summary, doubtful = write_continuous(
        options.models, driver, solvers, options.seconds, options.out
    )
    print(summary, *(f"{name}: the solvers' optima differ\n" for name in doubtful), sep="\n")
    print(f"Report: {options.out / 'report.md'}")
    return 1 if doubtful else 0


def _moves(options: argparse.Namespace) -> int:
    if options.moves <= 0:
        raise HarnessError("--moves must be positive")
    print(write_walker_traffic(_chosen(options), options.moves, options.out))
    print(f"Report: {options.out / 'report.md'}")
    return 0


def _kernel(options: argparse.Namespace) -> int:
    if min(options.seconds, options.jobs, options.nodes + 1) <= 0:
        raise HarnessError("--seconds, --jobs and --nodes must be positive")
    budget = Budget(options.seconds, options.nodes, options.jobs)
    driver = Driver(options.minizinc)
    summary, wrong = write_kernel(_chosen(options), options.choices, budget, driver, options.out)
    print(summary, *wrong, f"Report: {options.out / 'report.md'}", sep="\n")
    return 1 if wrong else 0
