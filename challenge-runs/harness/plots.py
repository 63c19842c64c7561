"""A campaign's pictures."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from harness.results import Row, history

_COLUMNS = 5
_MARKERS = "os^vDP"


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), dpi=80, layout="constrained")


def saved(figure: Figure, path: Path, caption: str) -> str:
    """Saves the figure, and returns the Markdown that shows it."""
    figure.savefig(path)
    return f"![{caption}]({path.name})\n"


def cactus(rows: list[Row], solvers: list[str], limit: float) -> Figure:
    figure = new_figure(7, 4.2)
    axes = figure.subplots()
    for n, solver in enumerate(solvers):
        times = sorted(row.seconds for row in rows if row.solver == solver and row.finished)
        counts = range(1, len(times) + 1)
        marker = _MARKERS[n % len(_MARKERS)]
        axes.plot(counts, times, marker=marker, markersize=4, label=f"{solver} ({len(times)})")
    axes.axhline(limit, color="grey", linestyle=":")
    axes.set(xlabel="instances finished", ylabel="seconds, whole process", yscale="log")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    axes.legend()
    return figure


def objectives(rows: list[Row], solvers: list[str]) -> Figure | None:
    """One panel for each instance with an objective. A star marks a proof of optimality."""
    rows = [row for row in rows if row.improvements]
    methods = dict(sorted({row.instance: row.method for row in rows}.items()))
    if not methods:
        return None
    lines = -(-len(methods) // _COLUMNS)
    figure = new_figure(15, 2.2 * lines + 0.6)
    panels = {name: figure.add_subplot(lines, _COLUMNS, n) for n, name in enumerate(methods, 1)}
    for row in rows:
        times, values = zip(*history(row.improvements), strict=True)
        axes, colour = panels[row.instance], f"C{solvers.index(row.solver)}"
        axes.step([*times, row.seconds], [*values, values[-1]], where="post", color=colour)
        axes.plot(times, values, ".", color=colour, markersize=4)
        if row.status == "optimal":
            axes.plot(row.seconds, values[-1], "*", color=colour, markersize=11)
    for name, axes in panels.items():
        short = name if len(name) <= 30 else f"{name[:15]}...{name[-12:]}"
        axes.set_title(f"{short} ({methods[name][:3]})", fontsize=9)
        axes.set_xlim(left=0)
        axes.tick_params(labelsize=8)
    handles = [Line2D([], [], color=f"C{n}", label=solver) for n, solver in enumerate(solvers)]
    figure.legend(handles=handles, loc="outside upper center", ncols=len(solvers))
    figure.supxlabel("seconds")
    return figure
