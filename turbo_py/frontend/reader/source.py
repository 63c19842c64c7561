"""The text of a file or of standard input, however an editor has saved it."""

import json
import os
import sys
from pathlib import Path

from turbo_py.base.errors import InputError

STANDARD_INPUT = "-"
#: Also ends the reading of an endless stream.
MAX_BYTES = 4 << 30
#: Freeing a large part would make malloc keep later arrays on its heap, and raise the peak memory.
_PART_BYTES = 1 << 16


def name_of(path: str | Path) -> str:
    return "<standard input>" if path == STANDARD_INPUT else str(path)


def load_text(path: str | Path) -> str:
    """With every line end as a line feed."""
    data = _load_bytes(path)
    # Like JSON, FlatZinc starts with ASCII. Only comments and strings can hold other characters,
    # and neither is ever printed.
    text = data.decode(json.detect_encoding(data), errors="replace")
    del data
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Some DOS tools end a file with Ctrl-Z.
    text = text.removesuffix("\x1a")
    if not text or text.isspace():
        raise InputError(f"{name_of(path)} is empty")
    return text


def _load_bytes(path: str | Path) -> bytearray:
    name, is_file, data = name_of(path), path != STANDARD_INPUT, bytearray()
    if not is_file and sys.stdin is None:
        raise InputError("standard input is closed")
    try:
        with open(path if is_file else 0, "rb", closefd=is_file) as file:
            size = os.fstat(file.fileno()).st_size
            while size <= MAX_BYTES and (part := file.read(_PART_BYTES)):
                data += part
                size = len(data)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    if size > MAX_BYTES:
        raise InputError(f"{name} is too large: the limit is {MAX_BYTES >> 30} GiB")
    return data
