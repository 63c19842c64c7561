"""A setting of the C library's allocator."""

import ctypes

_M_ARENA_MAX = -8


def limit_arenas(count: int) -> None:
    """glibc reserves 64 MB of address space for each thread's arena. Others have no such call."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_ARENA_MAX, count)
