"""A user's installation: in a path with spaces, with the checkout gone and nothing on PATH."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.runs import BIN, ROOT, run_command, thorough

MODEL = ROOT / "examples/workshop.mzn"
#: Unoptimised, it builds in a third of the time. The plain C++ is what other compilers get.
QUICK = os.environ | {"CXXFLAGS": "-O0 -g0 -DTURBO_PLAIN_CXX -Wall -Wextra -Werror"}


def succeed(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, env=QUICK, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def as_user(home, *command):
    minizinc = Path(shutil.which("minizinc")).parent
    environment = {"HOME": str(home), "PATH": f"{minizinc}{os.pathsep}/bin"}
    return run_command(*command, env=environment, cwd=home)


def copy_of_checkout(folder):
    listed = succeed("git", "ls-files", "-co", "--exclude-standard", "-z", cwd=ROOT)
    for name in filter(lambda name: (ROOT / name).is_file(), listed.split("\0")):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)
    return folder


def wheel_from_sdist(checkout):
    succeed(sys.executable, "-m", "build", "--outdir", checkout / "dist", checkout)
    (wheel,) = (checkout / "dist").glob("*.whl")
    assert "-cp311-abi3-" in wheel.name
    return wheel


def git_url(checkout):
    who = "-c", "user.name=test", "-c", "user.email=test@example.org"
    for step in (["init"], ["add", "."], [*who, "commit", "-m", "test"]):
        succeed("git", *step, cwd=checkout)
    return f"git+{checkout.as_uri()}"


@pytest.mark.parametrize("source", [wheel_from_sdist, pytest.param(git_url, marks=thorough)])
def test_install_register_and_solve(source, tmp_path):
    checkout, place = copy_of_checkout(tmp_path / "checkout"), tmp_path / "my tools/turbo env"
    succeed(sys.executable, "-m", "venv", "--without-pip", place)
    succeed(sys.executable, "-m", "pip", "--python", place, "install", source(checkout))
    shutil.rmtree(checkout)

    assert as_user(tmp_path, place / "bin/turbo-py", "register").code == 0
    run = as_user(tmp_path, "minizinc", "--solver", "turbo-py", "-f", MODEL)
    assert ("finish = 16" in run.stdout, run.stderr) == (True, "")
    doctor = as_user(tmp_path, place / "bin/turbo-py", "doctor")
    assert (doctor.code, "PyCUDA is not installed" in doctor.stdout) == (0, True)
    (package,) = place.glob("lib/*/site-packages/turbo_py")
    patterns = "native/cuda/*.cu*", "py.typed", "**/*.py"
    needed = [path for pattern in patterns for path in (ROOT / "turbo_py").glob(pattern)]
    assert all((package / path.relative_to(ROOT / "turbo_py")).exists() for path in needed)


@thorough
def test_the_lines_that_set_up_a_gpu(tmp_path):
    """As written, in a new home."""
    home = tmp_path / "home"
    lines = re.search(r"```sh\n(.*?)```", (ROOT / "docs/gpu.md").read_text(), re.DOTALL)[1]
    *setup, report = lines.splitlines()
    solve = "~/turbo-py/bin/fzn-turbo-py --engine cuda --blocks 1 examples/change.fzn"
    environment = QUICK | {
        "HOME": str(home),
        "XDG_CACHE_HOME": str(home / ".cache"),
        "XDG_CONFIG_HOME": os.environ.get("XDG_CONFIG_HOME") or str(Path.home() / ".config"),
        "SOFTGPU_KERNELS": "kernels-fast.so",
    }
    checkout = copy_of_checkout(tmp_path / "checkout")
    script = "\n".join([*setup, solve, "~/turbo-py/bin/turbo-py register", report])
    done = subprocess.run(
        ["bash", "-ec", script], cwd=checkout, env=environment, capture_output=True, text=True
    )
    assert (len(setup), done.returncode) == (2, 0), done.stdout + done.stderr
    assert "\n==========\n" in done.stdout
    assert (checkout / "turbo-py-report.txt").exists()


class TestRegistration:
    @pytest.fixture
    def turbo_py(self, tmp_path):
        return lambda *arguments: as_user(tmp_path, BIN / "turbo-py", *arguments)

    def test_unregister(self, turbo_py, tmp_path):
        assert "does not know turbo-py: run `turbo-py register`" in turbo_py("doctor").stdout
        turbo_py("register")
        assert turbo_py("doctor").code == 0
        assert "Removed" in turbo_py("unregister").stdout
        assert as_user(tmp_path, "minizinc", "--solver", "turbo-py", MODEL).code == 1
        assert (turbo_py("unregister").code, turbo_py("doctor").code) == (0, 1)

    @pytest.mark.parametrize(
        ("change", "finding"),
        [
            ({"executable": "/gone/fzn-turbo-py"}, "which is not there"),
            ({"executable": "/bin/sh"}, "of another installation"),
            ({"version": "0.0.1"}, "from another version"),
            ({"extraFlags": []}, "from another version"),
        ],
    )
    def test_a_stale_one(self, turbo_py, tmp_path, change, finding):
        turbo_py("register")
        path = tmp_path / ".minizinc/solvers/turbo-py.msc"
        path.write_text(json.dumps(json.loads(path.read_text()) | change))
        doctor = turbo_py("doctor")
        assert (doctor.code, doctor.stderr) == (1, "")
        assert f"{finding}: run `turbo-py register`" in doctor.stdout

    def test_no_minizinc(self, tmp_path):
        run = run_command(BIN / "turbo-py", "doctor", env={"HOME": str(tmp_path), "PATH": ""})
        assert (run.code, "PROBLEM: not on PATH: install it" in run.stdout) == (1, True)

    def test_the_dockerfile_makes_it_the_default_solver(self, turbo_py, tmp_path):
        turbo_py("register")
        preferences = re.search(r"echo '(.*)'", (ROOT / "Dockerfile").read_text())[1]
        (tmp_path / ".minizinc/Preferences.json").write_text(preferences)
        assert as_user(tmp_path, "minizinc", "-s", MODEL).statistics["engine"] == '"cpu"'
