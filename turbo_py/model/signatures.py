"""The predicates that the solver accepts, and the kinds of their arguments.

Those named turbo_ are global constraints, declared in mzn-lib/.
"""

from enum import Enum


class Kind(Enum):
    """The value words the kind in error messages."""

    INT = "an integer or integer variable"
    BOOL = "a Boolean or Boolean variable"
    CONSTANT = "an integer"
    INTS = "an array of integers or integer variables"
    BOOLS = "an array of Booleans or Boolean variables"
    CONSTANTS = "an array of integers"
    SET = "a set of integers"
    FLOAT = "a float or float variable"
    FLOAT_CONSTANT = "a float"
    FLOATS = "an array of floats or float variables"
    FLOAT_CONSTANTS = "an array of floats"
    ANY_SET = "a set of integers or a set variable"
    ANY_SETS = "an array of sets of integers or set variables"


_INT, _BOOL, _CONSTANT, _INTS, _BOOLS, _CONSTANTS, _SET, *_OTHERS = Kind
_FLOAT, _REAL, _FLOATS, _REALS, _ANY_SET, _ANY_SETS = _OTHERS

_GROUPS: dict[tuple[Kind, ...], str] = {
    (_INT, _INT): "int_eq int_ne int_le int_lt int_abs",
    (_INT, _INT, _BOOL): "int_eq_reif int_ne_reif int_le_reif int_lt_reif",
    (_INT, _INT, _INT): "int_plus int_times int_div int_mod int_min int_max int_pow",
    (_INT, _CONSTANT, _INT): "int_pow_fixed",
    (_CONSTANTS, _INTS, _CONSTANT): "int_lin_eq int_lin_ne int_lin_le",
    (_CONSTANTS, _INTS, _CONSTANT, _BOOL): "int_lin_eq_reif int_lin_ne_reif int_lin_le_reif",
    (_INT, _INTS): "array_int_maximum array_int_minimum turbo_nvalue",
    (_INT, _SET): "set_in",
    (_INT, _SET, _BOOL): "set_in_reif",
    (_BOOL, _INT): "bool2int",
    (_BOOL, _BOOL): "bool_eq bool_le bool_lt bool_not bool_xor",
    (_BOOL, _BOOL, _BOOL): "bool_eq_reif bool_le_reif bool_lt_reif bool_and bool_or bool_xor",
    (_BOOLS,): "array_bool_xor fzn_assume",
    (_BOOLS, _BOOL): "array_bool_and array_bool_or",
    (_BOOLS, _BOOLS): "bool_clause",
    (_BOOLS, _BOOLS, _BOOL): "bool_clause_reif",
    (_CONSTANTS, _BOOLS, _INT): "bool_lin_eq",
    (_CONSTANTS, _BOOLS, _CONSTANT): "bool_lin_le",
    (_INT, _CONSTANTS, _INT): "array_int_element",
    (_INT, _INTS, _INT): "array_var_int_element array_var_int_element_nonshifted",
    (_INT, _BOOLS, _BOOL): (
        "array_bool_element array_var_bool_element array_var_bool_element_nonshifted"
    ),
    (_INTS, _SET): "turbo_all_different",
    (_INT, _INT, _BOOL, _INTS, _INTS, _BOOLS): "turbo_alternative turbo_span",
    (_INTS, _INTS, _CONSTANTS, _CONSTANT, _CONSTANT): "turbo_bin_packing",
    (_INTS, _CONSTANT, _CONSTANT): "turbo_circuit",
    (_CONSTANTS, _CONSTANTS, _BOOLS, _BOOLS): "turbo_connected",
    (_INTS, _INTS, _INTS, _INT): "turbo_cumulative",
    (_INTS, _INTS, _INTS, _INTS, _CONSTANT): "turbo_diffn",
    (_INTS, _INTS, _BOOLS, _CONSTANT): "turbo_disjunctive",
    (_CONSTANTS, _CONSTANTS, _BOOLS, _BOOLS, _INT): "turbo_dreachable",
    (_INTS, _CONSTANTS, _INTS): "turbo_global_cardinality",
    (_INTS, _CONSTANT, _INTS, _CONSTANT): "turbo_inverse",
    (_INTS, _CONSTANT, _CONSTANT, _CONSTANTS, _CONSTANT, _SET): "turbo_regular",
    (_CONSTANT, _INTS, _INTS, _CONSTANT): "turbo_lex",
    (_CONSTANT, _CONSTANTS, _INTS): "turbo_precede_chain",
    (_INTS, _INTS): "turbo_sort",
    (_INTS, _CONSTANTS): "turbo_table turbo_mdd",
    (_INTS, _CONSTANTS, _BOOL): "turbo_table_reif",
}

