"""Takes the calls on sets out of a draft, with their arguments checked."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from turbo_py.base.columns import Arrays, Ints, Mask
from turbo_py.frontend.draft import Draft, refuse
from turbo_py.frontend.symbols import ARRAY, OTHER, SET, SET_VARIABLE, are_sets
from turbo_py.model.flatzinc import VARIABLE
from turbo_py.model.signatures import SET_SIGNATURES, SIGNATURES, Kind


class SetCalls(NamedTuple):
    """Every call of one predicate."""

    predicate: str
    #: For each argument: a column of codes, or Arrays of the codes of sets.
    arguments: list[Any]
    lines: Ints
    kinds: tuple[Kind, ...]

    @property
    def selects(self) -> bool:
        return "_element" in self.predicate

    def take(self, rows: Ints) -> "SetCalls":
        columns = [column.take(rows) for column in self.arguments]
        return self._replace(arguments=columns, lines=self.lines[rows])

    def sets(self) -> Iterator[Ints]:
        """The codes of the sets in each argument. An array that calls share comes once."""
        for kind, column in zip(self.kinds, self.arguments, strict=True):
            if kind in (Kind.SET, Kind.ANY_SET, Kind.ANY_SETS):
                yield column.pool.values if kind is Kind.ANY_SETS else column


def take_calls(draft: Draft) -> list[SetCalls]:
    """Membership of a constant set stays in the draft."""
    found = []
    for signature, kinds in SET_SIGNATURES.items():
        rows = draft.remove_calls(signature)
        if signature in SIGNATURES:
            stays = (rows[:, 2] >= SET) & (rows[:, 2] < SET_VARIABLE)
            if stays.any():
                draft.add_calls(signature, rows[stays])
            rows = rows[~stays]
        if rows.size:
            found.append(_checked(draft, signature[0], kinds, rows))
    return found


def _checked(draft: Draft, predicate: str, kinds: tuple[Kind, ...], rows: Ints) -> SetCalls:
    lines, *columns = map(np.copy, rows.T)
    arguments: list[Any] = []
    for place, (kind, codes) in enumerate(zip(kinds, columns, strict=True), 1):
        fault = f"argument {place} of {predicate} must be {kind.value}"
        if not (valid := _fit(draft, kind, codes)).all():
            refuse(lines, valid, fault)
        if kind is not Kind.ANY_SETS:
            arguments.append(codes)
            continue
        arrays = Arrays(draft.symbols.all_arrays(), codes - ARRAY).compacted()
        misfits = arrays.pool.where(~are_sets(arrays.pool.values))
        if not (valid := misfits.sizes[arrays.rows] == 0).all():
            refuse(lines, valid, fault)
        arguments.append(arrays)
    return SetCalls(predicate, arguments, lines, kinds)


def _fit(draft: Draft, kind: Kind, codes: Ints) -> Mask:
    if kind is Kind.BOOL:
        lows, highs = draft.all_bounds(np.where(codes < ARRAY, codes, -1))
        return (lows >= 0) & (highs <= 1)
    if kind in (Kind.INT, Kind.CONSTANT):
        return codes < (ARRAY if kind is Kind.INT else VARIABLE)
    first, end = {Kind.SET: (SET, SET_VARIABLE), Kind.ANY_SET: (SET, OTHER)}.get(kind, (ARRAY, SET))
    return (codes >= first) & (codes < end)
