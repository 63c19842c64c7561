"""N-ary constraints: sums, clauses and globals. Each kind has a module, as kind.py describes.

A global's module is imported only when a model uses it.
"""

from importlib import import_module

from turbo_py.constraints.kind import Global

_GLOBALS = {
    "turbo_all_different": "counting.all_different.AllDifferent",
    "turbo_alternative": "scheduling.span.Alternative",
    "turbo_bin_packing": "counting.bin_packing.BinPacking",
    "turbo_circuit": "graphs.circuit.Circuit",
    "turbo_connected": "graphs.connectivity.Connected",
    "turbo_cumulative": "scheduling.cumulative.Cumulative",
    "turbo_diffn": "scheduling.diffn.Diffn",
    "turbo_disjunctive": "scheduling.disjunctive.Disjunctive",
    "turbo_dreachable": "graphs.connectivity.Reachable",
    "turbo_global_cardinality": "counting.cardinality.Cardinality",
    "turbo_inverse": "counting.inverse.Inverse",
    "turbo_lex": "ordering.lex.Lex",
    "turbo_mdd": "extensional.mdd.Mdd",
    "turbo_nvalue": "counting.nvalue.NValue",
    "turbo_precede_chain": "ordering.precede.PrecedeChain",
    "turbo_regular": "extensional.regular.Regular",
    "turbo_sort": "counting.sort.Sort",
    "turbo_span": "scheduling.span.Span",
    "turbo_table": "extensional.table.Table",
    "turbo_table_reif": "extensional.table.ReifiedTable",
}


def global_of(predicate: str) -> type[Global] | None:
    if predicate not in _GLOBALS:
        return None
    module, name = _GLOBALS[predicate].rsplit(".", 1)
    return getattr(import_module(f"{__name__}.{module}"), name)
