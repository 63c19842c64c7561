"""A model while it is being read. The grammar and the bulk token both write here."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NoReturn

import numpy as np

from turbo_py.base.columns import INFINITY, Arrays, Ints, Mask, ints
from turbo_py.base.errors import InputError
from turbo_py.frontend.goals import HIERARCHY, listed_objectives
from turbo_py.frontend.symbols import (
    ARRAY,
    FLOAT,
    FLOAT_VARIABLE,
    OTHER,
    SET,
    SET_VARIABLE,
    Run,
    Symbols,
    are_sets,
)
from turbo_py.model.flatzinc import (
    ASSUME,
    VARIABLE,
    Annotation,
    Calls,
    Column,
    Goal,
    Model,
    Objective,
    Output,
    Scale,
)
from turbo_py.model.naming import own_symbols
from turbo_py.model.signatures import (
    ALL_SIGNATURES,
    FLOAT_SIGNATURES,
    PARALLEL_ARRAYS,
    SET_SIGNATURES,
    SIGNATURES,
    Kind,
)

#: These limits are far above any real model, and stop a small file from asking for endless memory.
MAX_VARIABLES = 50_000_000
#: Array entries and runs of sets, counted at each use.
MAX_VALUES = 200_000_000
#: Of brackets in an annotation.
MAX_NESTING = 100
TOO_DEEP = f"an annotation is nested too deeply: the limit is {MAX_NESTING} brackets"
#: MiniZinc declares the user's variables first, so names are only sought among so many symbols.
_NAMED_SYMBOLS = 10_000


class LineError(InputError):
    """A fault in a call, found once the whole model is known."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(message)
        self.line = line


class Refusal(InputError):
    """A well-formed model that cannot be solved. The message names a variable, and no line."""


