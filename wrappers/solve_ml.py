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
    "antenna_sigma": "antennaSigma", "antenna_n0": "antennaN0", "constellation": "constellation",
    "sample_lower": "sampleLower", "sample_upper": "sampleUpper", "tones": "tones", "tone_indices": "toneIndices",
}
_OF_USERS = ("x", "indices", "symbols")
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
    indices: Any = None
    symbols: Any = None


def solve_ml(H: ArrayLike, r: ArrayLike | None = None, sigma: ArrayLike | None = None, **options: Any) -> Result:
    """Finds the most likely x given r = sgn(Hx + v), where v has standard deviation sigma per real dimension.

    H is antennas x users or B x antennas x users, and r a vector or B x antennas. With block fading r is
    B x T x antennas, and the results are B x T. x is complex if H is. With PSK or a constellation, the result has
    indices and symbols too. With tones=W, H is D x antennas x users, r is W x antennas, and x is D x users.
    Options are the file keys in snake case (n0, antenna_n0, levels, constellation, thresholds, bins, sample_lower,
    prior, tone_indices, ...) and the flags of `gobmd solve` (engine="tree", soft=True, time_limit=1, ...).
    The tool is $GOBMD, or gobmd on the PATH. Bad input raises ValueError. A result without proof gives a warning.
    """
    given = {"H": H, "r": r, "sigma": sigma, **{key: options.pop(key, None) for key in _KEYS.values()}}
    given.update({key: options.pop(name) for name, key in _KEYS.items() if name in options})
    if given["constellation"] is not None and options.get("modulation") is not None:
        raise ValueError("Give either modulation or constellation, not both.")
    if isinstance(given["constellation"], (str, os.PathLike)):
        options["constellation"] = given.pop("constellation")
    arrays: dict[str, Any] = {key: np.asarray(value) for key, value in given.items() if value is not None}
    observed: Any = arrays.get("sampleLower", arrays.get("r", arrays.get("bins")))
    is_wideband = "tones" in arrays and bool(np.any(arrays["tones"] > 1) or np.ndim(H) > 2)
    has_parts = "parts" in str(options.get("axes")).lower()
    extra_axes = has_parts + is_wideband
    has_batch_axis = np.ndim(H) > 2 + extra_axes or np.ndim(observed) > 1 + extra_axes
    preference: dict[str, Any] = {"preferBatchFirst": True} if has_batch_axis else {}
    flags = [
        "--" + name.replace("_", "-") + ("" if value is True else f"={value}")
        for name, value in options.items()
        if value is not None and value is not False
    ]
    if "tones" in arrays:
        flags.append("--var=tones=tones")  # A key that is named is never taken for a mere note.
    with tempfile.TemporaryDirectory() as folder:
        problems, results = os.path.join(folder, "problems.npz"), os.path.join(folder, "results.npz")
        np.savez(problems, **arrays, **preference)
        _run(["solve", problems, "--out", results, *flags], problems)
        with np.load(results) as saved:
            fields = dict(saved)

    if has_parts or is_wideband or np.iscomplexobj(arrays["H"]):
        real, imaginary = np.split(fields["x"], 2, axis=1)
        fields["x"] = real + 1j * imaginary
    count, users = fields["x"].shape
    if "indices" in fields:
        fields["indices"] = np.nan_to_num(fields["indices"], nan=-1).astype(int)
    if is_wideband:
        used = arrays["H"].shape[_tone_axis(arrays["H"].ndim, options)]
        fields.update({name: fields[name].reshape(count, used, -1) for name in _OF_USERS if name in fields})
    if has_batch_axis or count > 1:
        shape = (count,) if is_wideband else _batch_shape(arrays["H"], observed, count, users, has_parts)
        fields = {name: flat.reshape(*shape, *flat.shape[1:]) for name, flat in fields.items()}
    else:
        fields = {name: flat[0] for name, flat in fields.items()}
    keys = ["x", "status", "objective", "lowerBound", "nodes", "cuts", "seconds", "llr", "indices", "symbols"]
    return Result(*map(fields.get, keys))


def _tone_axis(rank: int, options: dict[str, Any]) -> int:
    if options.get("axes"):
        return [name.strip() for name in str(options["axes"]).lower().split(",")].index("tones")
    return int(rank > 3 and options.get("batch_axis") != "last")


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
    for name in ("antenna_sigma", "antenna_n0", "sample_lower", "sample_upper", "tone_indices"):
        message = message.replace(_KEYS[name], name)
    if run.returncode == _BAD_INPUT:
        raise ValueError(message)
    if run.returncode not in (0, _NOT_PROVEN) or "gobmd: Interrupted" in message:
        raise RuntimeError(message or f"gobmd ended with status {run.returncode}.")
    for caveat in re.findall("^gobmd: warning: (.*)", message, re.MULTILINE):
        warnings.warn(caveat, RuntimeWarning, stacklevel=3)
    if run.returncode == _NOT_PROVEN:
        warnings.warn("Some results are not proven optimal; see their status.", RuntimeWarning, stacklevel=3)
