"""The structs that Python shares with the kernels. A test holds each to its C++ twin."""

import numpy as np
from numpy.typing import NDArray

from turbo_py.search.strategy import Strategy


def _struct(*groups: tuple[object, str]) -> np.dtype[np.void]:
    fields = [(name, kind) for kind, names in groups for name in names.split()]
    return np.dtype(fields, align=True)


_POINTER = "u8"

# kernels/branching.h
STRATEGY = _struct(
    (_POINTER, "slots holes"), ("u8", "seed"), ("i4", "slot_count witness_begin objective")
)
DECISION = _struct(("i8", "bound"), ("i4", "view slot first_unfixed"), ("?", "open pins"))

# kernels/cpu/problem.h
PROBLEM = _struct(
    (_POINTER, "store clause_sizes clause_views clause_bounds"),
    (_POINTER, "sum_starts sum_views sum_coefficients sum_limits sum_guards guard_bounds"),
    (_POINTER, "disequalities constraints known_solution"),
    (STRATEGY, "strategy"),
    ("u8", "node_limit"),
    ("i4", "variable_count clause_count sum_count disequality_count constraint_count"),
    ("i4", "observed bits checking"),
)
ATTEMPT = _struct(
    (_POINTER, "views bounds guide"),
    ("i8", "conflicts probes goal"),
    ("u8", "seed"),
    ("i4", "literal_count"),
    ("?", "by_activity leaps yielding"),
)
REPORT = _struct(
    ("u8", "nodes failures propagations effort probed_bounds"),
    ("i8", "ceiling"),
    ("f8", "explored"),
    ("i4", "peak_depth solutions cut exhausted out_of_nodes outcome"),
)

# kernels/cuda/layout.cuh
PROGRESS = _struct(("u8", "next_subproblem nodes"), ("i8", "goal"), ("u4", "solutions yield"))
BLOCK = _struct(("u8", "subproblem failures"), ("i4", "busy dive depth peak_depth cut"))
GRID = _struct(
    (_POINTER, "constraints root"),
    (STRATEGY, "strategy"),
    (_POINTER, "progress solutions blocks stores subproblem_roots paths slot_failures"),
    ("i8", "slice_cycles"),
    ("u8", "node_limit"),
    ("i4", "variable_count constraint_count observed dive_depth path_capacity"),
    ("u4", "solution_capacity"),
)


def pack(struct: np.dtype[np.void], **fields: object) -> NDArray[np.void]:
    """An array of one struct. Every field must be given."""
    return np.array([tuple(fields[name] for name in struct.names or ())], dtype=struct)


def strategy_fields(strategy: Strategy, slots: int, holes: int) -> tuple[int, ...]:
    """A value for a STRATEGY field, given the addresses of its two arrays."""
    seed = strategy.seed % 2**64
    return slots, holes, seed, len(strategy.slots), strategy.witness_begin, strategy.objective
