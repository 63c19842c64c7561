"""`make fuzz`: any bytes give a model or an InputError, and a model gives only true solutions.

Its arguments are libFuzzer's. The corpus, and any input that fails, go to the working folder.
"""

import re
import sys
import threading
from contextlib import suppress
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
            for answers in Run(settings, len, len).answers(lambda: model, stop):
                Printer(model).solutions(answers.assignments())
        finally:
            timer.cancel()


def write_seeds():
    cases = [path.read_text() for path in (Path(__file__).parent / "edge-cases").iterdir()]
    texts = [re.sub(r"(?m)^%.*\n", "", text) for text in cases]
    texts += [COMPILED, document(), *(RandomModel(seed).text for seed in range(40))]
    CORPUS.mkdir(exist_ok=True)
    for number, text in enumerate(texts):
        (CORPUS / f"seed-{number}").write_text(text)
    words = {*re.findall(r"[a-z_]{3,}\w*", "".join(texts)), *map(str, EDGES)}
    WORDS.write_text("".join(f'"{word}"\n' for word in sorted(words)))


if __name__ == "__main__":
    write_seeds()
    options = [f"-dict={WORDS}", "-max_len=2000", "-timeout=30", "-rss_limit_mb=4000", str(CORPUS)]
    atheris.Setup([*sys.argv, *options], solve)
    atheris.Fuzz()
