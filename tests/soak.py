"""`tests/softgpu/run python -m tests.soak FIRST END`: the mixed random models with those seeds,
in the audit, against brute force. It prints each fault, and a tally now and then."""

import sys
import time
import traceback
from collections import Counter

from tests.support.mixed import MixedModel
from turbo_py.base.parameters import parameters
from turbo_py.portfolio.threads import EventOr

#: Propagation can creep through a wide box, which no node limit ends. Of CPU time.
SECONDS = 1
UNBOUNDED_SHARE = 0.2
#: One model in so many runs on the software device.
CUDA_EVERY = 40
CUDA = ("--engine", "cuda", "--blocks", "2"), ("--engine", "auto", "--blocks", "2")


def verdict(seed):
    model = MixedModel(seed, UNBOUNDED_SHARE)
    engine = ("--engine", "cpu") if seed % CUDA_EVERY else CUDA[seed // CUDA_EVERY % 2]
    end = time.process_time() + SECONDS
    stop = EventOr(lambda: time.process_time() > end)
    try:
        answered = model.judge(*engine, stop=stop)
    except Exception:
        print(f"seed {seed}", *engine, *model.flags, traceback.format_exc(), flush=True)
        return "FAULT"
    return "answered" if answered else "out of time" if stop.is_set() else "out of nodes"


if __name__ == "__main__":
    parameters.audit, parameters.cpu_head_start_seconds, tally = True, 0, Counter()
    first, end = map(int, sys.argv[1:])
    for seed in range(first, end):
        tally[verdict(seed)] += 1
        if seed % 1000 == 999 or seed == end - 1:
            print(f"seeds {first} to {seed}: {dict(tally)}", flush=True)
    sys.exit(bool(tally["FAULT"]))
