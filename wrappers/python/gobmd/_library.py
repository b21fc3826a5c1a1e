"""Calls the C library. ctypes releases the GIL, and long work comes back here ten times a second, where Ctrl-C acts."""
from __future__ import annotations

import ctypes
import sys
import warnings
from pathlib import Path
from typing import Any, Callable, Iterable, Sequence

from ._progress import ProgressLine
from ._values import describe, read_reply

_DONE, _RUNNING, _QUESTION, _BAD_INPUT, _FAILED = range(5)
_SUFFIX = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")

try:
    _library = ctypes.CDLL(str(Path(__file__).resolve().with_name("native") / f"libgobmd{_SUFFIX}"))
except OSError as cause:
    raise ImportError(f"Gobmd's library cannot be loaded; install the package from its wheel. {cause}") from None
_start, _resume, _stop = _library.gobmd_start, _library.gobmd_resume, _library.gobmd_stop
_start.restype = _resume.restype = _stop.restype = ctypes.c_void_p
_resume.argtypes, _stop.argtypes = [ctypes.c_int64, ctypes.c_char_p], [ctypes.c_int64]


def call(
    command: bytes,
    inputs: Iterable[tuple[str, Any]],
    detectors: Sequence[Callable[[dict[str, Any]], Any]] = (),
    progress: bool = False,
) -> dict[str, Any]:
    """Runs a command to its end. None and False stand for a value that is not given."""
    kept: list[object] = []
    table = [describe(name, value, kept) for name, value in inputs if value is not None and value is not False]
    state, job, message, values, caveats = read_reply(_start(command, b"".join(table), len(table)))
    if job:
        kept.clear()
        state, message, values, caveats = _finish(job, detectors, progress)
    if state != _DONE:
        raise (ValueError if state == _BAD_INPUT else RuntimeError)(message)
    for caveat in caveats:
        warnings.warn(caveat, RuntimeWarning, stacklevel=3)
    return values


def _finish(
    job: int, detectors: Sequence[Callable[[dict[str, Any]], Any]], progress: bool
) -> tuple[int, str, dict[str, Any], list[str]]:
    line, answer = ProgressLine(), None
    kept: list[object] = []
    try:
        while True:
            state, is_open, message, values, caveats = read_reply(_resume(job, answer))
            if "note" in values:
                line.clear()
                print(values.pop("note"), file=sys.stderr)
            if not is_open:
                return state, message, values, caveats
            if progress and message:
                line.show(message)
            kept, answer = [], None
            if state == _QUESTION:
                answer = describe("The detector's answer", detectors[values.pop("detector")](values), kept)
    finally:
        state, _, message, _, _ = read_reply(_stop(job))
        line.clear()
        if state != _DONE:
            print(message, file=sys.stderr)
