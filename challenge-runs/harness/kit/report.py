"""The kit's report.md, from whatever its stages have saved so far."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from harness import kernel
from harness.card import SOFTWARE
from harness.documents import outcome, outcomes, table
from harness.instances import Instance
from harness.intervals import Estimate
from harness.kit import walkers
from harness.kit.check import LOG, TOOLS
from harness.kit.plans import WITH_CARD, WITHOUT_CARD, label, threads_of
from harness.kit.record import FAILED, NOT_SHOWN, PASSED, Record, Stage
from harness.results import Row, read_rows, replace_text
from harness.scoring import failed_runs, pairs, ratio, ratio_text, refuted, share, wrong_answers

FILE = "report.md"
#: The goal for the default's nodes a second, over those of Turbo's scheme.
SPEED_GOAL = 2
_REHEARSAL = (
    "**This is a rehearsal on the software device.** Its times and rates test the kit, and say\n"
    "nothing of a card."
)


class Report:
    def __init__(self, folder: Path, record: Record, instances: list[Instance]) -> None:
        self._folder, self._record = folder, record
        self._instances = {each.name: each for each in instances}
        self._rows = {name: read_rows(folder, f"{name}.csv") for name in record.stages}
        self._all = [row for rows in self._rows.values() for row in rows]
        self._contests = walkers.read_contests(folder)
        self._optima = kernel.optima_of(instances, self._all)

    def write(self) -> None:
        record, machine = self._record, self._record.machine
        facts = f"{machine['date']}; {machine['hardware']}; Python {machine['python']}"
        parts = [
            "# Card kit\n",
            f"{facts}; kit {record.kit}. Card: {record.card or 'none was used'}.\n",
            *[f"{_REHEARSAL}\n"] * (SOFTWARE in record.card),
            self.summary(),
        ]
        for name, stage in record.stages.items():
            parts += [f"## {name}\n", f"```sh\n{stage.command}\n```\n", *self._section(name, stage)]
        replace_text(self._folder / FILE, "\n".join(parts))

    def summary(self) -> str:
        faults = "".join(f"- {line}\n" for line in self.faults())
        return "\n".join(filter(None, [table(["goal", "result", "figure"], self._goals()), faults]))

    def faults(self) -> list[str]:
        """A goal of speed that is missed is none."""
        lines = wrong_answers(self._all) + failed_runs(self._all)
        for name, stage in self._record.stages.items():
            lines += [f"{name}: {stage.error}"] * bool(stage.error)
            lines += [f"{step}: {why}" for step, result, why in stage.steps if result == FAILED]
        return lines + [
            f"{row.solver} on {row.instance}: the GPU failed, and the CPU went on"
            for row in self._rows.get("worth", ())
            if row.solver.endswith(WITH_CARD) and row.statistic("engine") == "cpu"
        ]

    def _goals(self) -> Iterator[tuple[str, str, str]]:
        wrong = len({*(r for r in self._all if r.wrong), *(r for r, _ in refuted(self._all))})
        answers = sum(row.answered or row.wrong for row in self._all)
        figure = f"{wrong} of {answers} answers are wrong"
        yield "no wrong answer", FAILED if wrong else PASSED if answers else NOT_SHOWN, figure

        check = self._record.stages.get("check")
        steps = {name: (result, details) for name, result, details in check.steps} if check else {}
        for name in ("doctor", "tests", *TOOLS):
            yield f"{name}: no finding", *steps.get(name, (NOT_SHOWN, ""))

        speed = self._record.stages.get("speed")
        runs = pairs(self._rows.get("speed", []), kernel.DEFAULT, kernel.TURBO)
        gain = ratio(runs, partial(kernel.rate, speed.seconds)) if speed else None
        figure = f"{gain.mean:.2f} times, on {gain.instances} instances" if gain else ""
        goal = f"{SPEED_GOAL} times the nodes a second of {kernel.TURBO}"
        yield goal, self._judged(gain.mean >= SPEED_GOAL if gain else None), figure

        moves, times = walkers.mean_ratios(self._contests)
        goal = f"walkers: {walkers.MOVES_GOAL} times one core's moves"
        yield goal, self._judged(moves >= walkers.MOVES_GOAL if moves else None), _times(moves)
        goal = "walkers: the target in a third of eight cores' time"
        met = times <= walkers.TIME_GOAL if times and self._record.cores >= 8 else None
        yield goal, self._judged(met), _times(times)

        shares = {n: found.value for n, runs in self._worth_runs() if (found := self._share(runs))}
        figure = "; ".join(f"{value:.0%} with -p {n}" for n, value in shares.items())
        met = min(shares.values()) >= 0.5 if shares else None
        yield "never fewer points with the card", self._judged(met), figure

    def _judged(self, met: bool | None) -> str:
        if met is None or SOFTWARE in self._record.card:
            return NOT_SHOWN
        return "met" if met else "missed"

    def _section(self, name: str, stage: Stage) -> Iterator[str]:
        ending = "It has not ended." if stage.took is None else f"It took {stage.took:.0f} s."
        ending += f" **It failed: {stage.error}.**" * bool(stage.error)
        if name == "check":
            yield f"{ending} Its output is in {LOG}.\n"
            yield table(["step", "result", "details"], stage.steps)
            return
        if name == "walkers":
            ran = f"{len(self._contests)} of {len(stage.instances)} instances"
            yield f"{ending} It ran {ran}, at {stage.seconds:g} s a walk.\n"
            yield walkers.contests_table(self._contests)
            return
        rows, planned = self._rows[name], len(stage.instances)
        reached = len({row.instance for row in rows})
        yield f"{ending} It ran {reached} of {planned} instances, at {stage.seconds:g} s a run.\n"
        if rows:
            tables = {
                "solve": self._solve,
                "speed": self._speed,
                "worth": self._worth,
                "threads": self._threads,
            }
            yield from tables[name](stage, rows)

    def _solve(self, stage: Stage, rows: list[Row]) -> Iterator[str]:
        times = [kernel.seconds_to_optimum(self._optima, row) for row in rows]
        yield (
            f"{sum(row.answered for row in rows)} got an answer,"
            f" {sum(at is not None for at in times)} reached the known one,"
            f" and {sum(row.finished for row in rows)} were proved.\n"
        )
        lines = []
        for row, at in zip(rows, times, strict=True):
            known, rate = self._instances[row.instance], row.nodes_per_second
            lines.append(
                [
                    row.instance,
                    known.status + ("" if known.objective is None else f" {known.objective}"),
                    outcome(row),
                    row.verdict or row.note,
                    "" if at is None else f"{at:.2f} s",
                    f"{rate:,.0f}" if rate else "",
                    _shape(row),
                ]
            )
        header = (
            "instance",
            "known",
            "answer",
            "verdict",
            "at the optimum",
            "nodes a second",
            "grid",
        )
        yield table(header, lines)

    def _speed(self, stage: Stage, rows: list[Row]) -> Iterator[str]:
        yield kernel.speed_table(rows, stage.solvers, self._optima, stage.seconds)
        yield kernel.counts_table(rows, stage.solvers)
        rates = {(row.instance, row.solver): kernel.rate(stage.seconds, row) for row in rows}
        lines = (
            [name, *(f"{r:,.0f}" if (r := rates.get((name, s))) else "" for s in stage.solvers)]
            for name in dict.fromkeys(row.instance for row in rows)
        )
        yield table(["nodes a second", *stage.solvers], lines)

    def _worth_runs(self) -> Iterator[tuple[int, list[tuple[Row, Row]]]]:
        rows = self._rows.get("worth", [])
        for count in sorted({threads_of(row.solver) for row in rows}):
            yield count, pairs(rows, label(count, WITH_CARD), label(count, WITHOUT_CARD))

    def _share(self, runs: list[tuple[Row, Row]]) -> Estimate | None:
        return share(runs, self._record.stages["worth"].seconds)

    def _worth(self, stage: Stage, rows: list[Row]) -> Iterator[str]:
        lines = [
            [
                count,
                len(runs),
                found.text(".0%") if (found := self._share(runs)) else "",
                "{} to {}".format(*(sum(pair[side].finished for pair in runs) for side in (0, 1))),
                sum(bool(row.statistic("slices")) for row, _ in runs),
            ]
            for count, runs in self._worth_runs()
        ]
        header = "threads", "instances", "the card's share of points", "finished", "the card joined"
        yield table(header, lines)
        yield self._legend()
        yield outcomes(rows, stage.solvers)

    def _threads(self, stage: Stage, rows: list[Row]) -> Iterator[str]:
        lines = []
        for solver in stage.solvers:
            runs = pairs(rows, solver, stage.solvers[0])
            decided = [pair for pair in runs if pair[0].finished or pair[1].finished]
            lines.append(
                [
                    threads_of(solver),
                    sum(row.finished for row, _ in runs),
                    found.text(".0%") if (found := share(runs, stage.seconds)) else "",
                    ratio_text(decided, lambda row: row.seconds if row.finished else stage.seconds),
                    ratio_text(runs, lambda row: row.nodes_per_second),
                    ratio_text(runs, lambda row: row.megabytes),
                ]
            )
        yield table(
            ["threads", "finished", "share of points", "time", "node rate", "memory"], lines
        )
        yield "Each is against one thread: ratios are geometric means (instances).\n"
        yield self._legend()
        yield outcomes(rows, stage.solvers)

    def _legend(self) -> str:
        return (
            "Free search, with the Challenge's points and their 95% interval."
            f" The job had {self._record.cores} cores.\n"
        )


def _times(ratio: float | None) -> str:
    return f"{ratio:.2f} times" if ratio else ""


def _shape(row: Row) -> str:
    if not (blocks := row.statistic("blocks")):
        return ""
    place = "shared" if row.statistic("sharedStore") == "1" else "global"
    return f"{blocks} blocks of {row.statistic('blockWarps')} warps, {place} store"
