"""The checking mode of native/cpu/learning/audit.h and lp/audit.py. Tests turn it on."""

ENABLED = False
