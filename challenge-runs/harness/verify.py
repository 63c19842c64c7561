"""Judges an answer: by giving the solution back to the model, and against the known answer."""

import re
from pathlib import Path
from typing import NamedTuple

from harness.process import run_limited
from harness.solvers import Driver, Solver, on_flatzinc
from harness.tasks import Task
from harness.transcript import Transcript, read_transcript

CHECK_MEGABYTES = 8000
_SWITCH = "harness_solution_holds"


class Checker(NamedTuple):
    """The solver that completes each solution, and its time limit."""

    solver: Solver
    seconds: float = 120

    def run(self, command: list[str], objective: str = "") -> Transcript:
        return read_transcript(run_limited(command, self.seconds, CHECK_MEGABYTES).lines, objective)

    def on_flatzinc(self, path: Path) -> list[str]:
        return [*on_flatzinc(self.solver, False, self.seconds), *self.solver.flags, str(path)]

    def on_model(self, driver: Driver, files: list[Path]) -> list[str]:
        return [*driver.on_model(self.solver, files, self.seconds), "-G", "std"]


def check_solution(
    task: Task, answer: Transcript, checker: Checker, driver: Driver, folder: Path
) -> str:
    """Returns "checked", "unchecked", or "wrong: " and why."""
    assert answer.solution is not None
    if task.objective and task.method != "satisfy" and answer.objective is None:
        return "wrong: it prints no objective"
    if task.flat:
        (path := folder / "check.fzn").write_text(
            _pinned(task.files[0], answer.solution), encoding="utf-8"
        )
        command = checker.on_flatzinc(path)
    else:
        values = re.sub(r"^_objective = .*\n", "", answer.solution, flags=re.MULTILINE)
        (path := folder / "solution.dzn").write_text(values, encoding="utf-8")
        command = [*checker.on_model(driver, [*task.files, path]), "--allow-multiple-assignments"]
    check = checker.run(command, task.objective)
    if check.ending == "unsatisfiable":
        if not task.flat and _holds_once_flattened(task, values, checker, driver, folder):
            return "unchecked"
        return "wrong: the model rejects the solution"
    if check.solution is None:
        return "unchecked"
    if missing := _names(check.solution) - _names(answer.solution):
        return f"wrong: it leaves out {min(missing)}"
    if beats(task.method, answer.objective, check.objective):
        return f"wrong: its objective is {check.objective}" if check.ending else "unchecked"
    if answer.ending == "complete" and beats(task.method, check.objective, answer.objective):
        return f"wrong: claims optimality, but {check.objective} is possible"
    return "checked"


def _holds_once_flattened(
    task: Task, values: str, checker: Checker, driver: Driver, folder: Path
) -> bool:
    """A model that reads its variables' bounds, as by `lb` or `is_fixed`, means something else
    with a solution as its data. So here the values bind only after flattening."""
    lines = [f"var bool: {_SWITCH} :: add_to_output;"]
    for name, value in re.findall(r"^(\w+) =\s*([^;]*);", values, flags=re.MULTILINE):
        is_array = re.match(r"\[|array\dd\(", value)
        equal = f"array1d({name}) = array1d({value})" if is_array else f"{name} = ({value})"
        lines.append(f"constraint {_SWITCH} -> {equal};")
    (pins := folder / "pins.mzn").write_text("\n".join(lines), encoding="utf-8")
    (flat := folder / "check.fzn").unlink(missing_ok=True)
    compiling = "--compile", "--no-output-ozn", "--fzn", str(flat)
    checker.run([*checker.on_model(driver, [*task.files, pins]), *compiling])
    # MiniZinc removes the switch if it can tell that the values do not hold.
    if not flat.exists() or not re.search(rf"var bool: {_SWITCH}\b", flat.read_text("utf-8")):
        return False
    flat.write_text(_pinned(flat, f"{_SWITCH} = true;"), encoding="utf-8")
    return checker.run(checker.on_flatzinc(flat)).solution is not None


def contradiction(task: Task, status: str, objective: int | None) -> str:
    """How an answer contradicts reference.csv, if it does."""
    known, best = task.instance.status, task.instance.objective
    if status in ("optimal", "solved", "unbounded") and known == "unsatisfiable":
        return "wrong: the instance is unsatisfiable"
    if status == "unsatisfiable" and known in ("optimal", "best_known", "satisfiable"):
        return "wrong: the instance has a solution"
    if known == "optimal" and (status == "unbounded" or beats(task.method, objective, best)):
        return f"wrong: better than the optimum, {best}"
    if status == "optimal" and beats(task.method, best, objective):
        return f"wrong: claims optimality, but {best} is known"
    return ""


def beats(method: str, one: int | None, other: int | None) -> bool:
    if one is None or other is None:
        return False
    return one < other if method == "minimize" else one > other


def _names(solution: str) -> set[str]:
    return set(re.findall(r"^(\w+) =", solution, flags=re.MULTILINE))


def _elements(listed: str) -> list[str]:
    return re.findall(r"\{[^}]*\}|[^,\s]+", listed)


def _pinned(flatzinc: Path, solution: str) -> str:
    """The FlatZinc with its output variables fixed, as a satisfaction problem."""
    text = flatzinc.read_text(encoding="utf-8")
    arrays = dict(re.findall(r":\s*(\w+)\s*::[^;=]*output_array[^;=]*=\s*\[([^\]]*)\]", text))
    pins = []
    for name, printed in re.findall(r"(\w+)\s*=\s*([^;]*);", solution):
        terms, values = [name], [printed]
        if name in arrays:
            terms, values = _elements(arrays[name]), _elements(printed.split("[")[1].split("]")[0])
        for term, value in zip(terms, map(str.strip, values), strict=True):
            is_set = "{" in value or ".." in value
            kind = "set" if is_set else "bool" if value in ("true", "false") else "int"
            pins.append(f"constraint {kind}_eq({term},{value});\n")
    *_, solve = re.finditer(r"\bsolve\b", text)
    ending = re.sub(r"\b(minimize|maximize)\s+\w+\s*;", "satisfy;", text[solve.start() :])
    return text[: solve.start()] + "".join(pins) + ending
