"""The C++ and CUDA sources of the inner loops, and all that calls into them through ctypes."""

from pathlib import Path

SOURCES = Path(__file__).parent