class Draft:
    def __init__(self) -> None:
        self.symbols = Symbols()
        self.outputs: list[Output] = []
        #: For each float variable, whether it is introduced. Its domain is among the calls.
        self.floats_introduced = bytearray()
        #: For each set variable: the code of its universe, and whether it is introduced.
        self.set_variables = array("q")
        self._annotates_sets = False
        self._values = 0
        self._variables = array("q")  # For each: its low, its high, whether it is introduced.
        # By predicate and arity: for each call its line, then the codes of its arguments.
        self._calls: dict[tuple[str, int], array[int]] = defaultdict(lambda: array("q"))

    @property
    def next_variable(self) -> int:
        return VARIABLE + len(self._variables) // 3

    @property
    def next_float_variable(self) -> int:
        return FLOAT_VARIABLE + len(self.floats_introduced)

    @property
    def next_set_variable(self) -> int:
        return SET_VARIABLE + len(self.set_variables) // 2

    def count_values(self, count: int) -> None:
        """To be called before they take any memory."""
        self._values += count
        if self._values > MAX_VALUES:
            raise InputError(
                f"the model is too large: it uses over {MAX_VALUES:,} entries of arrays and sets"
            )

    def new_variables(self, runs: list[Run], count: int, introduced: bool, line: int) -> range:
        """`runs` is their domain."""
        variables = range(self.next_variable, self.next_variable + count)
        _limit_variables(variables.stop - VARIABLE)
        if len(runs) > 1:
            self.restrict(np.arange(variables.start, variables.stop), runs, line)
        low, high = (runs[0][0], runs[-1][1]) if runs else (1, 0)
        self._variables.extend(array("q", (low, high, introduced)) * count)
        return variables

    def restrict(self, operands: Ints, runs: list[Run], line: int) -> None:
        """Gives them the domain of a declaration."""
        self.count_values(len(operands) * len(runs))
        columns = np.broadcast_arrays(-line, operands, self.symbols.set_of(runs))
        self.add_calls(("set_in", 2), np.column_stack(columns))

    def new_float_variables(self, count: int, introduced: bool) -> range:
        variables = range(self.next_float_variable, self.next_float_variable + count)
        _limit_variables(variables.stop - FLOAT_VARIABLE)
        self.floats_introduced += bytes([introduced]) * count
        return variables

    def restrict_floats(
        self, codes: Sequence[int], ends: Sequence[float] | None, line: int
    ) -> None:
        """Gives them the domain of a declaration, if it has one: both ends of each range."""
        if ends is None:
            return
        self.count_values(len(codes) * (len(ends) > 2) * len(ends))
        predicate, domain = "float_in", [self.symbols.float_of(end) for end in ends]
        if len(ends) != 2:
            predicate, domain = "float_dom", [self.symbols.array_of(domain)]
        for code in codes:
            self.add_call(predicate, (code, *domain), -line)

    def new_set_variables(self, universe: list[Run], count: int, introduced: bool) -> range:
        variables = range(self.next_set_variable, self.next_set_variable + count)
        _limit_variables(variables.stop - SET_VARIABLE)
        self.set_variables.extend(array("q", (self.symbols.set_of(universe), introduced)) * count)
        return variables

    def restrict_sets(self, codes: Ints, universe: list[Run], line: int) -> None:
        """Gives them the universe of a declaration."""
        columns = np.broadcast_arrays(-line, codes, self.symbols.set_of(universe))
        self.add_calls(("set_subset", 2), np.column_stack(columns))

    def assign(self, variable: int, value: int, subject: str, line: int) -> None:
        """The initialiser of a declaration. An error calls it `subject`."""
        if SET_VARIABLE <= variable < OTHER:
            if not SET <= value < OTHER:
                raise InputError(f"{subject} must be a set of integers")
            self.add_call("set_eq", (variable, value), -line)
            return
        if variable < FLOAT and value >= ARRAY:
            raise InputError(f"{subject} must be an integer or a Boolean")
        if variable >= FLOAT and VARIABLE <= value < FLOAT:
            raise InputError(f"{subject} must be a float")
        self.add_call("int_eq" if variable < FLOAT else "float_eq", (variable, value), -line)

    def bounds(self, operand: int) -> Run:
        if operand < VARIABLE:
            return operand, operand
        place = 3 * (operand - VARIABLE)
        return self._variables[place], self._variables[place + 1]

    def all_bounds(self, operands: Ints) -> tuple[Ints, Ints]:
        """As `bounds`, for a column."""
        lows, highs, is_variable = operands.copy(), operands.copy(), operands >= VARIABLE
        rows = ints(self._variables).reshape(-1, 3)[operands[is_variable] - VARIABLE]
        lows[is_variable], highs[is_variable] = rows[:, 0], rows[:, 1]
        return lows, highs

    def set_bounds(self, variable: int, low: int, high: int) -> None:
        place = 3 * (variable - VARIABLE)
        self._variables[place], self._variables[place + 1] = low, high

    def annotation_value(self, code: int) -> object:
        """As an argument of an Annotation. Floats and sets may stay codes until the end."""
        if ARRAY <= code < SET:
            self.count_values(len(operands := self.symbols.elements(code)))
            if (operands < ARRAY).all():
                return operands
            has_sets = bool(are_sets(operands).any())
            self._annotates_sets |= has_sets
            return operands if has_sets or (operands >= FLOAT).any() else None
        self._annotates_sets |= SET <= code < OTHER
        if FLOAT <= code < FLOAT_VARIABLE:
            return self.symbols.floats[code - FLOAT]
        return None if code == OTHER else code

    @staticmethod
    def annotation_list(parts: list[object]) -> object:
        return ints(parts) if all(isinstance(part, int) for part in parts) else parts

    def add_variables(self, rows: Ints) -> None:
        self._variables.frombytes(rows.tobytes())

    def add_bounded(self, lows: Ints, highs: Ints, introduced: Mask | bool) -> Ints:
        """New variables, as a column."""
        first = self.next_variable
        _limit_variables(first - VARIABLE + len(lows))
        self.add_variables(np.column_stack(np.broadcast_arrays(lows, highs, introduced)))
        return np.arange(first, self.next_variable)

    def add_call(self, predicate: str, arguments: Sequence[int], line: int) -> None:
        require_signature(predicate, len(arguments))
        self._calls[predicate, len(arguments)].extend((line, *arguments))

    def add_calls(self, signature: tuple[str, int], rows: Ints) -> None:
        self._calls[signature].frombytes(rows.tobytes())

    def rows(self, signature: tuple[str, int], start: int = 0) -> list[list[int]]:
        """Its calls from number `start` on: for each its line, then its arguments."""
        width = signature[1] + 1
        return ints(self._calls.get(signature, [])[start * width :]).reshape(-1, width).tolist()

    def remove_calls(self, signature: tuple[str, int]) -> Ints:
        """Returns them, as `rows` does."""
        return ints(self._calls.pop(signature, [])).reshape(-1, signature[1] + 1)

    def checkpoint(self) -> Callable[[], None]:
        """Calling the result takes back the integer variables, bounds and calls since now."""
        variables, values = self._variables[:], self._values
        lengths = {signature: len(calls) for signature, calls in self._calls.items()}

        def go_back() -> None:
            self._variables, self._values = variables[:], values
            for signature in [*self._calls]:
                del self._calls[signature][lengths.get(signature, 0) :]
                if not self._calls[signature]:
                    del self._calls[signature]

        return go_back

    @property
    def has_sets(self) -> bool:
        """Whether it does more with sets than to test membership of constant ones."""
        set_calls = (self._calls.keys() - SIGNATURES) & SET_SIGNATURES.keys()
        arrays = (each.operands for each in self.outputs if each.index_sets and each.operands.size)
        shows_sets = any(SET <= operands[0] < OTHER for operands in arrays)
        return bool(self.set_variables or set_calls or self._annotates_sets or shows_sets)

    @property
    def has_floats(self) -> bool:
        float_calls = self._calls.keys() - SIGNATURES
        return bool(self.symbols.floats or self.floats_introduced or float_calls)

    def finish(
        self, goal: Goal, objective: int, annotations: Sequence[object], scale: Scale | None = None
    ) -> Model:
        """Any sets and floats have been dealt with, so the calls on floats are left out."""
        for signature in FLOAT_SIGNATURES:
            self._calls.pop(signature, None)
        kept = tuple(a for a in annotations if isinstance(a, Annotation) and a.name != HIERARCHY)
        own = () if goal is Goal.SATISFY else (Objective(goal, objective, scale),)
        self._sets, self._arrays = self.symbols.all_sets(), self.symbols.all_arrays()
        self._lows, self._highs, flags = map(np.copy, ints(self._variables).reshape(-1, 3).T)
        calls = tuple(self._typed_calls())
        self._check_boolean_outputs()
        return Model(
            lows=self._lows,
            highs=self._highs,
            introduced=flags.astype(bool),
            calls=calls,
            outputs=tuple(self.outputs),
            objectives=(*own, *listed_objectives(annotations)),
            annotations=kept,
            assumptions=self._assumptions(calls),
            names=self._names(),
        )

    def _names(self) -> tuple[tuple[str, int], ...]:
        if ((self._lows > -INFINITY) & (self._highs < INFINITY)).all():
            return ()
        own = own_symbols(islice(self.symbols, _NAMED_SYMBOLS))
        return tuple((name, code) for name, code in own if VARIABLE <= code < ARRAY)

    def _assumptions(self, calls: tuple[Calls, ...]) -> dict[int, str]:
        for each in calls:
            if each.predicate == ASSUME and isinstance(arrays := each.arguments[0], Arrays):
                operands = arrays.gather().values
                return self.symbols.names_of(operands[operands != 1])
        return {}

    def _check_boolean_outputs(self) -> None:
        outputs = [output for output in self.outputs if output.boolean]
        fit = self._fit(Kind.BOOL, np.concatenate([ints([]), *(each.operands for each in outputs)]))
        if not fit.all():
            ends = np.cumsum([len(output.operands) for output in outputs])
            name = outputs[np.searchsorted(ends, fit.argmin(), "right")].name
            raise InputError(f"the elements of '{name}' must be Booleans")

    def _typed_calls(self) -> Iterator[Calls]:
        fits = {
            kind: np.append(self._all_elements_fit(element), False)
            for kind, element in _ELEMENT_KINDS.items()
        }
        for predicate, arity in sorted(self._calls):
            lines, *codes = ints(self._calls.pop((predicate, arity))).reshape(-1, arity + 1).T
            columns: list[Column] = []
            for place, kind in enumerate(SIGNATURES[predicate, arity]):
                column = np.ascontiguousarray(codes[place])
                if kind in fits:
                    rows = np.where((column >= ARRAY) & (column < SET), column - ARRAY, -1)
                    valid = fits[kind][rows]
                else:
                    valid = self._fit(kind, column)
                if not valid.all():
                    refuse(
                        lines, valid, f"argument {place + 1} of {predicate} must be {kind.value}"
                    )
                if kind is Kind.SET:
                    self._count_uses(self._sets.lows.sizes[column - SET], lines)
                    columns.append(self._sets.take(column - SET))
                else:
                    columns.append(Arrays(self._arrays, rows) if kind in fits else column)
            sizes = [self._arrays.sizes[each.rows] for each in columns if isinstance(each, Arrays)]
            _check_lengths(predicate, sizes, lines)
            calls = Calls(predicate, tuple(columns), lines.copy())
            self._count_uses(self._entries_read(calls, sizes), lines)
            yield calls

    def _entries_read(self, calls: Calls, sizes: list[Ints]) -> Ints:
        """An element reads only those that its index can reach."""
        if not calls.selects:
            return sum(sizes, np.zeros_like(calls.lines))
        index, reach = ints(calls.arguments[0]), np.ones_like(calls.lines)
        variables = index[index >= VARIABLE] - VARIABLE
        lows, highs = (bound[variables].clip(0, MAX_VALUES) for bound in (self._lows, self._highs))
        reach[index >= VARIABLE] = (highs - lows + 1).clip(0)
        return np.minimum(reach, sizes[0])

    def _count_uses(self, counts: Ints, lines: Ints) -> None:
        room = MAX_VALUES - self._values
        try:
            self.count_values(int(counts.sum()))
        except InputError as error:
            refuse(lines, np.cumsum(counts) <= room, str(error))

    def _all_elements_fit(self, kind: Kind) -> Mask:
        arrays = self._arrays
        misfits = np.flatnonzero(~self._fit(kind, arrays.values))
        return np.diff(np.searchsorted(misfits, arrays.offsets)) == 0

    def _fit(self, kind: Kind, codes: Ints) -> Mask:
        if kind is Kind.SET:
            return (codes >= SET) & (codes < SET_VARIABLE)
        if kind is not Kind.BOOL:
            return codes < (ARRAY if kind is Kind.INT else VARIABLE)
        valid = (codes == 0) | (codes == 1)
        variable = (codes >= VARIABLE) & (codes < ARRAY)
        valid[variable] = ((self._lows >= 0) & (self._highs <= 1))[codes[variable] - VARIABLE]
        return valid


