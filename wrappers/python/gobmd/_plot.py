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
    if rate != "ber" and all(map(_is_bound, rows)):
        raise ValueError(f"There is nothing to plot: floor has only a ber, and no {rate}.")
    if ax is None:
        try:
            ax = importlib.import_module("matplotlib.pyplot").subplots()[1]
        except ImportError as cause:
            raise ImportError("plot needs Matplotlib. Install it, or run `gobmd plot` on the study's file.") from cause
    for detector, marker in zip(dict.fromkeys(row["detector"] for row in rows), itertools.cycle("osD^Px*")):
        points = sorted((row for row in rows if row["detector"] == detector), key=lambda row: float(row["snrDb"]))
        # Matplotlib would typeset what stands between dollars, and hide a label that starts with an underscore.
        label = (" " if detector.startswith("_") else "") + detector.replace("$", r"\$")
        if not _is_bound(points[0]):
            _draw_detector(ax, points, rate, label, marker)
        elif rate == "ber":
            _draw_bound(ax, [row for row in points if row[rate]], label)
    ax.set(xlabel="SNR (dB)", ylabel=rate.upper() if rate.islower() else rate, yscale="log")
    ax.grid(True, which="both", alpha=0.3)
    ax.legend()
    return ax


def _is_bound(row: dict[str, Any]) -> bool:
    return row["vectors"] is None


def _draw_detector(ax: Any, points: list[dict[str, Any]], rate: str, label: str, marker: str) -> None:
    limited = [row for row in points if row["limited"]]
    color = _draw_curve(
        ax, [row for row in points if row[rate]], rate, marker=marker, label=label + " (hit a limit)" * bool(limited))
    clean = [row for row in points if row[rate] == 0]
    ax.scatter(_column(clean, "snrDb"), _column(clean, f"{rate}Upper"), marker="v", color="none", edgecolors=color)
    ranged = [row for row in limited if row.get("mlVectorErrorsAtLeast") is not None]
    if rate != "ver" or not ranged:
        return
    snrs, least = _column(ranged, "snrDb"), [row["mlVectorErrorsAtLeast"] / row["vectors"] for row in ranged]
    if any(row["estimationMse"] for row in ranged):
        ax.scatter(snrs, least, marker="^", color=color, label=f"{label}: ML at least; an estimate has no upper side")
    else:
        ax.scatter(snrs, least, marker="^", color=color)
        most = [row["ver"] or row["verUpper"] for row in ranged]
        ax.vlines(snrs, least, most, color=color, alpha=0.3, linewidth=8, label=f"{label}: ML's range")


def _draw_bound(ax: Any, counted: list[dict[str, Any]], label: str) -> None:
    color = _draw_curve(ax, counted, "ber", marker="_", markersize=12, linestyle="--", label=f"{label} (lower bound)")
    ax.fill_between(_column(counted, "snrDb"), _column(counted, "ber"), color=color, alpha=0.12, linewidth=0)


def _draw_curve(ax: Any, counted: list[dict[str, Any]], rate: str, **style: Any) -> Any:
    """Returns its colour."""
    snrs = _column(counted, "snrDb")
    color = ax.plot(snrs, _column(counted, rate), **style)[0].get_color()
    ax.vlines(snrs, _column(counted, f"{rate}Lower"), _column(counted, f"{rate}Upper"), color=color)
    return color


def _column(rows: list[dict[str, Any]], key: str) -> list[float]:
    return [row[key] for row in rows]
