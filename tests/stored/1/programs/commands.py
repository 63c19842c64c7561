"""Uses every command, flag and search annotation of docs/usage.md at commit a3b83a7."""

import json
import os
import re
import subprocess
import tempfile
from pathlib import Path

CHANGE = "examples/change.fzn"
SOLVER = "fzn-turbo-py --engine cpu"
STATISTICS = """engine initTime solveTime tcnVariables tcnConstraints variables propagators nodes
failures peakDepth solutions propagations objective objectiveBound"""
VARIABLE_CHOICES = """input_order first_fail anti_first_fail smallest largest occurrence
most_constrained max_regret dom_w_deg"""
VALUE_CHOICES = """indomain indomain_min indomain_max indomain_middle indomain_median
indomain_random indomain_split indomain_reverse_split indomain_split_random indomain_interval
outdomain_min outdomain_max outdomain_median outdomain_random"""
RESTARTS = """restart_constant(9) restart_linear(9) restart_geometric(1.5,9) restart_luby(9)
restart_none"""


def run(command, text=None, code=0):
    done = subprocess.run(command.split(), input=text, capture_output=True, text=True)
    assert done.returncode == code, (command, done.stderr)
    return done


def counts(flags):
    printed = run(f"{SOLVER} {flags} {CHANGE}").stdout
    return [int(each) for each in re.findall(r"count = (\d+);", printed)], "=" * 10 in printed


assert counts("-a") == counts("-i --no-learning") == ([6, 5, 3], True)
assert counts("-n 2") == ([6, 5], False)
assert counts("-f -p 2 -r 7 -t 3600000 --node-limit 1000000 --workers 0") == ([3], True)
without = "trail,ordering,skipping,entailment,balancing,neighbourhoods,shared-store"
cuda = f"--engine auto --devices 1 --blocks 2 --block-warps 1 --cuda-without {without}"
assert counts(cuda) == ([3], True)

told = run(f"{SOLVER} -s -v {CHANGE}")
assert set(STATISTICS.split()) <= set(re.findall(r"%%%mzn-stat: (\w+)=", told.stdout))
assert re.search(r"% +[\d.]+ s  objective 3  bound \d+ .* by cpu 0", told.stderr)

phases = [f"int_search([x],{each},indomain_min,complete)" for each in VARIABLE_CHOICES.split()]
phases += [f"int_search([x],input_order,{each},complete)" for each in VALUE_CHOICES.split()]
phases += ["bool_search([b],input_order,indomain_max,complete)"]
hints = "warm_start_array([warm_start([x],[2])])"
for restart in RESTARTS.split():
    search = f":: seq_search([{','.join(phases)}]) :: {restart} :: {hints}"
    model = f"var 1..3: x :: output_var; var bool: b; solve {search} maximize x;"
    done = run(f"{SOLVER} -", model)
    assert (done.stdout, done.stderr) == ("x = 3;\n----------\n==========\n", "")

impossible = "var 1..3: x; constraint int_lt(x,1); solve satisfy;"
assert run(f"{SOLVER} -", impossible).stdout == "=====UNSATISFIABLE=====\n"
assert run(f"{SOLVER} -", "var", code=1).stderr.count("\n") == 1
assert "HOST:PORT" in run(f"{SOLVER} --cluster nowhere {CHANGE}", code=1).stderr
run(f"{SOLVER} --unheard-of {CHANGE}", code=2)

assert "constraints" in run(f"turbo-py inspect {CHANGE}").stdout
stages = json.loads(run(f"turbo-py inspect --json {CHANGE}").stdout)
for stage in ("flatzinc", "tcn", "preprocessed"):
    assert {"seconds", "variables", "constraints"} <= stages[stage].keys()
for stage in ("tcn", "preprocessed"):
    assert {"add", "mul", "div", "mod", "min", "max", "eq", "le"} <= set(stages[stage]["operators"])
    assert "count in " in run(f"turbo-py inspect --network {stage} {CHANGE}").stdout

assert "doctor" in run("turbo-py doctor --help").stdout
with tempfile.TemporaryDirectory() as home:
    os.environ["HOME"] = home
    os.environ.pop("MZN_SOLVER_PATH", None)
    run("turbo-py register")
    flags = "-a -f -s -p 2 -r 7 --engine cpu --no-learning --node-limit 1000000 --blocks 1"
    assert "finish = 16" in run(f"minizinc --solver turbo-py {flags} examples/workshop.mzn").stdout
    run("turbo-py unregister")
    assert not Path(home, ".minizinc/solvers/turbo-py.msc").exists()
