"""Native structs as NumPy types, and the check of every array whose address native code gets."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from turbo_py.native import declarations
from turbo_py.native.declarations import Declared

SCALARS: dict[str, np.dtype[Any]] = {
    "bool": np.dtype(bool),
    "i32": np.dtype(np.int32),
    "u32": np.dtype(np.uint32),
    "i64": np.dtype(np.int64),
    "u64": np.dtype(np.uint64),
    "float": np.dtype(np.float32),
    "double": np.dtype(np.float64),
}


@cache
def dtype_of(name: str) -> np.dtype[Any]:
    """Of a scalar or a struct. A pointer is a member of 64 bits, so that it can hold an address on
    a card too."""
    if name in SCALARS:
        return SCALARS[name]
    members, alignment = declarations.struct(name)
    kinds = [(each.name, dtype_of("u64" if each.is_pointer else each.type)) for each in members]
    size = -(-np.dtype(kinds, align=True).itemsize // alignment) * alignment
    names, formats = map(list, zip(*kinds, strict=True))
    return np.dtype({"names": names, "formats": formats, "itemsize": size}, align=True)


class Struct:
    """One native struct. It keeps alive all that it points to."""

    def __init__(self, name: str, /, **members: object) -> None:
        """A member that is left out is zero, or null."""
        self.type = name
        #: Its one element is the struct.
        self.array = np.zeros(1, dtype=dtype_of(name))
        self._record, self._pointees = self.array[0], dict[str, object]()
        self.address: int = self.array.ctypes.data
        for member, value in members.items():
            self[member] = value

    def __getitem__(self, member: str) -> Any:
        """As a Python number."""
        return self._record[member].item()

    def __setitem__(self, member: str, value: Any) -> None:
        if pointer := _pointers(self.type).get(member):
            if isinstance(value, np.ndarray) and pointer.is_const:
                value = np.ascontiguousarray(value)
            self._record[member] = address_of(value, pointer)
        else:
            self._record[member] = value._record if isinstance(value, Struct) else value
        self._pointees[member] = value

    def member(self, name: str) -> np.void:
        """One that is a struct itself."""
        return self._record[name]

    def moved(self, place: Callable[[NDArray[Any]], int]) -> Struct:
        """A copy for other memory, in which `place` puts each array and gives its address."""
        copy = Struct(self.type)
        copy.array[:] = self.array
        for member, value in self._pointees.items():
            if isinstance(value, Struct):
                copy[member] = value.moved(place)
            elif isinstance(value, np.ndarray) and member in _pointers(self.type):
                copy[member] = place(value)
        return copy

    def __bytes__(self) -> bytes:
        return self.array.tobytes()


def structs_of(name: str, /, **columns: NDArray[Any]) -> NDArray[np.void]:
    """An array of structs, from a column for each member."""
    dtype = dtype_of(name)
    structs = np.empty(len(next(iter(columns.values()))), dtype=dtype)
    for member in dtype.names or ():
        structs[member] = columns[member]
    return structs


def address_of(value: NDArray[Any] | Struct | int | None, pointer: Declared) -> int:
    """Raises TypeError unless the value is what the pointer points to. A number is an address that
    native code or a card has given out."""
    if value is None or isinstance(value, int):
        return value or 0
    if isinstance(value, Struct):
        if value.type != pointer.type:
            raise TypeError(f"{pointer.name} takes a {pointer.type}, and not a {value.type}")
        return value.address
    if not value.flags.c_contiguous:
        raise TypeError(f"{pointer.name} takes a contiguous array")
    if pointer.type != "void" and not _holds(value, pointer.type):
        raise TypeError(f"{pointer.name} takes {pointer.type}, and not {value.dtype}")
    return value.ctypes.data


def _holds(array: NDArray[Any], name: str) -> bool:
    """A struct whose members have one type may also be a row of a matrix."""
    wanted = dtype_of(name)
    if array.dtype == wanted:
        return True
    members = wanted.names or ()
    return array.shape[1:] == (len(members),) and all(wanted[m] == array.dtype for m in members)


@cache
def _pointers(name: str) -> dict[str, Declared]:
    return {each.name: each for each in declarations.struct(name).members if each.is_pointer}
