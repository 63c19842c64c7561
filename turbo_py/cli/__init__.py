"""The two commands: `fzn-turbo-py` in solve.py, and `turbo-py` in manage.py."""
