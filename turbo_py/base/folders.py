"""Where turbo-py keeps its MiniZinc library, and what it can make again."""

import os
from pathlib import Path


def library_folder() -> Path:
    package = Path(__file__).resolve().parent.parent
    installed, in_checkout = package / "mzn_lib", package.parent / "mzn-lib"
    return installed if installed.is_dir() else in_checkout


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "turbo-py")
