"""Error rates on Matplotlib's axes. Matplotlib is imported only when it is needed."""
from __future__ import annotations

import importlib
import itertools
from typing import Any


def plot_rates(rows: list[dict[str, Any]], rate: str, ax: Any) -> Any:
    """A curve for each detector, with its intervals. A point with no errors is a triangle at its upper bound."""
    rates = [key for key in rows[0] if f"{key}Upper" in rows[0]]
    if rate not in rates:
        raise ValueError(f"There is no rate {rate!r}. Choose from {', '.join(rates)}.")
    if ax is None:
        try:
            ax = importlib.import_module("matplotlib.pyplot").subplots()[1]
        except ImportError as cause:
            raise ImportError("plot needs Matplotlib. Install it, or run `gobmd plot` on the study's file.") from cause
    for detector, marker in zip(dict.fromkeys(row["detector"] for row in rows), itertools.cycle("osD^Px*")):
        points = sorted((row for row in rows if row["detector"] == detector), key=lambda row: float(row["snrDb"]))
        counted, clean = [row for row in points if row[rate]], [row for row in points if row[rate] == 0]
        label = detector + (" (hit a limit)" if any(row["limited"] for row in points) else "")
        snrs = _column(counted, "snrDb")
        # Matplotlib would typeset what stands between dollars, and hide a label that starts with an underscore.
        label = (" " if label.startswith("_") else "") + label.replace("$", r"\$")
        color = ax.plot(snrs, _column(counted, rate), marker=marker, label=label)[0].get_color()
        ax.vlines(snrs, _column(counted, f"{rate}Lower"), _column(counted, f"{rate}Upper"), color=color)
        ax.scatter(_column(clean, "snrDb"), _column(clean, f"{rate}Upper"), marker="v", color="none", edgecolors=color)
    ax.set(xlabel="SNR (dB)", ylabel=rate.upper() if rate.islower() else rate, yscale="log")
    ax.grid(True, which="both", alpha=0.3)
    ax.legend()
    return ax


def _column(rows: list[dict[str, Any]], key: str) -> list[float]:
    return [row[key] for row in rows]
