"""Markdown, for the reports."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from harness.results import Row


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def heading(title: str, record: Mapping[str, object]) -> str:
    facts = f"{record['date']}; {record['hardware']}; Python {record['python']}"
    return f"# {title}\n\n```sh\n{record['command']}\n```\n\n{facts}.\n"


def outcome(row: Row) -> str:
    objective = "" if row.objective is None else f" {row.objective}"
    return f"{row.status}{objective}" + (f", {row.seconds:.2f} s" if row.finished else "")


def outcomes(rows: list[Row], solvers: list[str]) -> str:
    """A table with a line for each instance."""
    cells = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.seed):
        cells[row.instance, row.solver].append(outcome(row))
    names = sorted({row.instance for row in rows})
    return table(
        ["instance", *solvers], ([n, *("; ".join(cells[n, s]) for s in solvers)] for n in names)
    )
