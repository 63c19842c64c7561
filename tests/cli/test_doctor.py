import os
import re

from tests.support.device import settings, software
from tests.support.runs import BIN, run_command

DOCTOR = BIN / "turbo-py", "doctor"


def test_a_working_card():
    with settings(kernels="kernels-fast.so", seed=0):
        run = run_command(*DOCTOR)
    assert (run.code, run.stderr) == (0, "")
    for topic in ("driver", "compiler", "card"):
        assert re.search(rf"^{topic} +\S", run.stdout, re.MULTILINE)
    assert run.stdout.count("as on the CPU") == 9
    assert len(re.findall(r"engine.*: [1-9][\d,]* nodes a second", run.stdout)) == 2


@software
def test_a_card_that_fails():
    with settings(fail="cuEventSynchronize:1:719"):
        run = run_command(*DOCTOR)
    assert (run.code, run.stderr) == (1, "")
    assert "FAILED: the GPU failed: cuEventSynchronize" in run.stdout


@software
def test_an_old_driver():
    with settings(driver=12080):
        run = run_command(*DOCTOR)
    assert run.code == 1
    assert "update the NVIDIA driver" in run.stdout


def test_no_gpu_is_no_fault(tmp_path):
    (tmp_path / "pycuda.py").write_text("raise ImportError(name='pycuda')")
    run = run_command(*DOCTOR, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert run.code == 0
    assert "PyCUDA is not installed" in run.stdout
