"""Builds the native library. Everything else is declared in pyproject.toml."""

from pathlib import Path

from setuptools import Extension, setup

KERNELS = Path("turbo_py/kernels")

setup(
    ext_modules=[
        Extension(
            "turbo_py.kernels._native",
            sources=sorted(map(str, KERNELS.glob("cpu/*.cpp"))),
            depends=sorted(map(str, KERNELS.rglob("*.h"))),
            extra_compile_args=["-std=c++17", "-O3", "-fvisibility=hidden", "-Wall", "-Wextra"],
            language="c++",
        )
    ]
)
