"""Native structs as NumPy types, and the check of every array whose address native code gets."""

from __future__ import annotations

import ctypes
import struct
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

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


class _Scalar(NamedTuple):
    """A member that is no struct. The module `struct` is far quicker at one than NumPy is."""

    offset: int
    read: Callable[[bytearray, int], tuple[Any, ...]]
    write: Callable[[bytearray, int, Any], None]
    convert: Callable[[Any], object]
    pointer: Declared | None


class Struct:
    """One native struct. It keeps alive all that it points to."""

    def __init__(self, name: str, /, **members: object) -> None:
        """A member that is left out is zero, or null."""
        self.type, self._scalars = name, _scalars(name)
        self._bytes, self._pointees = bytearray(dtype_of(name).itemsize), dict[str, object]()
        self.address = ctypes.addressof(ctypes.c_char.from_buffer(self._bytes))
        for member, value in members.items():
            self[member] = value

    @property
    def array(self) -> NDArray[np.void]:
        """Its one element is the struct."""
        return np.frombuffer(self._bytes, dtype=dtype_of(self.type))

    def __getitem__(self, member: str) -> Any:
        """As a Python number."""
        scalar = self._scalars[member]
        return scalar.read(self._bytes, scalar.offset)[0]

    def __setitem__(self, member: str, value: Any) -> None:
        if (scalar := self._scalars.get(member)) is None:
            self.array[member] = value.array if isinstance(value, Struct) else value
        elif pointer := scalar.pointer:
            if isinstance(value, np.ndarray) and pointer.is_const:
                value = np.ascontiguousarray(value)
            scalar.write(self._bytes, scalar.offset, address_of(value, pointer))
        else:
            scalar.write(self._bytes, scalar.offset, scalar.convert(value))
        self._pointees[member] = value

    def member(self, name: str) -> np.void:
        """One that is a struct itself."""
        member: np.void = self.array[name][0]
        return member

    def moved(self, place: Callable[[NDArray[Any]], int]) -> Struct:
        """A copy for other memory, in which `place` puts each array and gives its address."""
        copy = Struct(self.type)
        copy.array[:] = self.array
        for member, value in self._pointees.items():
            if isinstance(value, Struct):
                copy[member] = value.moved(place)
            elif isinstance(value, np.ndarray) and self._scalars[member].pointer:
                copy[member] = place(value)
        return copy

    def __bytes__(self) -> bytes:
        return bytes(self._bytes)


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
def _scalars(name: str) -> dict[str, _Scalar]:
    scalars, fields = {}, dtype_of(name).fields
    assert fields
    for each in declarations.struct(name).members:
        dtype, offset = fields[each.name][:2]
        if dtype.names is None:
            form, convert = struct.Struct(dtype.char), type(dtype.type().item())
            pointer = each if each.is_pointer else None
            scalars[each.name] = _Scalar(offset, form.unpack_from, form.pack_into, convert, pointer)
    return scalars
