"""One problem or a batch."""
from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from ._library import call


@dataclass(frozen=True)
class Result:
    """For a batch, each field is an array with the batch axis first; for one problem, that axis is dropped.

    Any further key that `gobmd solve --json` gives for these settings is an attribute too, in snake case.
    """

    x: Any
    status: Any
    objective: Any
    lower_bound: Any
    nodes: Any
    cuts: Any
    seconds: Any
    llr: Any = None

    if TYPE_CHECKING:
        def __getattr__(self, name: str) -> Any: ...


def solve_ml(H: ArrayLike, r: ArrayLike | None = None, sigma: ArrayLike | None = None, **options: Any) -> Result:
    """Finds the most likely x given r = sgn(Hx + v), where v has standard deviation sigma per real dimension.

    H is antennas x users or B x antennas x users, and r a vector or B x antennas. With block fading r is
    B x T x antennas, and the results are B x T. With thresholds, r holds a converter's output levels.

    x is complex if H is, and each real dimension of it is -1 or +1, or for QAM one of -3, -1, 1, 3 and so on; with
    unit_energy=True, H and the noise refer to symbols of mean energy 1. With PSK or a constellation of your own, x
    holds points, and the result has their indices and symbols too.

    With tones=W a problem is one OFDM symbol: H is D x antennas x users on D used tones, r is W x antennas, and x is
    D x users. A batch adds a first axis.

    Options are the keys of a problem file (n0, antenna_n0, sample_lower, prior, ...) and the flags of `gobmd solve`
    (engine="tree", soft=True, time_limit=1, ...), in snake case. Bad input raises ValueError; with errors="keep", a bad
    problem gets the status "refused" and the others are solved. A result without proof gives a RuntimeWarning.
    """
    fields = call(b"solve", (("H", H), ("r", r), ("sigma", sigma), *options.items()))
    if "blocks" in fields:
        blocks = fields.pop("blocks")
        fields = {name: flat.reshape(blocks, len(flat) // blocks, *flat.shape[1:]) for name, flat in fields.items()}
    result = object.__new__(Result)
    result.__dict__.update(fields)
    return result
