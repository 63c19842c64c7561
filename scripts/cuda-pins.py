"""Prints the requirements of the `cuda` extra, so that pyproject.toml alone holds them."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
print(*project["optional-dependencies"]["cuda"])
