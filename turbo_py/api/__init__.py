"""The Python API. `turbo_py` exports its public names, and docs/python.md describes them."""
