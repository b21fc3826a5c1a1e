"""Progress on standard error: one line redrawn on a screen or in a notebook, and ever rarer lines in a log."""
from __future__ import annotations

import sys
import time

_QUIET_SECONDS, _REDRAW_SECONDS, _LONGEST_LOG_GAP_SECONDS = 1.0, 0.25, 300.0


class ProgressLine:
    def __init__(self) -> None:
        self._start = time.monotonic()
        self._due = _QUIET_SECONDS
        self._drawn = 0

    def show(self, line: str) -> None:
        elapsed = time.monotonic() - self._start
        if elapsed < self._due or sys.stderr is None:
            return
        if sys.stderr.isatty() or "ipykernel" in sys.modules:
            print("\r" + line.ljust(self._drawn), end="", file=sys.stderr, flush=True)
            self._due, self._drawn = elapsed + _REDRAW_SECONDS, len(line)
        else:
            print(line, file=sys.stderr, flush=True)
            self._due = elapsed + min(elapsed, _LONGEST_LOG_GAP_SECONDS)

    def clear(self) -> None:
        if self._drawn:
            print("\r" + " " * self._drawn, end="\r", file=sys.stderr, flush=True)
