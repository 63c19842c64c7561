"""The statistics of a run."""

from turbo_py.cli.transcript import Statistics, Status, Transcript
from turbo_py.columns import INFINITY
from turbo_py.engines.protocol import Engine
from turbo_py.tcn.network import Network


def note_size(
    transcript: Transcript, stage: str, network: Network, variables: str, constraints: str
) -> None:
    sizes = network.variable_count, network.constraints.size
    transcript.statistics[variables], transcript.statistics[constraints] = sizes
    transcript.log(f"{stage}: {sizes[0]} variables, {sizes[1]} constraints")


def search_statistics(
    engine: Engine, transcript: Transcript, network: Network, objective: int
) -> Statistics:
    """`objective` is the view that is maximised, or -1."""
    progress = engine.progress
    statistics: Statistics = {
        "engine": engine.name,
        "nodes": progress.nodes,
        "failures": progress.failures,
        "peakDepth": progress.peak_depth,
        "propagations": progress.propagations,
        **progress.details,
    }
    if transcript.status is Status.COMPLETE and "objective" in transcript.statistics:
        statistics["objectiveBound"] = transcript.statistics["objective"]
    elif objective >= 0 and transcript.status is not Status.UNSATISFIABLE:
        ceiling = min(progress.ceiling, -int(network.store()[objective ^ 1]))
        if abs(ceiling) < INFINITY:
            statistics["objectiveBound"] = -ceiling if objective % 2 else ceiling
    return statistics
