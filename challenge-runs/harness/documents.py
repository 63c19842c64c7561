"""Markdown tables and saved figures, for the reports."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from matplotlib.figure import Figure


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def heading(title: str, record: Mapping[str, object]) -> str:
    facts = f"{record['date']}; {record['hardware']}; Python {record['python']}"
    return f"# {title}\n\n```sh\n{record['command']}\n```\n\n{facts}.\n"


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), dpi=80, layout="constrained")


def saved(figure: Figure, path: Path, caption: str) -> str:
    """Saves the figure, and returns the Markdown that shows it."""
    figure.savefig(path)
    return f"![{caption}]({path.name})\n"