_FLOAT_GROUPS: dict[tuple[Kind, ...], str] = {
    (_INT, _FLOAT): "int2float",
    (_FLOAT, _FLOAT): "float_eq float_ne float_le float_lt float_abs",
    (_FLOAT, _FLOAT, _BOOL): (
        "float_eq_reif float_ne_reif float_le_reif float_lt_reif "
        "float_eq_imp float_ne_imp float_le_imp float_lt_imp"
    ),
    (_FLOAT, _FLOAT, _FLOAT): "float_plus float_times float_div float_pow float_min float_max",
    (_REALS, _FLOATS, _REAL): "float_lin_eq float_lin_ne float_lin_le float_lin_lt",
    (_REALS, _FLOATS, _REAL, _BOOL): (
        "float_lin_eq_reif float_lin_ne_reif float_lin_le_reif float_lin_lt_reif "
        "float_lin_eq_imp float_lin_ne_imp float_lin_le_imp float_lin_lt_imp"
    ),
    (_FLOAT, _FLOATS): "array_float_maximum array_float_minimum",
    (_INT, _REALS, _FLOAT): "array_float_element",
    (_INT, _FLOATS, _FLOAT): "array_var_float_element array_var_float_element_nonshifted",
    (_FLOAT, _REAL, _REAL): "float_in",
    (_FLOAT, _REAL, _REAL, _BOOL): "float_in_reif",
    (_FLOAT, _REALS): "float_dom",
    (_FLOAT, _REALS, _BOOL): "float_dom_reif",
}

_SET_GROUPS: dict[tuple[Kind, ...], str] = {
    (_INT, _ANY_SET): "set_in",
    (_INT, _ANY_SET, _BOOL): "set_in_reif",
    (_ANY_SET, _INT): "set_card",
    (_ANY_SET, _ANY_SET): "set_eq turbo_set_eq set_ne set_le set_lt set_subset set_superset",
    (_ANY_SET, _ANY_SET, _BOOL): (
        "set_eq_reif set_ne_reif set_le_reif set_lt_reif set_subset_reif set_superset_reif "
        "turbo_set_eq_reif"
    ),
    (_ANY_SET, _ANY_SET, _ANY_SET): "set_union set_intersect set_diff set_symdiff",
    (_INT, _ANY_SETS, _ANY_SET): (
        "array_set_element array_var_set_element array_var_set_element_nonshifted"
    ),
    (_ANY_SETS,): "turbo_all_disjoint",
    (_ANY_SETS, _CONSTANT, _ANY_SETS, _CONSTANT): "turbo_inverse_set",
    (_ANY_SETS, _SET): "turbo_partition_set",
}

#: Each is solved only as a table of an integer's values.
IRRATIONAL = "sqrt exp ln log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"

#: The arrays that must have one length, counted among the predicate's arrays.
PARALLEL_ARRAYS = {
    "turbo_alternative": (0, 1, 2),
    "turbo_bin_packing": (1, 2),
    "turbo_connected": (0, 1, 3),
    "turbo_cumulative": (0, 1, 2),
    "turbo_diffn": (0, 1, 2, 3),
    "turbo_disjunctive": (0, 1, 2),
    "turbo_dreachable": (0, 1, 3),
    "turbo_global_cardinality": (1, 2),
    "turbo_lex": (0, 1),
    "turbo_sort": (0, 1),
    "turbo_span": (0, 1, 2),
}

#: By name and number of arguments.
SIGNATURES: dict[tuple[str, int], tuple[Kind, ...]] = {
    (name, len(kinds)): kinds for kinds, names in _GROUPS.items() for name in names.split()
}

#: These never reach a Model: turbo_py.frontend.floats turns them into the others.
FLOAT_SIGNATURES: dict[tuple[str, int], tuple[Kind, ...]] = {
    (name, len(kinds)): kinds for kinds, names in _FLOAT_GROUPS.items() for name in names.split()
} | {(f"float_{name}", 2): (_FLOAT, _FLOAT) for name in IRRATIONAL.split()}

#: turbo_py.frontend.sets turns these into calls over Booleans. Membership of a constant set stays.
SET_SIGNATURES: dict[tuple[str, int], tuple[Kind, ...]] = {
    (name, len(kinds)): kinds for kinds, names in _SET_GROUPS.items() for name in names.split()
}

#: The membership tests are in two of these. Here they have the kinds that a Model allows.
ALL_SIGNATURES = SET_SIGNATURES | SIGNATURES | FLOAT_SIGNATURES

PREDICATES: tuple[str, ...] = tuple(sorted({name for name, _ in SIGNATURES}))
