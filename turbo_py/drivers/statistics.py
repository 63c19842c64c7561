"""The statistics of a search, by their names in the MiniZinc handbook, where it has one."""

from collections.abc import Sequence

from turbo_py.drivers.goals import Goals
from turbo_py.model.flatzinc import Model, Scale

Statistics = dict[str, int | float | str]


def search_statistics(model: Model, goals: Goals, objectives: tuple[int, ...]) -> Statistics:
    """`objectives` are those of the caller's latest answer, since the search may be one ahead."""
    progress = goals.progress
    return {
        "solutions": goals.count,
        **objective_statistics(model, objectives, goals.bounds(model)),
        "nodes": progress.nodes,
        "failures": progress.failures,
        "peakDepth": progress.peak_depth,
        "propagations": progress.propagations,
        **progress.details,
        "searchTime": progress.seconds,
    }


def objective_statistics(
    model: Model, objectives: Sequence[int], bounds: Sequence[int | None]
) -> Statistics:
    """The values of one solution, if any, and the bounds that are finite."""
    statistics: Statistics = {}
    for name, rank in _objective_names(model).items():
        if objectives:
            statistics[name] = objectives[rank]
        if (bound := bounds[rank]) is not None:
            statistics[f"{name}Bound"] = bound
    return statistics


def statistic_scales(model: Model) -> dict[str, Scale]:
    """For the statistics that stand for floats."""
    return {
        name + ending: scale
        for name, rank in _objective_names(model).items()
        if (scale := model.objectives[rank].scale)
        for ending in ("", "Bound")
    }


def _objective_names(model: Model) -> dict[str, int]:
    """The rank of the objective whose value each statistic gives."""
    count = len(model.objectives)
    goals = {f"goal{rank + 1}": rank for rank in range(count) if count > 1}
    return {"objective": 0} | goals if count else {}
