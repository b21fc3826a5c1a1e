"""Exact maximum-likelihood MIMO detection from NumPy, through the gobmd tool. Copy this file beside your script.

Each call starts a process. The gobmd package has the same function, and calls the solver in microseconds.
"""
from __future__ import annotations

import os
import re
import subprocess
import tempfile
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_KEYS = {
    "levels": "levels", "thresholds": "thresholds", "bins": "bins", "dither": "dither", "prior": "prior",
    "fixed": "fixed", "n0": "N0", "constraints": "constraints",
    "constraints_lower": "constraintsLower", "constraints_upper": "constraintsUpper",
}
_BAD_INPUT, _NOT_PROVEN = 2, 3


@dataclass(frozen=True)
class Result:
    """For a batch, each field is an array with the batch axis first; for one problem, that axis is dropped."""

    x: Any
    status: Any
    objective: Any
    lower_bound: Any
    nodes: Any
    cuts: Any
    seconds: Any
    llr: Any


def solve_ml(H: ArrayLike, r: ArrayLike | None, sigma: ArrayLike | None = None, **options: Any) -> Result:
    """Finds the most likely x given r = sgn(Hx + v), where v has standard deviation sigma per real dimension.

    H is antennas x users or B x antennas x users, and r a vector or B x antennas. With block fading r is
    B x T x antennas, and the results are B x T. x is complex if H is.
    Options are the file keys (n0, levels, thresholds, bins, dither, prior, fixed, constraints, constraints_lower,
    constraints_upper) and the flags of `gobmd solve` (engine="tree", soft=True, time_limit=1, batch_axis="first", ...).
    The tool is $GOBMD, or gobmd on the PATH. Bad input raises ValueError. A result without proof gives a warning.
    """
    given = {"H": H, "r": r, "sigma": sigma, **{key: options.pop(key, None) for key in _KEYS.values()}}
    given.update({key: options.pop(name) for name, key in _KEYS.items() if name in options})
    arrays: dict[str, Any] = {key: np.asarray(value) for key, value in given.items() if value is not None}
    observed: Any = arrays.get("r", arrays.get("bins"))
    has_parts = "parts" in str(options.get("axes")).lower()
    has_batch_axis = np.ndim(arrays.get("H", 0)) > 2 + has_parts or np.ndim(observed) > 1 + has_parts
    preference: dict[str, Any] = {"preferBatchFirst": True} if has_batch_axis else {}
    flags = [
        "--" + name.replace("_", "-") + ("" if value is True else f"={value}")
        for name, value in options.items()
        if value is not None and value is not False
    ]
    with tempfile.TemporaryDirectory() as folder:
        problems, results = os.path.join(folder, "problems.npz"), os.path.join(folder, "results.npz")
        np.savez(problems, **arrays, **preference)
        _run(["solve", problems, "--out", results, *flags], problems)
        with np.load(results) as saved:
            fields = dict(saved)

    if has_parts or np.iscomplexobj(arrays["H"]):
        real, imaginary = np.split(fields["x"], 2, axis=1)
        fields["x"] = real + 1j * imaginary
    count, users = fields["x"].shape
    if has_batch_axis or count > 1:
        shape = _batch_shape(arrays["H"], observed, count, users, has_parts)
        fields = {name: flat.reshape(*shape, *flat.shape[1:]) for name, flat in fields.items()}
    else:
        fields = {name: flat[0] for name, flat in fields.items()}
    return Result(*map(fields.get, ["x", "status", "objective", "lowerBound", "nodes", "cuts", "seconds", "llr"]))


def _batch_shape(H: Any, observed: Any, count: int, users: int, has_parts: bool) -> tuple[int, ...]:
    """With block fading there are several channels, but fewer than problems."""
    is_real_form = (has_parts or np.iscomplexobj(H)) and not np.iscomplexobj(observed)
    antennas = observed.size // count // (2 if is_real_form else 1)
    channels = H.size // max(1, antennas * users) // (2 if has_parts else 1)
    return (channels, count // channels) if 1 < channels < count else (count,)


def _run(arguments: list[str], input_path: str) -> None:
    tool = os.environ.get("GOBMD", "gobmd")
    try:
        run = subprocess.run([tool, *arguments], capture_output=True, encoding="utf-8", errors="replace", check=False)
    except FileNotFoundError:
        raise RuntimeError(f"Cannot run {tool}. Install the gobmd tool, or set GOBMD to its path.") from None
    message = run.stderr.replace(input_path, "input").strip()
    message = message.replace("antennaSigma", "antenna_sigma").replace("antennaN0", "antenna_n0")
    if run.returncode == _BAD_INPUT:
        raise ValueError(message)
    if run.returncode not in (0, _NOT_PROVEN) or "gobmd: Interrupted" in message:
        raise RuntimeError(message or f"gobmd ended with status {run.returncode}.")
    for caveat in re.findall("^gobmd: warning: (.*)", message, re.MULTILINE):
        warnings.warn(caveat, RuntimeWarning, stacklevel=3)
    if run.returncode == _NOT_PROVEN:
        warnings.warn("Some results are not proven optimal; see their status.", RuntimeWarning, stacklevel=3)
