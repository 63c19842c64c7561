"""What can be counted of the walkers' kernel without a card: its registers, and the accesses of a
move on the software device."""

import re
import tempfile
from pathlib import Path

from tqdm import tqdm

from harness import HarnessError
from harness.documents import heading, table
from harness.instances import Instance
from harness.results import provenance
from harness.tasks import own_flatzinc
from harness.traffic import SECONDS, read_traffic
from harness.walks import CARD, walk
from turbo_py.backends.cuda.compiler import WALK, Target, compile_source
from turbo_py.native.cuda.layout import MAX_THREADS, WARP

#: An H100, whose multiprocessor has so many registers and warps.
TARGET, REGISTERS, WARPS = Target(90, 13), 65_536, 64
#: The software device's clock gives a slice some thousand moves. Its shared memory is what a block
#: has on that card.
_DEVICE = {
    "SOFTGPU_KERNELS": "kernels-checked.so",
    "SOFTGPU_KILOHERTZ": "100000",
    "SOFTGPU_PROCESSORS": "1",
    "SOFTGPU_SHARED": str(113 * 1024),
}
COLUMNS = "global loads", "stores", "atomics", "barriers", "warp steps", "active lanes"
_METHOD = """Counts for each move that is made or rejected, with the work on dropped moves and the
copying of states. An access is one thread's. Between two collectives, a warp takes as many steps
as its busiest lane has accesses, shared ones too; the active lanes are all accesses over those
steps, of 32. That is an upper limit, since lanes on different branches take turns. None of this is
a card's speed.
"""


def write_walker_traffic(instances: list[Instance], moves: int, folder: Path) -> str:
    figures = {each.name: _per_move(each, moves) for each in tqdm(instances, unit="run")}
    lines = [[name, *(f"{value:,.1f}" for value in row)] for name, row in figures.items() if row]
    summary = f"{_resources()}\n\n{table(['instance', *COLUMNS], lines)}"
    parts = heading("The walkers' kernel, counted", provenance()), _METHOD, summary
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "report.md").write_text("\n".join(parts), encoding="utf-8")
    return summary


def _resources() -> str:
    log = compile_source(WALK.source, TARGET, "--ptxas-options=-v", "--no-cache").log
    registers, stack = map(int, re.findall(r"Used (\d+) registers.* (\d+) bytes cumul", log)[0])
    spills = sum(map(int, re.findall(r"(\d+) bytes spill stores", log)))
    warps = REGISTERS // (registers * MAX_THREADS) * MAX_THREADS // WARP
    return (
        f"On sm_{TARGET.architecture}: {registers} registers, {stack} bytes of stack and {spills}"
        f" of spills. The registers allow {warps} of a multiprocessor's {WARPS} warps."
    )


def _per_move(instance: Instance, moves: int) -> list[float]:
    with tempfile.TemporaryDirectory() as scratch:
        flatzinc, file = own_flatzinc(instance, Path(scratch)), Path(scratch, "counts")
        device = _DEVICE | {"SOFTGPU_COUNTS": str(file)}
        done = walk(flatzinc, CARD, seconds=SECONDS, moves=moves, environment=device)
        if not (done and done.moves):
            return []
        if not file.exists():
            raise HarnessError(f"{instance.name}: no counts; run this under tests/softgpu/run")
        traffic = read_traffic(file)
    counts = traffic.loads, traffic.stores, traffic.atomics, traffic.barriers, traffic.warp_steps
    return [*(count / done.moves for count in counts), traffic.lane_steps / traffic.warp_steps]
