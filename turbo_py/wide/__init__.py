"""Wide constraints: sums, clauses and globals. Each kind has a module, as kind.py describes.

A global's module is imported only when a model uses it.
"""

from importlib import import_module

from turbo_py.wide.kind import Global

_GLOBALS = {
    "turbo_all_different": "all_different.AllDifferent",
    "turbo_bin_packing": "bin_packing.BinPacking",
    "turbo_circuit": "circuit.Circuit",
    "turbo_connected": "graph.Connected",
    "turbo_cumulative": "cumulative.Cumulative",
    "turbo_diffn": "diffn.Diffn",
    "turbo_disjunctive": "disjunctive.Disjunctive",
    "turbo_dreachable": "graph.Reachable",
    "turbo_global_cardinality": "cardinality.Cardinality",
    "turbo_inverse": "inverse.Inverse",
    "turbo_mdd": "mdd.Mdd",
    "turbo_nvalue": "nvalue.NValue",
    "turbo_regular": "regular.Regular",
    "turbo_sort": "sort.Sort",
    "turbo_table": "table.Table",
    "turbo_table_reif": "table.ReifiedTable",
}


def global_of(predicate: str) -> type[Global] | None:
    if predicate not in _GLOBALS:
        return None
    module, name = _GLOBALS[predicate].split(".")
    return getattr(import_module(f"{__name__}.{module}"), name)
