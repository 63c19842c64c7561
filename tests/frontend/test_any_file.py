"""Files as editors save them, files that are no FlatZinc, and files that ask for too much."""

import codecs
import gzip
import resource

import pytest

from tests.support.runs import COMMAND, run_command, solve_text
from turbo_py.base.errors import InputError
from turbo_py.frontend import draft
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import parse, read, source
from turbo_py.network import builder

CLEAN = """% Größe des Cafés
var 1..9: x :: output_var :: mzn_path("modèle.mzn");
var 1..9: y :: output_var;
constraint int_lin_eq([1, 2], [x, y], 11); % déjà vu
constraint int_lt(y, x);
solve maximize y;
"""
SAVED = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "UTF-16 big-endian without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "Mac Roman": CLEAN.encode("mac-roman"),
    # The second byte of this character is a backslash.
    "Shift JIS": CLEAN.replace("modèle.mzn", '表") :: name("a').encode("shift-jis", "replace"),
    "CRLF": CLEAN.replace("\n", "\r\n").encode(),
    "CR": CLEAN.replace("\n", "\r").encode(),
    "tabs": CLEAN.replace(" ", "\t").encode(),
    "no last newline": CLEAN.rstrip().encode(),
    "a comment without a newline": f"{CLEAN}% end".encode(),
    "Ctrl-Z": CLEAN.encode() + b"\x1a",
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_however_it_is_saved(content):
    assert (
        solve_text(content, "--engine", "cpu").stdout == "x = 5;\ny = 3;\n----------\n==========\n"
    )


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"], ids=repr)
def test_lines_are_counted_alike(end):
    with pytest.raises(InputError, match=":5:1: 'z' is not declared"):
        solve_text(CLEAN.replace("(y, x)", "(y, z)").replace("\n", end).encode("utf-16"))


@pytest.mark.parametrize("flags", [[], ["-v"]])
def test_standard_input(flags):
    run = run_command(COMMAND, "--engine", "cpu", *flags, "-", input=CLEAN)
    assert run.values("x", "y") == [(5, 3)]
    wrong = run_command(COMMAND, "-", input="var 1..3 x;")
    assert "error: <standard input>:1:10: syntax error" in wrong.stderr


MODEL = 'include "globals.mzn";\nint: n = 3;\nvar 1..n: x;\nsolve satisfy;\n'
GIANT = "array [1..{}] of var {}: {} :: output_array([1..{}]);\n"
WRONG = {
    "m.mzn": (b"int: n = 3;\nvar 1..n: x;", "m.mzn:2:8: syntax error", "looks like MiniZinc"),
    "renamed.fzn": (MODEL.encode(), "renamed.fzn:1:1:", "run `minizinc --solver turbo-py`"),
    "empty.fzn": (b"", "empty.fzn is empty"),
    "blank.fzn": (codecs.BOM_UTF8 + b" \r\n", "blank.fzn is empty"),
    "cut.fzn": (CLEAN[:140].encode(), "cut.fzn:4:", "found the end of the file"),
    "no-solve.fzn": (b"var 1..3: x;\n", "no-solve.fzn:2:1:", "a solve item"),
    "binary.fzn": (b"\x7fELF\2\1\1\0\0\0\0\0\0\0\0\0\3\0", "binary.fzn is a binary file"),
    "noise.fzn": (b"var bool: b;\n\x1b[2J\x80\x81", "noise.fzn:2:1: syntax error"),
    "packed.fzn": (gzip.compress(CLEAN.encode()), "binary file: if it is packed, unpack it"),
    "long-name.fzn": (b"constraint int_le(1," + b"x" * 10**6 + b");", "xxx...' is not declared"),
    "long-integer.fzn": (b"var 1.." + b"9" * 10**6 + b": x;", ":1:1: the integer 999", "±2^62"),
    "deep.fzn": (b"solve :: " + b"f([" * 10**5, "deep.fzn:1:", "the limit is 100 brackets"),
    "giant.fzn": (b"array [1..4000000000000] of var int: a;", ":1:1:", "50,000,000 variables"),
    "holes.fzn": (
        b"array [1..40000000] of var {1,3,5,7,9,11}: a;",
        "holes.fzn:1:1: the model is too large",
    ),
    "reused.fzn": (
        b"array [1..1000000] of var bool: a;\n"
        + b"constraint array_bool_xor(a);\n" * 5000
        + b"solve satisfy;",
        "reused.fzn:202: the model is too large",
    ),
    "crowded.fzn": (b"array [1..49000000] of var int: a; solve satisfy;", "out of memory"),
}


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


@pytest.mark.parametrize("name", WRONG)
def test_one_line_names_the_cause_and_the_place(name, tmp_path):
    content, *words = WRONG[name]
    (tmp_path / name).write_bytes(content)
    run = run_command(COMMAND, "--engine", "cpu", name, cwd=tmp_path, preexec_fn=cap_memory)
    assert (run.code, run.stdout) == (1, "")
    assert run.stderr.startswith("fzn-turbo-py: error: ")
    assert run.stderr[:-1].isprintable()
    assert len(run.stderr) < 400
    assert [word for word in words if word not in run.stderr] == [], run.stderr


def test_a_folder(tmp_path):
    with pytest.raises(InputError, match=r"cannot read .*: Is a directory"):
        read(tmp_path)


def test_the_deepest_annotation_is_read():
    def nested(brackets):
        return f"solve :: {'f(' * brackets}1{')' * brackets} satisfy;"

    assert parse(nested(draft.MAX_NESTING)).annotations[0].name == "f"
    with pytest.raises(InputError, match="nested too deeply"):
        parse(nested(draft.MAX_NESTING + 1))


@pytest.mark.parametrize("redirected", [False, True])
def test_a_file_past_the_limit_is_refused_unread(tmp_path, redirected):
    with (path := tmp_path / "m.fzn").open("wb+") as file:
        file.truncate(source.MAX_BYTES + 1)
        run = run_command(COMMAND, "-" if redirected else path, stdin=file, preexec_fn=cap_memory)
    assert (run.code, run.stderr.partition(" is ")[2]) == (1, "too large: the limit is 4 GiB\n")


def test_an_endless_stream_ends_at_the_limit(monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 100)
    with pytest.raises(InputError, match="is too large"):
        read("/dev/zero")


def test_the_limit_on_a_network(monkeypatch):
    monkeypatch.setattr(builder, "MAX_SIZE", 3)
    with pytest.raises(InputError, match="its network has over 3"):
        decompose(parse(CLEAN))
