"""`make fuzz`: any bytes give a model or an InputError, and a model gives only true solutions.

The first argument is a target, and the others are libFuzzer's.

    scanner   the native scanner alone, in fuzz_scanner.cpp
    text      FlatZinc, and its floats; the bulk token must agree with the grammar
    json      FlatZinc-JSON, and its floats
    solver    either, solved and checked

It writes to the working folder: a corpus for each target, and each failed input as TARGET-crash-*.
"""

import json
import os
import random
import re
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

import atheris

GUIDES = ["turbo_py.frontend", "turbo_py.frontend.floats", "turbo_py.model.search"]

with atheris.instrument_imports(include=GUIDES):
    from tests.frontend.float_models import FloatModel
    from tests.frontend.set_models import SetModel
    from tests.frontend.test_json import document
    from tests.frontend.test_reader import COMPILED, outcome
    from tests.support.models import RandomModel
    from turbo_py import floats  # noqa: F401
    from turbo_py.base.errors import InputError
    from turbo_py.base.settings import Settings
    from turbo_py.frontend import draft
    from turbo_py.frontend.annotations import read_search
    from turbo_py.frontend.printer import Printer
    from turbo_py.frontend.reader import json_form, read
    from turbo_py.model.signatures import ALL_SIGNATURES
    from turbo_py.native.library import native
    from turbo_py.network import builder
    from turbo_py.solver import Run

# So that a giant model is refused, and not built.
draft.MAX_VARIABLES = draft.MAX_VALUES = builder.MAX_SIZE = 20_000
INPUT, WORDS = Path("input.fzn"), Path("words")
EDGES = 2**30, 2**31, 2**62 - 1, 2**62, 2**62 + 1
FLOAT_EDGES = 0.0, 0.5, 0.1 + 0.2, 1 / 3, 2**0.5, 1 - 1e-15, 2**-55, 1e18, 1e300, 1.7e308, 5e-324
JSON_EDGES = None, True, "", "x", [], {}, [[]], {"set": [[1, 2]]}, float("nan"), float("inf")
NUMBER = re.compile(rb"(?<![\w.-])-?\d+(?![\w.]\d)|(?<=\.\.)-?\d+(?![\w.])")
FLOAT = re.compile(rb"-?\d+\.\d+(?:e[-+]?\d+)?")
NAME = re.compile(rb'(?<=[(,\["])[a-z]\w?\d*(?=[,)\]"])')
PREDICATE = re.compile(rb'(?<=constraint )\w+|(?<="id":")\w+')
CONSTRAINT = re.compile(rb'constraint [^;]*;|\{"id":[^{}]*\}')


def text(data):
    source = data.decode(errors="replace")
    result = outcome(source)
    # The grammar alone is slow. Through repr, a NaN equals itself.
    assert len(data) % 3 or repr(result) == repr(outcome(source, bulk=False))


def json_text(data):
    with suppress(InputError):
        model = json_form.parse_json(data.decode(errors="replace"), "input")
        read_search(model.annotations, len)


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


def swapped(data, rng):
    """Random bytes seldom get past the reader. This swaps like for like."""
    kind = rng.choice((NUMBER, NUMBER, FLOAT, FLOAT, NAME, NAME, PREDICATE, CONSTRAINT))
    if not (found := list(kind.finditer(data))):
        return data
    old, new, sign = rng.choice(found), rng.choice(found)[0], rng.choice((-1, 1))
    if kind is NUMBER and rng.randrange(3):
        new = b"%d" % (sign * rng.choice((*EDGES, *range(8))))
    elif kind is FLOAT and rng.randrange(4):
        new = repr(sign * rng.choice(FLOAT_EDGES)).encode()
    elif kind is PREDICATE:
        arities = {arity for name, arity in ALL_SIGNATURES if name.encode() == old[0]}
        alike = [name for name, arity in ALL_SIGNATURES if arity in arities]
        family = [name for name in alike if ("float" in name) == (b"float" in old[0])]
        new = rng.choice(family).encode() if family else new
    return data[: old.start()] + new + data[old.end() :]


def grafted(data, rng):
    """Replaces one value of a JSON document."""

    def places(value):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            if isinstance(value[key], dict | list):
                yield from places(value[key])

    with suppress(ValueError, RecursionError):
        found = list(places(root := [json.loads(data)]))
        (parent, key), (donor, place) = rng.choice(found), rng.choice(found)
        parent[key] = json.loads(json.dumps(rng.choice((donor[place], rng.choice(JSON_EDGES)))))
        return compact(root[0]).encode()
    return data


def mutant(data, rng):
    for _ in range(rng.randint(1, 3)):
        data = (grafted if data.startswith(b"{") and rng.random() < 0.3 else swapped)(data, rng)
    return data


def compact(value):
    return json.dumps(value, separators=(",", ":"))


@cache
def seeds(target):
    cases = [path.read_text() for path in sorted((Path(__file__).parent / "edge-cases").iterdir())]
    texts = [re.sub(r"(?m)^%.*\n", "", each) for each in cases]
    texts += [COMPILED, *(RandomModel(seed).text for seed in range(100))]
    texts += [FloatModel(seed).text for seed in range(60)]
    documents = [compact(json.loads(document())), *(FloatModel(seed).json for seed in range(60))]
    texts += [SetModel(seed).text for seed in range(60)]
    documents += [compact(json.loads(SetModel(seed).json)) for seed in range(30)]
    return {"json": documents, "solver": texts + documents[:10]}.get(target, texts)


def write_corpus(target):
    (corpus := Path(f"corpus-{target}")).mkdir(exist_ok=True)
    for number, seed in enumerate(seeds(target)):
        (corpus / f"seed-{number}").write_text(seed)
    words = {*re.findall(r"[a-z_][a-z_0-9]{2,}", "".join(seeds(target)))}
    words |= {*map(str, EDGES + FLOAT_EDGES), *(name for name, _ in ALL_SIGNATURES)}
    WORDS.write_text("".join(f'"{word}"\n' for word in sorted(words)))
    return corpus


def main(target, *flags):
    options = [f"-dict={WORDS}", "-max_len=3000", "-timeout=60", "-rss_limit_mb=4000"]
    options += [f"-artifact_prefix={target}-", "-print_final_stats=1", *flags]
    if all(flag.startswith("-") for flag in flags):
        options.append(str(write_corpus(target)))
    if target == "scanner":
        Path("signatures").write_text("".join(f"{name} {n}\n" for name, n in ALL_SIGNATURES))
        os.execve("scanner", ["scanner", *options], {"PATH": os.environ["PATH"]})
    trial = {"text": text, "json": json_text, "solver": solve}[target]

    def twice(data):
        trial(data)
        # The mutant depends on nothing but the input, so that a failed one fails again.
        rng = random.Random(data)
        trial(mutant(rng.choice((data, rng.choice(seeds(target)).encode())), rng))

    native()  # Its counters must be known before libFuzzer starts.
    atheris.Setup([sys.argv[0], *options], twice)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
