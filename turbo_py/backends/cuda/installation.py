"""Whether PyCUDA and a driver are there. Every start asks, so this imports little."""

from importlib.util import find_spec

from turbo_py.base.errors import NoDriverError


def require_installation() -> None:
    """Quick, and starts nothing."""
    if find_spec("pycuda") is None:
        raise NoDriverError("PyCUDA is not installed (`turbo-py install-cuda` does that)")

    from turbo_py.native.cuda import driver

    driver.library()
