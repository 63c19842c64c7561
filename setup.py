"""Lists the packages and builds the native library. All else is declared in pyproject.toml."""

import os
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

SOURCES = Path("turbo_py/native")


class BuildLibrary(build_ext):
    """ctypes loads it, so it has no module function and one wheel serves every Python."""

    def build_extension(self, extension: Extension) -> None:
        if self.compiler.compiler_type == "msvc":
            extension.extra_compile_args = ["/std:c++17", "/O2", "/EHsc"]
        else:
            level = [] if "-O" in os.environ.get("CXXFLAGS", "") else ["-O3"]
            extension.extra_compile_args = [*level, "-std=c++17", "-fvisibility=hidden"]
        super().build_extension(extension)

    def get_export_symbols(self, extension: Extension) -> list[str]:
        return []


setup(
    packages=[*find_packages(include=["turbo_py*"]), "turbo_py.mzn_lib"],
    ext_modules=[
        Extension(
            "turbo_py.native._native",
            sources=sorted(path.as_posix() for path in SOURCES.rglob("*.cpp")),
            depends=sorted(path.as_posix() for path in SOURCES.rglob("*.h")),
            include_dirs=[SOURCES.as_posix()],
            language="c++",
            py_limited_api=True,
        )
    ],
    cmdclass={"build_ext": BuildLibrary},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
