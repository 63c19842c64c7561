"""The structs and constants of native/cuda/. A test holds each to its twin."""

from turbo_py.native.layout import POINTER, STRATEGY, struct

WARP = 32
MAX_THREADS = 256
MOST_DONATIONS = 16
SCRATCH_BYTES = 224

PROGRESS = struct(
    ("u8", "nodes"),
    ("i8", "cutoff"),
    ("u4", "dives spares donations donation_steps solutions newest idle yield"),
)
TALLY = struct(
    ("i8", "cycles"),
    ("u4", "nodes failures repeated_nodes sweeps barriers recomputations steals rounds"),
)
PASS = struct(("i4", "next_chunk has_changed"))
BLOCK = struct(
    (TALLY, "tally"),
    (PASS, "pass"),
    ("i8", "cut_value"),
    ("u4", "subproblem"),
    ("i4", "busy rooted dive dived depth peak_depth cut"),
    ("u4", "trail_size trail_limit trail_lap trail_floor"),
    ("i4", "trailed_from patience informed_at"),
    ("u4", "edition"),
    ("f4", "freedom"),
)
READERS = struct(("u4", "word bits"))
SPARE = struct(("u4", "start depth"))
CUT = struct(("i8", "limit"), ("i4", "begin end"))
GRID = struct(
    (POINTER, "constraints root reader_starts readers"),
    (STRATEGY, "strategy"),
    (POINTER, "decisions best known_bounds clauses cuts cut_terms"),
    (POINTER, "spares spare_steps donations donation_steps progress solutions"),
    (POINTER, "roster blocks stores trails agendas paths marks slot_failures"),
    ("i8", "least_cycles most_cycles"),
    ("u8", "node_limit"),
    ("i4", "variable_count constraint_count observed decision_count"),
    ("i4", "ranked_slots store_size root_is_fixpoint agenda_size skipping"),
    ("i4", "bound_count clause_count cut_count"),
    ("u4", "edition"),
    ("i4", "skip_entailed path_capacity"),
    ("u4", "trail_capacity solution_capacity spare_count donation_step_capacity"),
    ("i4", "others_are_idle"),
    ("u4", "first_lns_block tree_blocks idle_limit"),
    ("i4", "dive_depth"),
    ("u4", "card cards"),
)
