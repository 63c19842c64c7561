"""`turbo-py`: everything but solving."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from turbo_py import __version__
from turbo_py.cli.configuration import solver_configuration


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="turbo-py", description="Set up the turbo-py solver.")
    parser.add_argument("--version", action="version", version=f"turbo-py {__version__}")
    commands = parser.add_subparsers(required=True, metavar="command")
    commands.add_parser("register", help="Make MiniZinc find this installation")
    parser.parse_args(arguments)
    try:
        print(f"Wrote {register()}. Try: minizinc --solver turbo-py model.mzn")
    except OSError as error:
        print(f"turbo-py: error: cannot write {error.filename}: {error.strerror}", file=sys.stderr)
        return 1
    return 0


def register() -> Path:
    """Writes a configuration with absolute paths where MiniZinc looks for the user's solvers."""
    package = Path(__file__).resolve().parent.parent
    installed, in_checkout = package / "mzn_lib", package.parent / "mzn-lib"
    library = installed if installed.is_dir() else in_checkout
    # -P keeps a model's folder off the module path.
    command = [sys.executable, "-P", "-m", "turbo_py.cli.solve"]
    home = Path(os.environ["APPDATA"], "MiniZinc") if os.name == "nt" else Path.home() / ".minizinc"
    path = home / "solvers" / "turbo-py.msc"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(solver_configuration(command, str(library)), encoding="utf-8")
    return path
