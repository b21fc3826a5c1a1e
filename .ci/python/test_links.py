"""OFDM symbols, points off the grid and mixed converters, through draw, solve_ml and simulate."""
import itertools
import unittest
from typing import Any

import numpy as np
import scipy.special  # type: ignore[import]
from numpy.testing import assert_allclose, assert_array_equal

import gobmd

KITE = np.array([2 + 2j, -1 + 1j, 1 - 1j, -1 - 1j])
WIDEBAND: dict[str, Any] = {"antennas": 5, "users": 2, "tones": 4, "used_tones": 3, "taps": 2, "snr": 5, "trials": 6}


def in_time(H: Any, x: Any, tones: int, tone_indices: Any) -> Any:
    spectrum = np.zeros((*x.shape[:-2], tones, H.shape[1]), complex)
    spectrum[..., tone_indices, :] = np.einsum("dau,...du->...da", H, x)
    return np.fft.ifft(spectrum, axis=-2, norm="ortho")


def solve(trials: dict[str, Any]) -> Any:
    problem = {key: value for key, value in trials.items() if key not in ("sent", "snr_db")}
    return gobmd.solve_ml(**problem, engine="exhaustive")


class Links(unittest.TestCase):
    def test_an_ofdm_symbol_off_the_grid(self) -> None:
        t = gobmd.draw(**WIDEBAND, constellation=KITE)
        self.assertEqual((t.H.shape, t.r.shape, t.sent.shape), ((6, 3, 5, 2), (6, 4, 5), (6, 3, 2)))
        every = np.array(list(itertools.product(range(4), repeat=6))).reshape(-1, 3, 2)
        y = in_time(t.H[0], KITE[every], 4, t.tone_indices) / np.sqrt(t.n0 / 2)
        f = -(scipy.special.log_ndtr(y.real * t.r[0].real) + scipy.special.log_ndtr(y.imag * t.r[0].imag)).sum((1, 2))

        batch = solve(vars(t))
        one = solve({**vars(t), "H": t.H[0], "r": t.r[0]})

        assert_allclose([batch.objective[0], one.objective], f.min())
        assert_array_equal([batch.indices[0], one.indices], [every[f.argmin()]] * 2)
        assert_array_equal([batch.x, batch.symbols], [KITE[batch.indices]] * 2)

    def test_an_own_detector_that_solves_is_ml(self) -> None:
        def exact(H: Any, r: Any, n0: Any, **others: Any) -> Any:
            noise = "antenna_n0" if np.ndim(n0) else "n0"
            return solve({"H": H, "r": r, noise: n0, **others}).x

        mixed = {"fine_antennas": 2, "fine_bits": 3}
        links: list[Any] = [{}, {"modulation": "bpsk"}, {"constellation": KITE, **mixed}, {"pilots": 4, **mixed}]
        for link in links:
            with self.subTest(link=link):
                settings: dict[str, Any] = {**WIDEBAND, "snr": -3, **link}
                ml, own = gobmd.simulate(**settings, detectors=["exhaustive", exact]).rows
                self.assertEqual(own["bitErrors"], ml["bitErrors"])
                self.assertGreater(ml["bitErrors"], 0)

    def test_llrs_of_the_opposite_sign_off_the_grid(self) -> None:
        def negated(H: Any, r: Any, n0: Any) -> Any:
            return -np.einsum("bau,ba->bu", H.conj(), r).real

        with self.assertWarnsRegex(RuntimeWarning, "opposite sign"):
            gobmd.simulate(antennas=16, users=2, modulation="bpsk", snr=5, trials=100, detectors=negated)

    def test_channels_by_tap(self) -> None:
        rng = np.random.default_rng(1)
        taps = rng.normal(size=(3, 2, 4)) + 1j * rng.normal(size=(3, 2, 4))

        t = gobmd.draw(channel=taps, axes="antennas,users,taps", tones=8, snr=0, trials=1)

        assert_allclose(t.H[0], np.fft.fft(taps, 8).transpose(2, 0, 1)[t.tone_indices], atol=1e-12)
