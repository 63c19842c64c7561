"""The C++ and CUDA sources of the inner loops, and all that calls into them through ctypes."""
