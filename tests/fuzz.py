"""`make fuzz`: any bytes give a model or an InputError, and a model gives only true solutions.

Its arguments are libFuzzer's. It writes to the working folder, where input.fzn is what failed.
"""

import random
import re
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["turbo_py.flatzinc", "turbo_py.search.annotations"]):
    from tests.flatzinc.test_json import document
    from tests.flatzinc.test_reader import COMPILED
    from tests.support.models import RandomModel
    from turbo_py.errors import InputError
    from turbo_py.flatzinc import draft, json_form  # noqa: F401
    from turbo_py.flatzinc.printer import Printer
    from turbo_py.flatzinc.reader import read
    from turbo_py.settings import Settings
    from turbo_py.solver import Run
    from turbo_py.tcn import builder

# So that a giant model is refused, and not built.
draft.MAX_VARIABLES = draft.MAX_VALUES = builder.MAX_SIZE = 20_000
INPUT, CORPUS, WORDS = Path("input.fzn"), Path("corpus"), Path("words")
EDGES = 2**30, 2**31, 2**62 - 1, 2**62, 2**62 + 1
NUMBER = re.compile(rb"-?\b\d+\b")
NAME = re.compile(rb"(?<=[(,\[])[a-z]\w*(?=[,)\]])")
CONSTRAINT = re.compile(rb"constraint [^;]*;")


def solve(data):
    INPUT.write_bytes(data)
    with suppress(InputError):
        model = read(INPUT)
        style = {"free_search": len(data) % 3 == 0, "no_learning": len(data) % 3 == 1}
        settings = Settings(engine="cpu", solution_limit=1 + len(data) % 2, node_limit=200, **style)
        stop = threading.Event()
        timer = threading.Timer(0.2, stop.set)
        timer.start()
        try:
            for answers in Run(settings, len, len, None).answers(lambda: model, stop):
                Printer(model).solutions(answers.assignments())
        finally:
            timer.cancel()


def mutant(rng):
    """Random bytes seldom get past the reader. This swaps like for like in a valid model."""
    data = rng.choice(seeds()).encode()
    for _ in range(rng.randint(1, 4)):
        kind = rng.choice((NUMBER, NUMBER, NAME, CONSTRAINT))
        if found := list(kind.finditer(data)):
            old, new = rng.choice(found), rng.choice(found)[0]
            if kind is NUMBER and rng.randrange(3):
                new = b"%d" % (rng.choice((-1, 1)) * rng.choice((*EDGES, *range(8))))
            data = data[: old.start()] + new + data[old.end() :]
    return data


def trial(data):
    solve(data)
    solve(mutant(random.Random(data)))


@cache
def seeds():
    cases = [path.read_text() for path in (Path(__file__).parent / "edge-cases").iterdir()]
    texts = [re.sub(r"(?m)^%.*\n", "", text) for text in cases]
    return [*texts, COMPILED, document(), *(RandomModel(seed).text for seed in range(200))]


def write_corpus():
    texts = seeds()[:100]
    CORPUS.mkdir(exist_ok=True)
    for number, text in enumerate(texts):
        (CORPUS / f"seed-{number}").write_text(text)
    words = {*re.findall(r"[a-z_][a-z_0-9]{2,}", "".join(texts)), *map(str, EDGES)}
    WORDS.write_text("".join(f'"{word}"\n' for word in sorted(words)))


if __name__ == "__main__":
    write_corpus()
    options = [f"-dict={WORDS}", "-max_len=2000", "-timeout=30", "-rss_limit_mb=4000", str(CORPUS)]
    atheris.Setup([*sys.argv, *options], trial)
    atheris.Fuzz()
