"""Builds the native library. Everything else is declared in pyproject.toml."""

import os
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNELS = Path("turbo_py/kernels")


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
    ext_modules=[
        Extension(
            "turbo_py.kernels._native",
            sources=sorted(path.as_posix() for path in KERNELS.rglob("*.cpp")),
            depends=sorted(path.as_posix() for path in KERNELS.rglob("*.h")),
            language="c++",
            py_limited_api=True,
        )
    ],
    cmdclass={"build_ext": BuildLibrary},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
