"""Makes this installation known to MiniZinc, by a file among the user's solvers."""

import os
import shutil
import sys
import sysconfig
from pathlib import Path

from turbo_py.base.errors import SolverError
from turbo_py.base.folders import library_folder
from turbo_py.cli.configuration import solver_configuration


def registration_path() -> Path:
    home = Path(os.environ["APPDATA"], "MiniZinc") if os.name == "nt" else Path.home() / ".minizinc"
    return home / "solvers" / "turbo-py.msc"


def own_configuration() -> str:
    """With absolute paths, so that nothing need be on PATH."""
    # Not `python -m`: MiniZinc resolves symbolic links, which would leave a virtual environment.
    folders = Path(sys.argv[0]).resolve().parent, sysconfig.get_path("scripts")
    command = shutil.which("fzn-turbo-py", path=os.pathsep.join(map(str, folders)))
    if command is None:
        raise SolverError("cannot find fzn-turbo-py beside turbo-py: install the package again")
    return solver_configuration(command, str(library_folder()))


def register() -> str:
    configuration, path = own_configuration(), registration_path()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(configuration, encoding="utf-8")
    return f"Wrote {path}. Try: minizinc --solver turbo-py model.mzn"


def unregister() -> str:
    try:
        (path := registration_path()).unlink()
    except FileNotFoundError:
        return f"Nothing to do: there is no {path}"
    return f"Removed {path}"
