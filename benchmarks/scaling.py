"""Time the pickled energy model on standard input as the farm grows. It runs alone, to show its own memory."""

import pickle
import re
import sys
import time
from pathlib import Path

import numpy as np

model, random = pickle.load(sys.stdin.buffer), np.random.default_rng(0)


def report(label: str, turbines: int, repeats: int) -> None:
    times = []
    for _ in range(repeats):
        x, y = 560 * np.array(divmod(np.arange(turbines), round(turbines**0.5))) + random.uniform(0, 99, (2, turbines))
        started = time.perf_counter()
        model.aep_mwh(x, y)
        times.append(time.perf_counter() - started)
    peak_kb = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    print(f"{label:<28}{1e3 * np.median(times):10.1f} ms, peak memory {peak_kb / 1024:.0f} MB")


report("first call, compiling", 80, 1)
for count in (100, 200, 500, 1000):
    report(f"{count} turbines", count, 9)
