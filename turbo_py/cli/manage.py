"""`turbo-py`: everything but solving."""

import argparse
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from turbo_py.base.errors import NoDriverError
from turbo_py.base.version import __version__
from turbo_py.cli.failures import describe, make_room, require_output
from turbo_py.cli.registration import register, unregister


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="turbo-py", description="Tools of the turbo-py solver.")
    parser.add_argument("--version", action="version", version=f"turbo-py {__version__}")
    commands = parser.add_subparsers(required=True, dest="command", metavar="command")
    commands.add_parser("register", help="Make MiniZinc find this installation")
    commands.add_parser("unregister", help="Make MiniZinc forget it")
    commands.add_parser("install-cuda", help="Add what a GPU needs to this environment")
    doctor = commands.add_parser(
        "doctor", help="Check MiniZinc and the GPU, and say how to mend them"
    )
    doctor.add_argument(
        "--report",
        nargs="?",
        const="turbo-py-report.txt",
        metavar="FILE",
        help="Also time each shape and switch of the GPU, and write all to FILE (%(const)s)",
    )
    inspect = commands.add_parser("inspect", help="Show what a FlatZinc model becomes")
    inspect.add_argument("model", metavar="model.fzn")
    form = inspect.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="Print the figures as JSON")
    form.add_argument("--network", choices=("tcn", "preprocessed"), help="Print that network")
    explain = commands.add_parser("explain", help="Show why a MiniZinc model has no solution")
    explain.add_argument("files", nargs="+", metavar="FILE", help="The model and its data")
    for flag, metavar, about in (
        ("-D", "DATA", "Assignments"),
        ("-I", "DIR", "A folder to include"),
    ):
        explain.add_argument(
            flag, action="append", default=[], metavar=metavar, help=f"{about}, as for minizinc"
        )
    explain.add_argument(
        "-t", "--time-limit", type=_milliseconds, default=0, metavar="MS", help="(0: none)"
    )
    options = parser.parse_args(arguments)
    try:
        require_output()
        make_room()
        if options.command == "register":
            print(register())
            _compile_kernels()
        elif options.command == "unregister":
            print(unregister())
        elif options.command == "install-cuda":
            from turbo_py.cli.install_cuda import install

            install()
        elif options.command == "doctor":
            return 0 if _doctor(options.report) else 1
        elif options.command == "explain":
            print(_explanation(options), flush=True)
        else:
            from turbo_py.inspection import inspect_model

            sys.stdout.writelines(inspect_model(options.model, options.network, options.json))
            sys.stdout.flush()
    except BrokenPipeError:
        os._exit(0)  # A normal exit would try to flush again.
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        print(f"turbo-py: error: {describe(error)}", file=sys.stderr)
        return 1
    return 0


def _milliseconds(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text} is not a number of milliseconds")
    return int(text)


def _explanation(options: argparse.Namespace) -> str:
    from turbo_py.cli.explain import explain

    passed = [part for flag in "DI" for each in vars(options)[flag] for part in (f"-{flag}", each)]
    return explain([*options.files, *passed], options.time_limit)


def _doctor(report: str | None) -> bool:
    from turbo_py.cli.doctor import examine

    if report is None:
        return examine()
    with open(report, "w", encoding="utf-8") as file:
        well = examine(file)
    print(f"The report is in {os.path.abspath(report)}")
    return well


def _compile_kernels() -> None:
    """In the background, if there may be a card."""
    from turbo_py.backends.cuda.cache import warm
    from turbo_py.backends.cuda.installation import require_installation

    with suppress(NoDriverError):
        require_installation()
        warm()
