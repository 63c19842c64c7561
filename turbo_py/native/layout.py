"""The structs that Python shares with the kernels. A test holds each to its C++ twin."""

import numpy as np
from numpy.typing import NDArray


def struct(*groups: tuple[object, str]) -> np.dtype[np.void]:
    fields = [(name, kind) for kind, names in groups for name in names.split()]
    return np.dtype(fields, align=True)


POINTER = "u8"

# native/branching.h
STRATEGY = struct(
    (POINTER, "slots holes"), ("u8", "seed"), ("i4", "slot_count witness_begin objective")
)
DECISION = struct(("i8", "bound"), ("i4", "view slot first_unfixed"), ("?", "open pins"))

# native/cpu/problem.h
ROWS = struct((POINTER, "sizes views bounds"), ("i8", "count"))
INEQUALITY = struct((POINTER, "terms"), ("i8", "size limit cutoff"), ("?", "lasting shared"))
PROBLEM = struct(
    (POINTER, "store"),
    (ROWS, "clauses at_most_ones"),
    (POINTER, "sum_starts sum_views sum_coefficients sum_limits sum_guards guard_bounds"),
    (POINTER, "disequalities constraints globals"),
    ("i8", "globals_size"),
    (POINTER, "known_solution"),
    (STRATEGY, "strategy"),
    ("u8", "node_limit"),
    ("i4", "variable_count sum_count disequality_count constraint_count"),
    ("i4", "observed shared_count constant bits sees_marks checking"),
)
SEARCH_TASK = struct(
    (POINTER, "views bounds guide order precedences inequalities core implied tree"),
    ("i8", "conflicts probes cutoff"),
    ("u8", "seed"),
    ("i4", "literal_count order_size precedence_count inequality_count implied_room"),
    ("?", "by_activity by_weight to_target large_steps yielding resumes improves"),
)
REPORT = struct(
    ("u8", "nodes failures propagations ticks probed_bounds glue"),
    ("i8", "dual_bound cutoff"),
    ("f8", "explored"),
    ("i4", "depth peak_depth solutions probed_literals implied_bounds"),
    ("i4", "cut exhausted out_of_nodes poor_clauses outcome"),
)

# native/cpu/linear/program.h and dual_inequality.h
LINEAR_ROWS = struct((POINTER, "starts columns coefficients limits equal"), ("i8", "count"))
PROGRAM = struct(
    (POINTER, "views shifts lows highs"),
    ("i8", "width"),
    (LINEAR_ROWS, "rows pool"),
    (POINTER, "magnitudes tolerances"),
    ("i8", "objective sense loose_low loose_high"),
    (POINTER, "simplex units scales"),
    ("f8", "cost_unit"),
)
TREE = struct(
    (POINTER, "program averages counts"),
    ("i8", "cutoff"),
    ("u8", "seed"),
    ("i8", "nodes conflicts ticks"),
    ("f8", "credit"),
    ("?", "diving"),
)
DUAL_INEQUALITY = struct((POINTER, "multipliers totals terms"), ("i8", "total_limit size limit"))

# native/cpu/local/invariants.h
TERM = struct(("i8", "variable coefficient"))
INVARIANT = struct(("i8", "function output constant first_input input_count"))
INVARIANTS = struct(
    (POINTER, "rows inputs lows highs tables order solvable"),
    ("i4", "count variable_count table_size"),
)


def pack(dtype: np.dtype[np.void], **fields: object) -> NDArray[np.void]:
    """An array of one struct. Every field must be given."""
    return np.array([tuple(fields[name] for name in dtype.names or ())], dtype=dtype)


class Pointers:
    """Gives the address of an array's entries, and keeps them alive."""

    def __init__(self) -> None:
        self._arrays: list[NDArray[np.generic]] = []

    def __call__(self, array: NDArray[np.generic]) -> int:
        self._arrays.append(np.ascontiguousarray(array))
        return self._arrays[-1].ctypes.data


def pack_columns(dtype: np.dtype[np.void], **columns: NDArray[np.int64]) -> NDArray[np.void]:
    """An array of structs, with a column for each field."""
    names = dtype.names or ()
    structs = np.empty(len(columns[names[0]]), dtype=dtype)
    for name in names:
        structs[name] = columns[name]
    return structs
