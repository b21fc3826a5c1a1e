"""Error-rate studies, with the user's detectors among the built-in ones."""
from __future__ import annotations

import inspect
import json
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, Callable, Iterable, Iterator, Mapping, Union

from numpy.typing import NDArray

from ._library import call
from ._plot import plot_rates

Detector = Union[str, Callable[..., Any], Mapping[str, Callable[..., Any]]]
"""A built-in detector's name, a function, or functions under names of your choice."""


@dataclass(frozen=True)
class Study:
    """`rows` has a dictionary for each SNR and detector, with the keys of `gobmd simulate --json`.

    The rows of the bound `floor` have None for all rates but the bit error rate.
    """

    rows: list[dict[str, Any]]

    def plot(self, rate: str = "ber", ax: Any = None) -> Any:
        """Draws a rate of the rows against SNR with Matplotlib, on new axes unless given some, and returns the axes."""
        return plot_rates(self.rows, rate, ax)


class Trials(SimpleNamespace):
    """What a detector is given, and `sent`. The first axis counts the trials; what all of them share has none."""

    H: NDArray[Any]
    r: NDArray[Any]
    n0: Any
    sent: NDArray[Any]
    snr_db: Any


def simulate(
    *, detectors: Detector | Iterable[Detector] | None = None, progress: bool = True, **settings: Any
) -> Study:
    """Measures error rates against SNR. Settings are the flags of `gobmd simulate`, in snake case.

    A function among the detectors is called as f(H, r, n0) on this thread, with H complex B x antennas x users and r
    complex B x antennas. Where the link has them, it also gets those of bins, thresholds, sample_lower,
    sample_upper, dither, prior, fixed, levels, constellation, tones and tone_indices that it has keywords for. It
    returns B x users complex symbols, or real LLRs ln P(0)/P(1) with a column for each bit: for QAM, the real parts of
    all users, then the imaginary parts. Sionna's LLRs differ in sign and order. With W tones, of which D are used, H is
    B x D x antennas x users, r is B x W x antennas, and the symbols are B x D x users.

    channel and constellation take an array or a file.

    With out="study.json" the counts are saved as they come, also when a detector raises, and the same call resumes.
    """
    inputs, own = [*settings.items(), ("advise", int(bool(progress)))], []
    for name, function in _named(detectors):
        inputs.append(("detectors" if function is None else "ownDetector", name))
        if function is not None:
            own.append(_taking_a_batch(name, function))
    return Study(json.loads(call(b"simulate", inputs, own, progress)["rows"]))


def draw(**settings: Any) -> Trials:
    """The trials that `simulate` runs with these settings, one SNR after another, with the symbols that were sent."""
    return Trials(**call(b"draw", settings.items()))


def _named(detectors: Any) -> Iterator[tuple[str, Callable[..., Any] | None]]:
    if isinstance(detectors, str):
        yield detectors, None
    elif callable(detectors):
        function = getattr(detectors, "func", detectors)
        yield getattr(function, "__name__", type(function).__name__).strip("<>"), detectors
    elif isinstance(detectors, Mapping) and all(map(callable, detectors.values())):
        yield from ((str(name), function) for name, function in detectors.items())
    elif isinstance(detectors, Iterable) and not isinstance(detectors, Mapping):
        yield from [pair for each in detectors for pair in _named(each)] or [("", None)]
    elif detectors is not None:
        raise ValueError(f"A detector is a name, a function or a dictionary of functions, not {detectors!r}.")


def _taking_a_batch(name: str, function: Callable[..., Any]) -> Callable[[dict[str, Any]], Any]:
    try:
        # A PyTorch module takes any keyword, and passes it on to forward.
        parameters = list(inspect.signature(getattr(function, "forward", function)).parameters.values())
    except (TypeError, ValueError):
        parameters = []
    keywords = {parameter.name for parameter in parameters[3:]}
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters)

    def detect(batch: dict[str, Any]) -> Any:
        arguments = [batch.pop(key) for key in ("H", "r", "n0")]
        answer = function(*arguments, **{key: value for key, value in batch.items() if takes_all or key in keywords})
        if answer is None:
            raise ValueError(f"{name} returned None; it must return symbols or LLRs.")
        return answer

    return detect
