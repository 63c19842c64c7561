"""The checking mode of kernels/cpu/learning/audit.h and relaxation/audit.py. Tests turn it on."""

ENABLED = False