_ELEMENT_KINDS = {Kind.INTS: Kind.INT, Kind.BOOLS: Kind.BOOL, Kind.CONSTANTS: Kind.CONSTANT}


def _limit_variables(count: int) -> None:
    if count > MAX_VARIABLES:
        raise InputError(f"the model is too large: it has over {MAX_VARIABLES:,} variables")


def _check_lengths(predicate: str, sizes: list[Ints], lines: Ints) -> None:
    parallel = (0, 1) if "_lin_" in predicate else PARALLEL_ARRAYS.get(predicate, ())
    if predicate.startswith("turbo_table"):
        valid = (sizes[0] > 0) & (sizes[1] % np.maximum(sizes[0], 1) == 0)
        fault = f"{predicate} needs variables, and whole tuples for them"
    elif predicate == "turbo_mdd":
        valid, fault = sizes[1] % 4 == 0, "turbo_mdd needs four numbers for each arc"
    else:
        valid = np.all([sizes[place] == sizes[parallel[0]] for place in parallel], axis=0)
        fault = f"the arrays of {predicate} differ in length"
    if not valid.all():
        refuse(lines, valid, fault)


def refuse(lines: Ints, valid: Mask, message: str) -> NoReturn:
    raise LineError(int(abs(lines[~valid]).min()), message)


def require_signature(predicate: str, arity: int) -> None:
    if (predicate, arity) in ALL_SIGNATURES:
        return
    if expected := " or ".join(str(count) for name, count in ALL_SIGNATURES if name == predicate):
        raise InputError(f"{predicate} takes {expected} arguments, not {arity}")
    advice = "compile the model with `minizinc --solver turbo-py`, which decomposes it"
    raise InputError(f"the predicate '{predicate}' is not supported; {advice}")
