"""Scores a detector of your own against the optimum, and plots both. It needs the gobmd wheel and Matplotlib."""
from typing import Any

import numpy as np
from numpy.typing import NDArray

import gobmd


def mine(H: NDArray[Any], r: NDArray[Any], n0: float) -> Any:
    """Regularised zero-forcing on a batch: H is B x antennas x users, and r is B x antennas."""
    Hh = H.conj().transpose(0, 2, 1)
    z = np.linalg.solve(Hh @ H + n0 / 2 * np.eye(H.shape[2]), Hh @ r[:, :, None])[:, :, 0]
    return np.where(z.real < 0, -1, 1) + 1j * np.where(z.imag < 0, -1, 1)


study = gobmd.simulate(antennas=32, users=8, snr=[-5, 0, 5, 10, 15], trials=5000, detectors=["tree", mine])
for row in study.rows:
    print(f"{row['detector']:5} {row['snrDb']:3} dB  BER {row['ber']:.2e}  at optimum {row['reachedOptimum']}")
study.plot().figure.savefig("my_detector.png")
print("The plot is in my_detector.png.")
