"""`fzn-turbo-py`: the main thread keeps the time and the signals while another one solves.

So a time limit or a signal ends the run promptly in any phase, also inside a long NumPy call.
Nothing heavy is imported until the handlers are in place.
"""

import gc
import os
import select
import signal
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from turbo_py.base.settings import Settings
from turbo_py.cli.failures import describe, make_room, require_output
from turbo_py.cli.options import parse_arguments
from turbo_py.cli.transcript import Transcript

POLL_SECONDS = 0.02
#: How long an engine gets to hand over its last solutions. A CUDA slice takes 0.1 s.
GRACE_SECONDS = 0.2
#: After a signal, how long the output may stay full.
STALLED_SECONDS = 2
#: More than the grammar and the later imports make, so that a short run never collects.
OBJECTS_BETWEEN_COLLECTIONS = 20_000


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    started = time.monotonic()
    signalled: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signalled.append(received))
    path, settings = parse_arguments(arguments)
    deadline = started + settings.time_limit / 1000 if settings.time_limit else float("inf")

    transcript, stop = Transcript(settings, started), threading.Event()
    solver = threading.Thread(target=_solve, args=(path, settings, transcript, stop), daemon=True)
    try:
        require_output()
        make_room()
        solver.start()
    except Exception as error:
        transcript.error = error
        _leave(transcript)
    while solver.is_alive() and not signalled and (left := deadline - time.monotonic()) > 0:
        solver.join(min(left, POLL_SECONDS))
        if _reader_has_gone():
            break
        with suppress(OSError, MemoryError):
            transcript.break_silence()
    stop.set()
    if transcript.searching:
        solver.join(GRACE_SECONDS)
    try:
        threading.Thread(target=_leave, args=(transcript,), daemon=True).start()
    except RuntimeError:
        _leave(transcript)
    # That thread ends the process, unless its reader has stopped reading. Then a signal does.
    patience = STALLED_SECONDS / POLL_SECONDS
    full = 0
    while full < patience:
        time.sleep(POLL_SECONDS)
        full = full + 1 if signalled and _output_is_full() else 0
    _exit(transcript, 128 + signalled[0])


def _output_is_full() -> bool:
    """Whether a write to standard output or error would block, or else that is not known."""
    try:
        return len(select.select([], [1, 2], [], 0)[1]) < 2
    except OSError:
        return True


def _reader_has_gone() -> bool:
    """Whether standard output is a pipe that nobody can read: MiniZinc may have been killed."""
    if not hasattr(select, "poll"):
        return False
    poll = select.poll()
    poll.register(1, select.POLLERR)
    return any(events & (select.POLLERR | select.POLLHUP) for _, events in poll.poll(0))


def _solve(path: str, settings: Settings, transcript: Transcript, stop: threading.Event) -> None:
    try:
        # Imports make many objects and no garbage, so collecting among them is wasted time.
        gc.disable()
        from turbo_py.cli.printing import solve

        gc.freeze()
        gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
        gc.enable()
        solve(path, settings, transcript, stop)
    except Exception as error:
        transcript.error = error
    _leave(transcript)


_leaving, _exiting = threading.Lock(), threading.Lock()


def _leave(transcript: Transcript) -> NoReturn:
    """The first thread to come here ends the process, without waiting for the other."""
    _leaving.acquire()
    try:
        transcript.close()
    except Exception as error:
        transcript.error = error
    failure = None if isinstance(transcript.error, BrokenPipeError) else transcript.error
    if failure:
        with suppress(OSError):
            print(f"fzn-turbo-py: error: {describe(failure)}", file=sys.stderr, flush=True)
    _exit(transcript, 1 if failure else 0)


def _exit(transcript: Transcript, code: int) -> NoReturn:
    """The first code holds, however long a cluster then takes to stop."""
    _exiting.acquire()
    with suppress(Exception):
        transcript.resources.close()
    os._exit(code)
