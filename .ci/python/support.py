"""What the checks of the installed package share. .ci/in-process runs them in an empty folder."""
import itertools
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import scipy.special  # type: ignore[import]

FIXTURES = Path(__file__).resolve().parents[2] / "Gobmd.Milp.Tests" / "Fixtures"
RNG = np.random.default_rng(1)
H = RNG.normal(size=(5, 7, 3)) + 1j * RNG.normal(size=(5, 7, 3))
SIGMA = 1.5


def signs(z: Any) -> Any:
    return np.where(z.real < 0, -1, 1) + 1j * np.where(z.imag < 0, -1, 1)


R = signs(H.sum(axis=2) + SIGMA * (RNG.normal(size=(5, 7)) + 1j * RNG.normal(size=(5, 7))))


def costs(h: Any, r: Any, amplitudes: tuple[float, ...] = (1, -1)) -> tuple[Any, Any]:
    """Every complex x, and its objective."""
    alphabet = [complex(a, b) for a in amplitudes for b in amplitudes]
    points = np.array(list(itertools.product(alphabet, repeat=h.shape[1])))
    y = points @ h.T / SIGMA
    return points, -(scipy.special.log_ndtr(y.real * r.real) + scipy.special.log_ndtr(y.imag * r.imag)).sum(axis=1)


def best(h: Any, r: Any) -> Any:
    points, f = costs(h, r)
    return points[f.argmin()]


BEST = np.array(list(map(best, H, R)))


def tool(*arguments: str) -> list[Any]:
    run = subprocess.run([os.environ["GOBMD"], *arguments], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    return [json.loads(line) for line in run.stdout.splitlines()] if "--json" in arguments else []


def python(script: str, **environment: str) -> str:
    """What a script prints in a process of its own."""
    run = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=300, env={**os.environ, **environment})
    assert run.returncode == 0, run.stderr
    return run.stdout.strip()
