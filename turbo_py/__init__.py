"""A MiniZinc solver on ternary constraint networks.

The public interface is the two commands, `fzn-turbo-py` and `turbo-py`. The modules are internal.
"""

__version__ = "0.1.0"
