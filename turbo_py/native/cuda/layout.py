"""The kernels' structs and constants, by the names that the host uses."""

from turbo_py.native.structs import dtype_of

#: As in warp.cuh, leader.cuh and walk.cu. A test holds each to its twin.
WARP, MAX_THREADS, MOST_DONATIONS = 32, 256, 16
WALK_BYTES = 12 * 1024
SCRATCH_BYTES = dtype_of("Scratch").itemsize

BLOCK = dtype_of("Block")
CUT = dtype_of("Cut")
GRID = dtype_of("Grid")
PROGRESS = dtype_of("Progress")
READERS = dtype_of("Readers")
SPARE = dtype_of("Spare")
