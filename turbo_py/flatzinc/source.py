"""The text of a file or of standard input, however an editor has saved it."""

import codecs
import sys
from pathlib import Path

from turbo_py.errors import InputError

STANDARD_INPUT = "-"
#: Also ends the reading of an endless stream.
MAX_BYTES = 4 << 30
#: Freeing a large part would make malloc keep later arrays on its heap, and raise the peak memory.
_PART_BYTES = 1 << 16

# UTF-32's little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ARCHIVES = {b"\x1f\x8b": "gzip", b"\xfd7zXZ": "xz", b"BZh": "bzip2", b"PK\x03\x04": "zip"}


def name_of(path: str | Path) -> str:
    return "<standard input>" if path == STANDARD_INPUT else str(path)


def load_text(path: str | Path) -> str:
    """With every line end as a line feed."""
    name = name_of(path)
    try:
        if path == STANDARD_INPUT and sys.stdin is None:
            raise InputError("standard input is closed")
        with open(
            0 if path == STANDARD_INPUT else path, "rb", closefd=path != STANDARD_INPUT
        ) as file:
            data = bytearray(file.read(_PART_BYTES))
            encoding = _encoding(data, name)
            while len(data) <= MAX_BYTES and (part := file.read(_PART_BYTES)):
                data += part
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{name} is too large: the limit is {MAX_BYTES >> 30} GiB")
    # Only comments and strings can hold other characters than ASCII, and neither is ever printed.
    text = data.decode(encoding, errors="replace")
    del data
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Some DOS tools end a file with Ctrl-Z.
    text = text.removesuffix("\x1a")
    if not text or text.isspace():
        raise InputError(f"{name} is empty")
    return text


def _encoding(start: bytearray, name: str) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for magic, tool in _ARCHIVES.items():
        if start.startswith(magic):
            raise InputError(f"{name} is packed with {tool}: unpack it first")
    head = start[:1024]
    if 0 not in head:
        return "utf-8-sig"
    # Without a mark, UTF-16 shows by a zero in nearly every other byte.
    for encoding, high, low in (
        ("utf-16-le", head[1::2], head[::2]),
        ("utf-16-be", head[::2], head[1::2]),
    ):
        if 2 * high.count(0) > len(high) and 20 * low.count(0) <= len(low):
            return encoding
    raise InputError(f"{name} is a binary file, not FlatZinc: byte {head.index(0) + 1} is zero")
