"""What the CUDA engine finds on this machine, and whether it works there."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from turbo_py.backends.cuda import card
from turbo_py.backends.cuda.cache import cached_image
from turbo_py.backends.cuda.compiler import KERNELS
from turbo_py.backends.cuda.installation import require_installation
from turbo_py.base.errors import EngineUnavailableError, NoDriverError, SolverError
from turbo_py.base.folders import cache_folder
from turbo_py.cli.doctor import models
from turbo_py.cli.doctor.minizinc import Report
from turbo_py.cli.options import WITHOUT_FOR_TURBO
from turbo_py.native.cuda import driver, nvrtc

#: The first and the last time limit of a run that measures speed.
SPEED_MILLISECONDS, MOST_SPEED_MILLISECONDS = 2000, 32_000
PATIENCE_SECONDS = 300
CPU = "--engine", "cpu", "--no-learning"
CUDA = "--engine", "cuda", "--devices", "0"
ONE_BLOCK = "--devices", "1", "--blocks", "1"
#: The marks of the rulers that a full report times. The second's store fits no block's share.
RULERS = 13, 20
SWITCHES = "shared-store", *WITHOUT_FOR_TURBO
_SET_UP = "The CPU engine needs no GPU; to set one up, see docs/gpu.md"

Statistics = dict[str, str]


class _Check(NamedTuple):
    name: str
    text: str
    flags: tuple[str, ...]
    #: Whether the run took the path that the check is for.
    reached: Callable[[Statistics], bool] = lambda _: True


class _Run(NamedTuple):
    solutions: list[str]
    ending: str
    statistics: Statistics


def examine_gpu(report: Report, *, fully: bool) -> bool:
    """Returns False if there is a GPU that does not work."""
    try:
        _describe(report)
    except NoDriverError as error:
        report("GPU", f"not used: {error}. {_SET_UP}")
        return True
    except EngineUnavailableError as error:
        report("GPU", f"PROBLEM: {error}. {_SET_UP}")
        return False
    works = True

    def attempt(topic: str, name: str, step: Callable[[], str]) -> None:
        nonlocal works
        try:
            if works or fully:
                report(topic, f"{name}: {step()}")
        except SolverError as error:
            report(topic, f"PROBLEM: {error} ({name}). Use --engine cpu, and please report this")
            works = False

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.fzn")
        for check in _checks():
            attempt("self-test", check.name, partial(_compare, path, check))
        for name, text in (("a ruler", models.ruler(8)), ("a tour", models.tour(30))):
            attempt("self-test", f"walkers on {name}", partial(_follow_twins, path, text))
        for size in RULERS if fully else RULERS[:1]:
            path.write_text(models.ruler(size))
            for name, flags in _timings(fully):
                attempt("speed", f"ruler of {size}, {name}", partial(_speed, path, flags))
    return works


def _describe(report: Report) -> None:
    require_installation()
    report("driver", "for CUDA {}.{}".format(*driver.version()))
    report("PyCUDA", version("pycuda"))
    for each in card.usable_cards():
        report("card", f"{each}, {each.processors} multiprocessors, {each.megabytes} MB")
        report("compiler", "NVRTC {}.{}".format(*nvrtc.version(each.target.compiler)))
        for kernel in KERNELS:
            cached_image(kernel, each.target)
    report("kernel cache", str(cache_folder()))


def _checks() -> Iterator[_Check]:
    """Between them, they run each kernel. One block must also visit the CPU's nodes."""
    for bits, unit in ((32, 1), (64, 2**33)):
        for place, flags in (("shared", ()), ("global", ("--cuda-without", "shared-store"))):
            kernel = f"{bits} bits in {place} memory"
            yield _Check(f"{kernel}, one block", models.ruler(5, unit), (*flags, *ONE_BLOCK))
            every_rule = models.operators(unit), (*flags, "-a", *ONE_BLOCK)
            yield _Check(f"{kernel}, every operator", *every_rule)
            yield _Check(f"{kernel}, all blocks", models.ruler(6, unit), (*flags, "-f"))
    yield _Check("all solutions", models.queens(8), ("-a",))
    yield _Check(
        "a thousand chunks, and a store too large for shared memory",
        models.chain(34_000),
        ONE_BLOCK,
        lambda figures: figures["sharedStore"] == "0",
    )
    yield _Check(
        "a trail that overflows",
        models.cycle(6000),
        ONE_BLOCK,
        lambda figures: figures["recomputations"] != "0",
    )
    yield _Check("work stealing", models.lopsided(8), (), lambda figures: figures["steals"] != "0")


