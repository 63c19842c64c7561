"""`turbo-py install-cuda` says what it lacks before it builds anything."""

import os
import sysconfig

import pytest

from tests.support.device import settings, software
from turbo_py.cli import install_cuda, manage

pytestmark = software


@pytest.fixture
def pip(monkeypatch):
    calls = []
    monkeypatch.setattr(install_cuda, "_pip", lambda *words: calls.append(words))
    monkeypatch.setattr(install_cuda, "_wheel", lambda: calls.append("build") or "wheel")
    monkeypatch.setattr("turbo_py.backends.cuda.cache.warm", lambda: None)
    return calls


def test_all_that_is_lacking_is_named_at_once(monkeypatch, tmp_path, capsys, pip):
    (tmp_path / "EXTERNALLY-MANAGED").touch()
    monkeypatch.setattr(sysconfig, "get_path", lambda _: str(tmp_path))
    monkeypatch.setattr("sys.prefix", install_cuda.sys.base_prefix)
    monkeypatch.setitem(os.environ, "CXX", "no-such-compiler")
    with settings(devices=0):
        assert (manage.main(["install-cuda"]), pip) == (1, [])
    error = capsys.readouterr().err
    assert all(word in error for word in ("venv or pipx", "no-such-compiler", "Python.h", "driver"))


@pytest.mark.parametrize(
    ("device", "there", "added"),
    [
        ({"driver": 12020}, (), ["nvidia-cuda-nvrtc-cu12>=12.1"]),
        ({"driver": 12040}, (13,), ["nvidia-cuda-nvrtc-cu12>=12.1"]),
        ({"architecture": 70}, (), ["nvidia-cuda-nvrtc-cu12>=12.1"]),
        ({}, (), ["nvidia-cuda-nvrtc>=13,<14"]),
        ({}, (12,), []),
    ],
)
def test_a_compiler_is_added_only_if_none_suits(monkeypatch, pip, device, there, added):
    monkeypatch.setattr("turbo_py.native.cuda.nvrtc.find", lambda major: major in there)
    with settings(**device):
        assert manage.main(["install-cuda"]) == 0
    assert pip[-1] == ("install", "wheel", *added)
