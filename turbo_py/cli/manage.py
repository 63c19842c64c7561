"""`turbo-py`: everything but solving."""

import argparse
import os
import shutil
import sys
import sysconfig
from collections.abc import Sequence
from pathlib import Path

from turbo_py import __version__
from turbo_py.cli.configuration import solver_configuration
from turbo_py.errors import SolverError


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="turbo-py", description="Tools of the turbo-py solver.")
    parser.add_argument("--version", action="version", version=f"turbo-py {__version__}")
    commands = parser.add_subparsers(required=True, dest="command", metavar="command")
    commands.add_parser("register", help="Make MiniZinc find this installation")
    commands.add_parser("doctor", help="Check the GPU, and test the CUDA engine on it")
    inspect = commands.add_parser("inspect", help="Show what a FlatZinc model becomes")
    inspect.add_argument("model", type=Path, metavar="model.fzn")
    form = inspect.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="Print the figures as JSON")
    form.add_argument("--network", choices=("tcn", "preprocessed"), help="Print that network")
    options = parser.parse_args(arguments)
    try:
        if options.command == "register":
            print(f"Wrote {register()}. Try: minizinc --solver turbo-py model.mzn")
        elif options.command == "doctor":
            from turbo_py.doctor import examine_gpu

            return 0 if examine_gpu(lambda *line: print("{:14}{}".format(*line), flush=True)) else 1
        else:
            from turbo_py.inspection import inspect_model

            sys.stdout.writelines(inspect_model(options.model, options.network, options.json))
            sys.stdout.flush()
    except BrokenPipeError:
        os._exit(0)  # A normal exit would try to flush again.
    except KeyboardInterrupt:
        return 130
    except (OSError, SolverError, MemoryError) as error:
        print(f"turbo-py: error: {str(error) or 'out of memory'}", file=sys.stderr)
        return 1
    return 0


def register() -> Path:
    """Writes a configuration with absolute paths where MiniZinc looks for the user's solvers."""
    package = Path(__file__).resolve().parent.parent
    installed, in_checkout = package / "mzn_lib", package.parent / "mzn-lib"
    library = installed if installed.is_dir() else in_checkout
    # Not `python -m`: MiniZinc resolves symbolic links, which would leave a virtual environment.
    folders = Path(sys.argv[0]).resolve().parent, sysconfig.get_path("scripts")
    command = shutil.which("fzn-turbo-py", path=os.pathsep.join(map(str, folders)))
    if command is None:
        raise SolverError("cannot find fzn-turbo-py beside turbo-py: install the package again")
    home = Path(os.environ["APPDATA"], "MiniZinc") if os.name == "nt" else Path.home() / ".minizinc"
    path = home / "solvers" / "turbo-py.msc"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(solver_configuration(command, str(library)), encoding="utf-8")
    return path
