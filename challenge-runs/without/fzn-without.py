#!/usr/bin/env python3
"""turbo-py, with the variable WITHOUT as its option --without."""

import os
import sys

from turbo_py.cli.solve import main

#: The names that only this command has.
ALIASES = {"nothing": "", "leaps": "large-steps"}

if __name__ == "__main__":
    if not (name := os.environ.get("WITHOUT")):
        sys.exit("error: WITHOUT must name a technique, or be 'nothing'")
    sys.argv.append(f"--without={ALIASES.get(name, name)}")
    main()
