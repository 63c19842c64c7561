"""`turbo-py inspect`: the sizes of a model at each stage, and its network in readable form."""

import json
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from turbo_py.base.columns import Ints
from turbo_py.base.errors import ignore
from turbo_py.compile.local import LocalModel
from turbo_py.compile.strategy import plan, visible_variables
from turbo_py.compile.ternary import expand
from turbo_py.frontend.annotations import read_search
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import read
from turbo_py.model.flatzinc import VARIABLE, Model
from turbo_py.network.describe import describe
from turbo_py.network.network import Network, Op
from turbo_py.portfolio.subsolvers.local.models import LocalModels
from turbo_py.preprocess import preprocess


def inspect_model(path: str, show: str | None, as_json: bool) -> Iterator[str]:
    """Lines of text: the figures, or the network of the stage `show`."""
    started = time.perf_counter()
    model = read(path)
    figures: dict[str, dict[str, Any]] = {
        "flatzinc": {
            "seconds": time.perf_counter() - started,
            "variables": len(model.lows),
            "constraints": sum(int((calls.lines > 0).sum()) for calls in model.calls),
        }
    }
    if model.continuous:
        figures["flatzinc"]["continuous"] = len(model.continuous.lows)

    started = time.perf_counter()
    network = decompose(model)
    decomposing = time.perf_counter() - started

    started = time.perf_counter()
    ternary = expand(network)
    figures["tcn"] = _figures(ternary, decomposing + time.perf_counter() - started)
    if show == "tcn":
        return describe(ternary, _labels(model, np.arange(len(model.lows))))
    del ternary

    # As for the CUDA engine: the n-ary constraints are preprocessed before they are expanded.
    started = time.perf_counter()
    keep = visible_variables(model, read_search(model.annotations, ignore))
    network, restore = preprocess(network, keep)
    names = restore.names
    if not network.failed:
        network, restore = preprocess(expand(network), names[keep][names[keep] >= 0])
        names = np.append(restore.names, -1)[names]
    figures["preprocessed"] = _figures(network, time.perf_counter() - started)
    if show:
        return describe(network, _labels(model, names))
    return iter([json.dumps(figures, indent=2), "\n"]) if as_json else _table(figures)


def local_model(model: Model) -> LocalModel | None:
    """What a walker of the free search would take, if anything."""
    search = read_search(model.annotations, ignore)
    network, restore = preprocess(decompose(model), visible_variables(model, search))
    if network.failed or not network.finite or model.continuous:
        return None
    strategy = plan(model, search, network, restore.names, seed=0, enumerate=False, free=True)
    return LocalModels(network, strategy, ignore).get(breaks_symmetries=False)


def _labels(model: Model, numbers: Ints) -> dict[int, str]:
    """The output names of network variables. `numbers` maps the model's variables to those."""
    labels: dict[int, str] = {}
    for output in model.outputs:
        for place, operand in enumerate(output.operands.tolist(), 1):
            if operand >= VARIABLE and not output.scales and output.universes is None:
                name = output.name if output.index_sets is None else f"{output.name}[{place}]"
                labels.setdefault(int(numbers[operand - VARIABLE]), name)
    return labels


def _figures(network: Network, seconds: float) -> dict[str, Any]:
    # The remains of a failed network mean nothing.
    ops = network.constraints.op[: 0 if network.failed else None]
    counts = np.bincount(ops, minlength=len(Op)).tolist()
    return {
        "seconds": seconds,
        "variables": 0 if network.failed else network.variable_count,
        "constraints": len(ops),
        "operators": {op.name.lower(): counts[op] for op in Op},
        "unsatisfiable": network.failed,
    }


def _table(figures: dict[str, dict[str, Any]]) -> Iterator[str]:
    def row(title: str, cells: list[str]) -> str:
        return f"{title:<12}{''.join(f'{cell:>14}' for cell in cells)}\n"

    stages = list(figures.values())
    yield row("", ["FlatZinc", "TCN", "preprocessed"])
    for size in ("variables", "constraints"):
        yield row(size, [f"{stage[size]:,}" for stage in stages])
    for op in figures["tcn"]["operators"]:
        yield row(f"  {op}", ["", *(f"{stage['operators'][op]:,}" for stage in stages[1:])])
    yield row("seconds", [f"{stage['seconds']:.3f}" for stage in stages])
    if count := figures["flatzinc"].get("continuous"):
        yield f"This leaves out {count:,} continuous variables, and their constraints.\n"
    if figures["preprocessed"]["unsatisfiable"]:
        yield "Preprocessing shows that the model has no solution.\n"
