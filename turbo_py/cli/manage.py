"""`turbo-py`: everything but solving."""

import argparse
import os
import sys
from collections.abc import Sequence

from turbo_py.cli.registration import register, unregister
from turbo_py.errors import SolverError
from turbo_py.version import __version__


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="turbo-py", description="Tools of the turbo-py solver.")
    parser.add_argument("--version", action="version", version=f"turbo-py {__version__}")
    commands = parser.add_subparsers(required=True, dest="command", metavar="command")
    commands.add_parser("register", help="Make MiniZinc find this installation")
    commands.add_parser("unregister", help="Make MiniZinc forget it")
    commands.add_parser("doctor", help="Check MiniZinc and the GPU, and say how to mend them")
    inspect = commands.add_parser("inspect", help="Show what a FlatZinc model becomes")
    inspect.add_argument("model", metavar="model.fzn")
    form = inspect.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="Print the figures as JSON")
    form.add_argument("--network", choices=("tcn", "preprocessed"), help="Print that network")
    options = parser.parse_args(arguments)
    try:
        if options.command == "register":
            print(register())
        elif options.command == "unregister":
            print(unregister())
        elif options.command == "doctor":
            from turbo_py.cli.doctor import examine

            return 0 if examine() else 1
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
