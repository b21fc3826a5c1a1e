"""Times calls of gobmd.solve_ml at 128x32 and 10 dB beside their own `seconds`, and the tool's if $GOBMD names it."""
import json
import os
import subprocess
import tempfile
import time

import numpy as np

import gobmd

trials = gobmd.draw(antennas=64, users=16, snr=10, trials=5000)
calls, solves = [], []
for H, r in zip(trials.H, trials.r):
    start = time.perf_counter()
    result = gobmd.solve_ml(H, r, n0=trials.n0, engine="tree")
    calls.append(time.perf_counter() - start)
    solves.append(result.seconds)
times = {"a call": calls, "its seconds": solves}

if "GOBMD" in os.environ:
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "problems.npz")
        np.savez(path, H=trials.H, r=trials.r, N0=trials.n0)
        command = [os.environ["GOBMD"], "solve", path, "--json", "--engine", "tree", "--threads", "1"]
        lines = subprocess.run(command, capture_output=True, check=True).stdout.splitlines()
    times["the tool's seconds"] = [json.loads(line)["seconds"] for line in lines]

for name, seconds in times.items():
    print(f"{name}: median {1e6 * np.median(seconds):.1f} us, mean {1e6 * np.mean(seconds):.1f} us")
