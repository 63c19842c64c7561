"""What the CUDA engine finds on this machine, and whether it works there."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib.metadata import version
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from turbo_py.cli.doctor.minizinc import Report
from turbo_py.engines.cuda import card, compiler
from turbo_py.errors import EngineUnavailableError, NoDriverError, SolverError

#: For the speed of each engine.
SPEED_MILLISECONDS = 3000
PATIENCE_SECONDS = 300
CPU = "--engine", "cpu", "--no-learning"
CUDA = "--engine", "cuda", "--devices", "0"
_SET_UP = "The CPU engine needs no GPU; to set one up, see docs/gpu.md"


def examine_gpu(report: Report) -> bool:
    """Returns False if there is a GPU that does not work."""
    try:
        report("driver", "for CUDA {}.{}".format(*card.driver_version()))
        report("PyCUDA", version("pycuda"))
        report("compiler", "NVRTC {}.{}".format(*compiler.compiler_version()))
        cards = card.usable_cards()
    except NoDriverError as error:
        report("GPU", f"not used: {error}. {_SET_UP}")
        return True
    except EngineUnavailableError as error:
        report("GPU", f"PROBLEM: {error}. {_SET_UP}")
        return False
    for each in cards:
        report("card", f"{each}, {each.processors} multiprocessors, {each.megabytes} MB")
    report("kernel cache", str(compiler.cache_folder()))

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.fzn")
        try:
            for name, text, flags in _self_tests():
                path.write_text(text)
                _compare(path, flags)
                report("self-test", f"{name}: as on the CPU")
            path.write_text(_ruler(13))
            for name, engine in (
                ("CUDA engine, one card", CUDA[:2]),
                ("CPU engine, one thread", CPU),
            ):
                figures = _solve(path, *engine, "-t", str(SPEED_MILLISECONDS)).statistics
                speed = int(figures.get("nodes", 0)) / max(float(figures["solveTime"]), 1e-9)
                report("speed", f"{name}: {speed:,.0f} nodes a second")
        except SolverError as error:
            report("self-test", f"PROBLEM: {error}. Use --engine cpu, and please report this")
            return False
    return True


def _self_tests() -> Iterator[tuple[str, str, list[str]]]:
    """Between them, they run each kernel. One block must also visit the CPU's nodes."""
    for bits, unit in ((32, 1), (64, 2**33)):
        for place, flags in (("shared", []), ("global", ["--cuda-without", "shared-store"])):
            kernel = f"{bits} bits in {place} memory"
            yield (
                f"{kernel}, one block",
                _ruler(5, unit),
                [*flags, "--devices", "1", "--blocks", "1"],
            )
            yield f"{kernel}, all blocks", _ruler(6, unit), [*flags, "-f"]
    yield "all solutions", _queens(8), ["-a"]


class _Run(NamedTuple):
    solutions: list[str]
    ending: str
    statistics: dict[str, str]


def _compare(path: Path, flags: list[str]) -> None:
    cpu, cuda = _solve(path, *CPU, *flags), _solve(path, *CUDA, *flags)
    if (sorted(cuda.solutions), cuda.ending) != (sorted(cpu.solutions), cpu.ending):
        raise SolverError("the CUDA engine's answer is not the CPU engine's")
    if "--blocks" in flags and cuda.statistics["nodes"] != cpu.statistics["nodes"]:
        raise SolverError("one block does not visit the nodes that the CPU engine visits")


def _solve(path: Path, *flags: str) -> _Run:
    """In a process of its own, which a driver may crash or hang."""
    program = "from turbo_py.cli.solve import main; main()"
    command = [sys.executable, "-P", "-c", program, "-s", *flags, str(path)]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_SECONDS)
    except subprocess.TimeoutExpired:
        raise SolverError(f"no answer in {PATIENCE_SECONDS} seconds") from None
    if done.returncode:
        lines = done.stderr.splitlines() or [f"the solver ended with code {done.returncode}"]
        raise SolverError(lines[-1].removeprefix("fzn-turbo-py: error: ").split(". Try")[0])
    *solutions, rest = done.stdout.split("----------\n")
    return _Run(solutions, rest.split("%")[0], dict(re.findall(r"mzn-stat: (\w+)=(.*)", rest)))


def _ruler(size: int, unit: int = 1) -> str:
    """The shortest Golomb ruler, with its length in some unit."""
    marks, pairs = [f"m{n}" for n in range(size)], list(combinations(range(size), 2))
    lines = [f"var 0..{size * size * (mark != 'm0')}: {mark};" for mark in marks]
    lines += [f"var 1..{size * size}: d{i}_{j};" for i, j in pairs]
    lines += ["var int: length :: output_var;", f"constraint int_times({marks[-1]},{unit},length);"]
    lines += [f"constraint int_plus(m{i},d{i}_{j},m{j});" for i, j in pairs]
    lines += [f"constraint int_ne(d{a}_{b},d{c}_{d});" for (a, b), (c, d) in combinations(pairs, 2)]
    search = f"int_search([{','.join(marks)}],input_order,indomain_min,complete)"
    return "\n".join([*lines, f"solve :: {search} minimize length;\n"])


def _queens(size: int) -> str:
    lines = [f"var 1..{size}: q{n} :: output_var;" for n in range(size)]
    for i, j in combinations(range(size), 2):
        lines += [f"constraint int_lin_ne([1,-1],[q{i},q{j}],{k});" for k in (0, j - i, i - j)]
    return "\n".join([*lines, "solve satisfy;\n"])
