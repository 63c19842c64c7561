"""A solve item's annotations over sets, as annotations over their Booleans.

A branch of `set_search` puts one undecided value into a set, and its opposite keeps that value out.
The engines choose among variables and know no sets, so the order of the Booleans is settled here,
from the declared universes.
"""

from functools import cached_property

import numpy as np

from turbo_py.base.columns import Ints, Ragged, ints
from turbo_py.frontend.sets.calls import SetCalls
from turbo_py.frontend.sets.members import Members, are_variables
from turbo_py.frontend.symbols import SET_VARIABLE, are_sets
from turbo_py.model.flatzinc import Annotation
from turbo_py.model.search import ValueChoice, VariableChoice

_FROM_ABOVE = "indomain_max", "indomain_reverse_split", "outdomain_max"
#: These go by failures, which the engines count for each Boolean.
_ADAPTIVE = "dom_w_deg", "impact"


class Rewriter:
    def __init__(self, members: Members, calls: list[SetCalls]) -> None:
        self._members, self._calls = members, calls

    def rewritten(self, part: object) -> object:
        match part:
            case Annotation(
                "set_search", (np.ndarray() as sets, Annotation(variable), Annotation(value), *rest)
            ) if are_sets(sets).all():
                booleans = self._in_order(sets[are_variables(sets)], variable, value)
                choices = Annotation(_variable_choice(variable)), Annotation(_value_choice(value))
                return Annotation("set_search", (booleans, *choices, *map(self.rewritten, rest)))
            case Annotation("warm_start", (np.ndarray() as sets, np.ndarray() as hints)) if (
                len(sets) == len(hints) and are_sets(sets).all() and are_sets(hints).all()
            ):
                return self._warm_start(sets, hints)
            case Annotation(name, arguments):
                return Annotation(name, tuple(map(self.rewritten, arguments)))
            case list():
                return list(map(self.rewritten, part))
            case int() | np.ndarray() if are_sets(ints(part)).any():
                return None
        return part

    def _warm_start(self, sets: Ints, hints: Ints) -> Annotation:
        members, is_hint = self._members, are_variables(sets) & ~are_variables(hints)
        sets, hints = sets[is_hint], hints[is_hint]
        values = members.values(sets)
        wanted = members.has(hints[values.rows], values.values)
        return Annotation("warm_start", (members.operands(sets).values, wanted))

    def _in_order(self, sets: Ints, variable: str, value: str) -> Ints:
        values, booleans = self._members.values(sets), self._members.operands(sets).values
        is_from_above = value in _FROM_ABOVE
        is_from_below = not (is_from_above or value.endswith(("_median", "_middle")))
        # Here the choice moves to another set as soon as a value is decided.
        if (variable == "smallest" and is_from_below) or (variable == "largest" and is_from_above):
            order = np.argsort(-values.values if is_from_above else values.values, kind="stable")
            return booleans[order]
        set_keys = [key[values.rows] for key in self._set_keys(sets, values, variable)]
        return booleans[np.lexsort((_value_key(values, value), values.rows, *set_keys[::-1]))]

    def _set_keys(self, sets: Ints, values: Ragged, variable: str) -> list[Ints]:
        """The sets are taken in the lexicographic order of these."""
        lows, highs = self._members.hull(sets)
        match variable:
            case "first_fail":
                return [values.sizes]
            case "anti_first_fail":
                return [-values.sizes]
            case "smallest":
                return [lows]
            case "largest":
                return [-highs]
            case "occurrence":
                return [-self._degrees[sets - SET_VARIABLE]]
            case "most_constrained":
                return [values.sizes, -self._degrees[sets - SET_VARIABLE]]
            case "max_regret":
                return [lows - values.where(values.positions < 2).reduce(np.maximum, 1)]
        return []

    @cached_property
    def _degrees(self) -> Ints:
        """How often the calls name each variable."""
        named = np.concatenate([ints([]), *(sets for each in self._calls for sets in each.sets())])
        numbers = named[are_variables(named)] - SET_VARIABLE
        return np.bincount(numbers, minlength=len(self._members.booleans))


def _value_key(values: Ragged, value: str) -> Ints:
    """The values of one set are decided in this order, and the lesser wins a tie."""
    if value.endswith("_median"):
        return abs(2 * values.positions - (values.sizes[values.rows] - 1))
    if value.endswith("_middle"):
        lows, highs = (values.reduce(each)[values.rows] for each in (np.minimum, np.maximum))
        # The nearer to the middle, the nearer to the farther end.
        return np.maximum(values.values - lows, highs - values.values)
    return -values.positions if value in _FROM_ABOVE else values.positions


def _variable_choice(name: str) -> str:
    """For the Booleans. An unknown name stays, and gets its warning with the others."""
    is_settled = name.upper() in VariableChoice.__members__ and name not in _ADAPTIVE
    return "input_order" if is_settled else name


def _value_choice(name: str) -> str:
    if name.upper() not in ValueChoice.__members__:
        return name
    if name.endswith("_random"):
        return "indomain_random"
    return "indomain_max" if name.startswith("indomain") else "indomain_min"