def _timings(fully: bool) -> Iterator[tuple[str, tuple[str, ...]]]:
    one_card = CUDA[:2]
    yield "CPU engine, one thread", CPU
    yield "CUDA engine, one card", one_card
    for warps in (1, 2, 4, 8) if fully else ():
        shape = *one_card, "--block-warps", str(warps)
        yield f"--block-warps {warps}", shape
        for switch in SWITCHES if warps == 8 else SWITCHES[:1]:
            yield f"--block-warps {warps} without {switch}", (*shape, "--cuda-without", switch)


def _compare(path: Path, check: _Check) -> str:
    path.write_text(check.text)
    cpu, cuda = _solve(path, *CPU, *check.flags), _solve(path, *CUDA, *check.flags)
    if (sorted(cuda.solutions), cuda.ending) != (sorted(cpu.solutions), cpu.ending):
        raise SolverError("the CUDA engine's answer is not the CPU engine's")
    if "--blocks" in check.flags and cuda.statistics["nodes"] != cpu.statistics["nodes"]:
        raise SolverError("one block does not visit the nodes that the CPU engine visits")
    return "as on the CPU" + ", but it did not take that path" * (
        not check.reached(cuda.statistics)
    )


def _follow_twins(path: Path, text: str) -> str:
    path.write_text(text)
    return f"{int(_output('-m', f'{__package__}.twins', str(path))):,} moves as on the CPU"


def _speed(path: Path, flags: tuple[str, ...]) -> str:
    """The time limit includes start-up. So it grows until the search has had its share."""
    limit = SPEED_MILLISECONDS
    while True:
        run = _solve(path, *flags, "-t", str(limit))
        figures = run.statistics
        nodes, seconds = int(figures.get("nodes", 0)), float(figures.get("searchTime", 0))
        if nodes and (run.ending == "==========\n" or 2000 * seconds >= SPEED_MILLISECONDS):
            break
        if limit >= MOST_SPEED_MILLISECONDS:
            raise SolverError(f"the search does not get going within {limit / 1000:g} seconds")
        limit *= 2
    shape = ""
    if "blocks" in figures:
        place = "shared" if figures["sharedStore"] == "1" else "global"
        shape = f" ({figures['blocks']} blocks of {figures['blockWarps']} warps, {place} store)"
    return f"{nodes / seconds:,.0f} nodes a second{shape}"


def _solve(path: Path, *flags: str) -> _Run:
    program = "from turbo_py.cli.solve import main; main()"
    *solutions, rest = _output("-c", program, "-s", *flags, str(path)).split("----------\n")
    return _Run(solutions, rest.split("%")[0], dict(re.findall(r"mzn-stat: (\w+)=(.*)", rest)))


def _output(*arguments: str) -> str:
    """Of a Python of its own, which a driver may crash or hang."""
    command = [sys.executable, "-P", *arguments]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_SECONDS)
    except subprocess.TimeoutExpired:
        raise SolverError(f"no answer in {PATIENCE_SECONDS} seconds") from None
    if done.returncode:
        lines = done.stderr.splitlines() or [f"the solver ended with code {done.returncode}"]
        raise SolverError(lines[-1].removeprefix("fzn-turbo-py: error: ").split(". Try")[0])
    return done.stdout
