"""A user's script for release 1.0: it calls solve_ml, and reads the files that the tool writes."""
import json
import os
import subprocess
import warnings

import numpy as np
import scipy.io
from solve_ml import Result, solve_ml


def show(name: str, result: Result) -> None:
    fields = {key: np.asarray(getattr(result, key)).tolist() for key in ("status", "objective", "lower_bound")}
    fields["x"] = [np.real(result.x).tolist(), np.imag(result.x).tolist()]
    fields["llr"] = None if result.llr is None else result.llr.tolist()
    fields["shapes"] = [np.shape(result.nodes), np.shape(result.cuts), np.shape(result.seconds)]
    print(json.dumps({"case": name, **fields}))


H = np.array([[1, 0.2], [0.3, -1], [-0.5, 0.7]])
r = np.array([1, -1, -1])
show("real", solve_ml(H, r, 0.5))
show("complex", solve_ml(H + 0.4j * H[::-1], r + 1j * r[::-1], n0=0.8, engine="tree", soft=True, llr_clip=3))
show("stack", solve_ml(np.stack([H, -H]), np.stack([r, r]), [0.5, 1], engine="tree", threads=1, time_limit=60))
show("one channel", solve_ml(H, np.stack([r, -r, r * r]), snr_db=3, batch_axis="first", engine="exhaustive"))
show("bins", solve_ml(H, None, 0.5, levels=4, thresholds=[-1, 0, 1], bins=[3, 0, 2], dither=[0.1, 0, 0], engine="tree"))
show("prior", solve_ml(H.tolist(), [0.3, -2, 0], 1, take_signs=True, prior=[-3, 0.5], fixed=[0, 1], engine="tree"))
show("constraints", solve_ml(H, r, 0.5, constraints=[[1, 1]], constraints_lower=[-2], constraints_upper=[0]))

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    print(solve_ml(H, r, 0.5, constraints=[[1, 1]], constraints_lower=[3]).status, end=" ")
    print([warning.category.__name__ for warning in caught])
try:
    solve_ml(H, r, -1)
except ValueError:
    print("ValueError")

for name in ("results.npz", "results.mat", "results.json"):
    command = [os.environ["GOBMD"], "solve", "stored/problems.npz", "--engine", "tree", "--soft", "--out", name]
    subprocess.run(command, check=True, capture_output=True)
for saved in (np.load("results.npz"), scipy.io.loadmat("results.mat")):
    print(json.dumps({key: saved[key].tolist() for key in ("id", "x", "objective", "lowerBound", "llr")}))
    print(*(saved[key].shape for key in ("status", "nodes", "cuts", "seconds")))
with open("results.json") as file:
    print(json.dumps(json.load(file)[1]))
