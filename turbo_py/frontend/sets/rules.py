"""The rule for each predicate on sets. It gets the lines of all its calls, then their columns."""

from collections.abc import Callable
from functools import partial

from turbo_py.frontend.sets import pointwise, selection
from turbo_py.frontend.sets.calls import SetCalls
from turbo_py.frontend.sets.counting import Counting
from turbo_py.frontend.sets.order import Order
from turbo_py.frontend.sets.projection import PROJECTED_ELEMENT
from turbo_py.frontend.sets.writer import Writer

_INDEPENDENT: dict[str, Callable[..., None]] = {
    "set_in set_in_reif": selection.member,
    "set_eq turbo_set_eq": pointwise.equal,
    "set_eq_reif turbo_set_eq_reif": pointwise.equal_reified,
    "set_ne set_ne_reif": pointwise.differ,
    "set_subset set_superset": pointwise.subset,
    "set_subset_reif set_superset_reif": pointwise.subset_reified,
    "set_union": pointwise.union,
    "set_intersect": pointwise.intersection,
    "set_diff": pointwise.difference,
    "set_symdiff": pointwise.symmetric_difference,
    "array_set_element array_var_set_element array_var_set_element_nonshifted": selection.element,
}


def post_all(out: Writer, calls: list[SetCalls]) -> None:
    counting, order = Counting(out), Order(out)
    groups: dict[str, Callable[..., None]] = {
        **{names: partial(rule, out) for names, rule in _INDEPENDENT.items()},
        "set_le set_le_reif": order.less_or_equal,
        "set_lt set_lt_reif": order.less,
        "set_card": counting.cardinality,
        "turbo_all_disjoint": counting.all_disjoint,
        "turbo_inverse_set": counting.inverse,
        "turbo_partition_set": counting.partition,
    }
    rules = {name: rule for names, rule in groups.items() for name in names.split()}
    rules[PROJECTED_ELEMENT] = partial(selection.projected_element, out)
    counts_first = sorted(calls, key=lambda each: each.predicate != "set_card")
    for predicate, arguments, lines, _ in counts_first:
        if predicate.startswith("set_superset"):
            arguments = [arguments[1], arguments[0], *arguments[2:]]
        rules[predicate](lines, *arguments)
