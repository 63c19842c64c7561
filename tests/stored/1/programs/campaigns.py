"""Uses the commands, flags and files of challenge-runs/README.md at commit a3b83a7."""

import csv
import lzma
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

CHOOSING = "--out --reference --quick --match"
FLAGS = {
    "run": f"""{CHOOSING} --solver --class --threads --seconds --megabytes --same-flatzinc
        --fallback --cluster --gpus --jobs --minizinc""",
    "report": "--out",
    "sizes": CHOOSING,
    "scaling": "--out --shrink",
    "parts": f"{CHOOSING} --cluster",
    "kernel": f"{CHOOSING} --choices --seconds --nodes --jobs --minizinc",
}
COLUMNS = """instance solver status method form objective verdict seconds flat_time init_time
solve_time nodes megabytes improvements note"""


def harness(*arguments):
    done = subprocess.run([sys.executable, "challenge-runs", *arguments], capture_output=True)
    assert done.returncode == 0, (arguments, done.stderr)
    return done.stdout.decode()


for command, flags in FLAGS.items():
    assert set(flags.split()) <= set(re.findall(r"--[\w-]+", harness(command, "--help")))

with tempfile.TemporaryDirectory() as scratch:
    problems, out = Path(scratch, "problems"), Path(scratch, "out")
    (problems / "pair").mkdir(parents=True)
    (problems / "pair/pair.mzn").write_text(
        "int: n; var 1..9: x; var 1..9: y; constraint x + y >= n; solve minimize 3 * x + y;"
    )
    (problems / "pair/small.dzn.xz").write_bytes(lzma.compress(b"n = 7;"))
    (problems / "pair/large.dzn").write_text("n = 12;")
    (problems / "reference.csv").write_text(
        "problem,model,data,method,status,objective,quick\n"
        "pair,pair.mzn,small.dzn,minimize,optimal,9,1\n"
        "pair,pair.mzn,large.dzn,minimize,optimal,18,0\n"
    )
    solvers = (
        "gecode",
        "ours: turbo-py --engine cpu -p 2",
        "less: turbo-py --fzn-flags --without=jump",
    )
    options = "--quick", "--seconds", "3600", "--class", "FREE", "--out", out
    harness("run", problems, *options, *(word for each in solvers for word in ("-s", each)))
    rows = list(csv.DictReader((out / "results.csv").read_text().splitlines()))
    assert set(COLUMNS.split()) <= rows[0].keys()
    assert [(row["solver"], row["status"], row["objective"], row["verdict"]) for row in rows] == [
        (label, "optimal", "9", "checked") for label in ("gecode", "ours", "less")
    ]
    (out / "report.md").unlink()
    harness("report", "--out", out)
    assert {"campaign.json", "report.md", "cactus.png", "objectives.png"} <= set(os.listdir(out))
