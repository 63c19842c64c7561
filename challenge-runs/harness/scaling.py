"""How loading scales on shapes that invite quadratic work, and what a trivial run costs."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

from tqdm import tqdm

from harness import HarnessError
from harness.documents import heading, table
from harness.process import run_limited
from harness.results import provenance
from harness.tasks import last_words
from harness.transcript import read_transcript

REPEATS = 3
START_UP_REPEATS = 41
SOLVER = str(Path(sys.executable).with_name("fzn-turbo-py"))


def _variables(count: int, domain: str) -> Iterator[str]:
    return (f"var {domain}: x{n};\n" for n in range(count))


def _equalities(count: int) -> Iterator[str]:
    yield from _variables(count + 1, "0..9")
    yield from (f"constraint int_eq(x{n},x{n + 1});\n" for n in range(count))


def _sum(count: int) -> Iterator[str]:
    yield from _variables(count, "0..9")
    coefficients = ",".join(str(n * 7919 % 1000 + 1) for n in range(count))
    terms = ",".join(f"x{n}" for n in range(count))
    yield f"constraint int_lin_eq([{coefficients}],[{terms}],{count});\n"


def _precedences(count: int, stride: int = 1) -> Iterator[str]:
    yield from _variables(count + 1, f"0..{4 * count}")
    for n in (step * stride % count for step in range(count)):
        yield f"constraint int_lin_le([1,-1],[x{n},x{n + 1}],-3);\n"


def _holes(count: int) -> Iterator[str]:
    yield f"var {{{','.join(str(5 * n // 2) for n in range(count + 1))}}}: x :: output_var;\n"


def _names(count: int) -> str:
    return f"[{','.join(f'x{n}' for n in range(count))}]"


def _table(count: int) -> Iterator[str]:
    """So many tuples, over columns that have a tenth as many values."""
    values = max(count // 10, 1)
    yield from _variables(3, f"0..{values}")
    cells = (n * prime % 1_000_003 % values for n in range(count) for prime in (7919, 104729, 31))
    yield f"constraint turbo_table({_names(3)},[{','.join(map(str, cells))}]);\n"


def _all_different(count: int) -> Iterator[str]:
    yield from _variables(count, f"1..{count}")
    yield f"constraint turbo_all_different({_names(count)},{{}});\n"


def _cumulative(count: int) -> Iterator[str]:
    yield from _variables(count, f"0..{10 * count}")
    durations, usages = ([n * prime % 9 + 1 for n in range(count)] for prime in (7, 5))
    yield f"constraint turbo_cumulative({_names(count)},{durations},{usages},20);\n"


def _circuit(count: int) -> Iterator[str]:
    yield from _variables(count, f"1..{count}")
    yield f"constraint turbo_circuit({_names(count)},1,0);\n"


def _diffn(count: int) -> Iterator[str]:
    """The rectangles cover about half of a square."""
    yield from _variables(2 * count, f"0..{int((50 * count) ** 0.5) + 9}")
    widths, heights = ([n * prime % 9 + 1 for n in range(count)] for prime in (7, 5))
    ys = ",".join(f"x{count + n}" for n in range(count))
    yield f"constraint turbo_diffn({_names(count)},[{ys}],{widths},{heights},1);\n"


SHAPES: dict[str, tuple[Callable[[int], Iterator[str]], int]] = {
    "chain of equalities": (_equalities, 1_000_000),
    "one sum": (_sum, 1_000_000),
    "chain of precedences": (_precedences, 1_000_000),
    "the same, shuffled": (partial(_precedences, stride=7919), 1_000_000),
    "domain with holes": (_holes, 100_000),
    "small table": (_table, 100_000),
    "table": (_table, 1_000_000),
    # The largest of each of its first two encodings, which are quadratic, and then the third.
    "all_different by literals": (_all_different, 440),
    "all_different by pairs": (_all_different, 1_400),
    "all_different by bounds": (_all_different, 100_000),
}
#: These are measured up to their first solution.
SOLVED_SHAPES: dict[str, tuple[Callable[[int], Iterator[str]], int]] = {
    "circuit, solved": (_circuit, 3_000),
    "diffn, solved": (_diffn, 1_000),
    "cumulative, solved": (_cumulative, 10_000),
}


def write_scaling(folder: Path, shrink: int = 1) -> str:
    lines, repeats = [], max(REPEATS // shrink, 1)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "model.fzn")
        for name, (shape, size) in tqdm((SHAPES | SOLVED_SHAPES).items(), unit="shape"):
            size = max(size // shrink, 30)
            solves = name in SOLVED_SHAPES
            small, large = (_cost(path, shape(n), repeats, solves) for n in (size // 10, size))
            cells = (f"{a:.2f}, {b:.2f} ({b / a:.1f}x)" for a, b in zip(small, large, strict=True))
            lines.append([name, f"{size:,}", *cells])
        summary = table(["shape", "n", "seconds at n/10, n", "peak MB at n/10, n"], lines)
        summary += "\n" + _start_up(path, max(START_UP_REPEATS // shrink, 1))
    folder.mkdir(parents=True, exist_ok=True)
    method = (
        "`initTime + solveTime` of a free search up to its first node, or to its first solution."
        f" That includes loading the engine, and is the best of {repeats} runs.\n"
    )
    report = "\n".join([heading("Scaling", provenance()), method, summary])
    (folder / "report.md").write_text(report, encoding="utf-8")
    return summary


def _cost(path: Path, items: Iterator[str], repeats: int, solves: bool) -> tuple[float, float]:
    with path.open("w") as file:
        file.writelines(items)
        file.write("solve satisfy;\n")
    seconds, megabytes = zip(*(_load(path, solves) for _ in range(repeats)), strict=True)
    return min(seconds), min(megabytes)


def _load(path: Path, solves: bool) -> tuple[float, float]:
    command = [
        SOLVER,
        "--engine",
        "cpu",
        "-f",
        "-s",
        *["--node-limit", "1"] * (not solves),
        str(path),
    ]
    finished = run_limited(command, seconds=600, megabytes=16000)
    if finished.code:
        raise HarnessError(f"the solver failed: {last_words(finished.errors)}")
    statistics = read_transcript(finished.lines, "").statistics
    if solves and statistics["solutions"] != "1":
        raise HarnessError("the solver found no solution")
    return float(statistics["initTime"]) + float(statistics["solveTime"]), finished.megabytes


def _start_up(path: Path, repeats: int) -> str:
    path.write_text("var 1..3: x :: output_var;\nconstraint int_le(2,x);\nsolve satisfy;\n")
    commands = (
        [SOLVER, str(path)],
        [sys.executable, "-c", "import numpy, pyparsing"],
    )
    rounds = [
        [run_limited(command, 60, 1000).seconds for command in commands] for _ in range(repeats)
    ]
    solver, imports = (1000 * median(times) for times in zip(*rounds, strict=True))
    return (
        f"A trivial model takes {solver:.0f} ms, importing NumPy and pyparsing {imports:.0f} ms:"
        f" {solver - imports:+.0f} ms (medians of {repeats} alternating runs).\n"
    )
