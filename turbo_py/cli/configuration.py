"""The solver configuration that MiniZinc reads."""

import json

from turbo_py.base.version import __version__
from turbo_py.cli.options import OPTIONS, Option

SOLVER_ID = "org.turbo-py.turbo-py"


def solver_configuration(executable: str, library: str) -> str:
    configuration = {
        "id": SOLVER_ID,
        "name": "turbo-py",
        "description": "Propagate-and-search on ternary constraint networks, on a GPU or the CPU",
        "version": __version__,
        "executable": executable,
        "mznlib": library,
        "tags": ["cp", "int"],
        "stdFlags": [option.flag for option in OPTIONS if option.standard],
        "extraFlags": [_extra_flag(option) for option in OPTIONS if not option.standard],
        "supportsFzn": True,
        "needsSolns2Out": True,
    }
    return json.dumps(configuration, indent=2) + "\n"


def _extra_flag(option: Option) -> list[str]:
    if option.members or option.default == "":
        return [option.flag, option.label, "string", ""]
    if option.real:
        return [option.flag, option.label, "float", "0.0"]
    if option.choices:
        kind = ":".join(("opt", *option.choices))
    else:
        # The IDE's fields hold 32 bits.
        bounds = f":{option.least}:{option.most}" if option.most < 2**31 else ""
        kind = f"int{bounds}" if option.metavar else "bool"
    return [option.flag, option.label, kind, str(option.default).lower()]
