"""gobmd.simulate and gobmd.draw."""
import contextlib
import functools
import importlib
import io
import itertools
import threading
import time
import unittest
import warnings
from typing import Any

import numpy as np
import scipy.io  # type: ignore[import]
from numpy.testing import assert_allclose, assert_array_equal
from support import FIXTURES, signs, tool

import gobmd

LINK: dict[str, Any] = {"antennas": 16, "users": 4, "snr": [0, 10], "trials": 3000}
CODED: dict[str, Any] = {**LINK, "snr": 0, "trials": 30, "code": "ldpc:64,128"}
FLAGS = ["--antennas", "16", "--users", "4", "--snr", "0,10", "--trials", "3000"]


def link_with(**changes: Any) -> dict[str, Any]:
    return {**LINK, **changes}


def estimate(H: Any, r: Any) -> Any:
    return (np.linalg.pinv(H) @ r[:, :, None])[:, :, 0]


def mine(H: Any, r: Any, n0: float) -> Any:
    return signs(estimate(H, r))


def soft(H: Any, r: Any, n0: float) -> Any:
    z = estimate(H, r)
    return 20 * np.hstack([z.real, z.imag])


def counts(rows: list[dict[str, Any]], detector: str) -> list[dict[str, Any]]:
    chosen = [{**row, "detector": "", "secondsPerDetection": 0} for row in rows if row["detector"] == detector]
    assert chosen, f"There is no row of {detector}."
    return chosen


class OwnDetectors(unittest.TestCase):
    def test_zero_forcing_gets_the_counts_of_the_built_in_one(self) -> None:
        rows = gobmd.simulate(**LINK, detectors=["tree", mine, "zf", {"a, b": soft}], out="own.json").rows
        self.assertEqual([row["detector"] for row in rows if row["snrDb"] == 0], ["tree", "mine", "zf", "a, b"])
        expected = counts(tool("simulate", *FLAGS, "--json"), "zf")
        for name in ("mine", "zf", "a, b"):
            self.assertEqual(counts(rows, name), expected)
        tool("plot", "own.json", "--out", "own.svg")

    def test_it_gets_the_estimate_from_pilots(self) -> None:
        def checking(H: Any, r: Any, n0: float) -> Any:
            self.assertIsInstance(n0, float)
            return mine(H, r, n0)

        rows = gobmd.simulate(**link_with(trials=300), pilots=20, detectors=["zf", checking]).rows
        self.assertEqual(counts(rows, "checking"), counts(rows, "zf"))

    def test_it_gets_large_batches_of_the_drawn_trials_on_this_thread(self) -> None:
        seen = []

        def spy(H: Any, r: Any, n0: float, **rest: Any) -> Any:
            seen.append((threading.get_ident(), H, r, n0, rest))
            return mine(H, r, n0)

        link = link_with(snr=5, bits=2, modulation="16qam", dither=0.5, prior_sigma=1, known_users=1)
        gobmd.simulate(**link, detectors=spy)
        trials = gobmd.draw(**link)
        threads, channels, received, noises, rests = zip(*seen)
        self.assertEqual((set(threads), set(noises)), ({threading.get_ident()}, {trials.n0}))
        self.assertGreaterEqual(max(map(len, channels)), 256)
        self.assertEqual(set(rests[0]), {"bins", "thresholds", "dither", "prior", "fixed", "levels"})
        assert_array_equal(np.concatenate(channels), trials.H)
        assert_array_equal(np.concatenate(received), trials.r)
        assert_array_equal(np.concatenate([rest["prior"] for rest in rests]), trials.prior)
        assert_array_equal(np.searchsorted(trials.thresholds, trials.r.imag), trials.bins.imag)

    def test_it_gets_only_the_keywords_that_it_takes(self) -> None:
        def dithered(H: Any, r: Any, n0: float, dither: Any, weight: float) -> Any:
            return mine(H, r + weight * dither, n0)

        rows = gobmd.simulate(**LINK, dither=1, detectors=[mine, functools.partial(dithered, weight=0.2)]).rows
        self.assertLess(counts(rows, "dithered")[1]["ber"], counts(rows, "mine")[1]["ber"])

    def test_an_exception_comes_back_with_the_study_saved(self) -> None:
        fault, batches = KeyError("mine"), []

        def failing(H: Any, r: Any, n0: float) -> Any:
            batches.append(len(H))
            if len(batches) == 3:
                raise fault
            return mine(H, r, n0)

        with self.assertRaises(KeyError) as caught:
            gobmd.simulate(**LINK, detectors=["zf", failing], out="saved.json")
        self.assertIs(caught.exception, fault)
        with contextlib.redirect_stderr(io.StringIO()) as said:
            rows = gobmd.simulate(**LINK, detectors=["zf", failing], out="saved.json").rows
        self.assertEqual(sum(batches) - batches[2], 6000)
        self.assertEqual(counts(rows, "failing"), counts(rows, "zf"))
        self.assertRegex(said.getvalue(), "saved.json.*failing")

    def test_a_wrong_answer_is_refused_by_name(self) -> None:
        answers: list[tuple[Any, str]] = [
            (lambda H, r, n0: estimate(H, r), "no qpsk symbol"), (lambda H, r, n0: mine(H, r, n0).T, "x4 complex"),
            (lambda H, r, n0: None, "None"), (lambda H, r, n0: np.nan * soft(H, r, n0), "NaN"),
        ]
        for function, message in answers:
            with self.assertRaisesRegex(ValueError, f"^lambda returned.*{message}"):
                gobmd.simulate(**LINK, detectors=function)

    def test_bits_are_refused(self) -> None:
        answers: list[Any] = [lambda H, r, n0: soft(H, r, n0) < 0, lambda H, r, n0: 1.0 * (soft(H, r, n0) < 0)]
        for function, link in itertools.product(answers, (LINK, CODED)):
            self.assertRaisesRegex(ValueError, "^lambda returned.*bits", gobmd.simulate, **link, detectors=function)

    def test_other_llrs_than_ours_are_named(self) -> None:
        def as_sionna(H: Any, r: Any, n0: float) -> Any:
            return -soft(H, r, n0).reshape(len(H), 2, -1).transpose(0, 2, 1).reshape(len(H), -1)

        answers: list[tuple[Any, str]] = [
            (lambda H, r, n0: -soft(H, r, n0), "opposite sign, as Sionna"), (as_sionna, "sign and another bit order"),
            (lambda H, r, n0: (1 - np.tanh(soft(H, r, n0))) / 2, "probabilities"),
        ]
        for link in (link_with(trials=100), CODED):
            for function, message in answers:
                with self.assertWarnsRegex(RuntimeWarning, message):
                    gobmd.simulate(**link, detectors=function)
            with warnings.catch_warnings():
                warnings.simplefilter("error", RuntimeWarning)
                gobmd.simulate(**link, detectors=[soft, {"hard": lambda H, r, n0: np.sign(soft(H, r, n0))}])

    def test_a_long_study_names_the_opposite_sign_as_it_runs(self) -> None:
        with contextlib.redirect_stderr(io.StringIO()) as notes, self.assertWarns(RuntimeWarning):
            gobmd.simulate(**LINK, detectors=lambda H, r, n0: -soft(H, r, n0), progress=False)
        self.assertEqual(notes.getvalue().count("opposite sign"), 1)

    def test_shards_merge_and_studies_grow(self) -> None:
        whole = counts(gobmd.simulate(**LINK, detectors=["zf", mine]).rows, "mine")
        for shard in (0, 1):
            gobmd.simulate(**LINK, detectors=["zf", mine], shard=f"{shard}/2", out=f"shard{shard}.json")
        self.assertEqual(counts(tool("merge", "shard0.json", "shard1.json", "--json"), "mine"), whole)
        gobmd.simulate(**link_with(snr=0, trials=500), detectors="zf", out="grown.json")
        self.assertEqual(counts(gobmd.simulate(**LINK, detectors=["zf", mine], out="grown.json").rows, "mine"), whole)

    def test_a_coded_link_decodes_its_llrs(self) -> None:
        exact = {"exact": lambda H, r, n0: gobmd.solve_ml(H, r, n0=n0, engine="tree", soft=True).llr}
        built_in, own = gobmd.simulate(**CODED, detectors=["tree", exact]).rows
        self.assertTrue(0 < own["bler"] < 0.5, own)
        self.assertEqual(own["decodedBitErrors"], built_in["decodedBitErrors"])
        self.assertRaisesRegex(ValueError, "mine.*LLRs", gobmd.simulate, **CODED, detectors=mine)


class Settings(unittest.TestCase):
    def test_flags_are_keywords(self) -> None:
        names = ["map", "mrc", "bzf", "bep"]
        flags = ["--pilots", "20", "--estimator", "map", "--trust-estimate", "--rician", "2", "--seed", str(2**60 + 1)]
        expected = tool("simulate", *FLAGS[:-1], "100", *flags, "--detectors", ",".join(names), "--json")
        rows = gobmd.simulate(
            **link_with(trials=1e2), pilots=20, estimator="map", trust_estimate=True, rician=2, seed=2**60 + 1,
            detectors=names).rows
        for name in names:
            for row, other in zip(counts(rows, name), counts(expected, name), strict=True):
                self.assertAlmostEqual(row.pop("estimationMse"), other.pop("estimationMse"))
                self.assertEqual(row, other)

    def test_channels_come_from_an_array_or_a_file(self) -> None:
        H = gobmd.draw(antennas=6, users=2, snr=0, trials=9).H
        scipy.io.savemat("H.mat", {"H": H.transpose(1, 2, 0)}, do_compression=True)
        from_array = gobmd.draw(channel=H, snr=0, trials=50).H
        self.assertTrue(all((H == h).all(axis=(1, 2)).any() for h in from_array))
        assert_array_equal(gobmd.draw(channel="H.mat", snr=0, trials=50).H, from_array)

    def test_channels_come_from_hdf5(self) -> None:
        path = FIXTURES / "Files" / "v73-imitation.mat"
        expected = tool("simulate", "--channel", str(path), "--trials", "100", "--json")
        self.assertEqual(counts(gobmd.simulate(channel=path, trials=100).rows, "tree"), counts(expected, "tree"))

    def test_channels_come_from_a_workbook(self) -> None:
        book = importlib.import_module("openpyxl").Workbook()
        for row in (["1+2i", "3-4i"], ["5i", 6], [7.5, "8+1i"]):
            book.active.append(row)
        book.save("H.xlsx")
        trials = gobmd.draw(channel="H.xlsx", snr=0, trials=1)
        assert_array_equal(trials.H, [[[1 + 2j, 3 - 4j], [5j, 6], [7.5, 8 + 1j]]])

    def test_drawn_trials_give_the_counts_of_the_study(self) -> None:
        trials = gobmd.draw(**LINK)
        wrong = gobmd.solve_ml(trials.H, trials.r, n0=trials.n0, engine="tree").x != trials.sent
        for row in gobmd.simulate(**LINK, detectors="tree").rows:
            self.assertEqual(wrong[trials.snr_db == row["snrDb"]].sum(), row["symbolErrors"])

    def test_bad_settings(self) -> None:
        changes: list[tuple[dict[str, Any], str]] = [
            ({"antenas": 3}, "antenas"), ({"detectors": ["zf", "zz"]}, "zz"), ({"detectors": [3]}, "not 3"),
            ({"detectors": []}, "detector"), ({"detectors": [mine, mine]}, "mine"), ({"trials": 0.5}, "whole number"),
            ({"out": "rates.csv"}, "JSON"), ({"out": "no/folder.json"}, "folder.json"), ({"out": 3}, "out"),
            ({"detector": ["zf", mine]}, "Did you mean detectors"), ({"chanel": [[1j]]}, "Did you mean channel.*out"),
        ]
        for change, message in changes:
            with self.subTest(change):
                self.assertRaisesRegex(ValueError, message, gobmd.simulate, **link_with(**change))
        self.assertRaisesRegex(ValueError, "GiB", gobmd.draw, **link_with(trials=1e9))

    def test_a_limit_warns(self) -> None:
        with self.assertWarnsRegex(RuntimeWarning, "tree hit a limit"):
            gobmd.simulate(**LINK, detectors="tree", node_limit=0)


class Showing(unittest.TestCase):
    def test_plot(self) -> None:
        study = gobmd.simulate(**LINK, detectors=["tree", {"_$a$": mine}])
        ax = study.plot("ser")
        self.assertEqual([text.get_text() for text in ax.get_legend().get_texts()], ["tree", r" _\$a\$"])
        assert_allclose(ax.lines[0].get_ydata(), [row["ser"] for row in counts(study.rows, "tree")])
        self.assertRaisesRegex(ValueError, "ber, ser, ver", study.plot, "bler")

    def test_bounds(self) -> None:
        with self.assertWarnsRegex(RuntimeWarning, "mlVectorErrorsAtLeast"):
            study = gobmd.simulate(
                antennas=6, users=4, snr=5, trials=30, detectors=["exhaustive", "floor"], node_limit=0)
        limited, floor = study.rows
        self.assertTrue(0 < limited["mlVectorErrorsAtLeast"] < limited["vectorErrors"])
        self.assertTrue(0 < floor["ber"] < limited["ber"] and floor["ver"] is None)
        for rate, second in ("ber", "floor (lower bound)"), ("ver", "exhaustive: ML's range"):
            legend = study.plot(rate).get_legend().get_texts()
            self.assertEqual([text.get_text() for text in legend], ["exhaustive (hit a limit)", second])

    def test_a_long_study_shows_progress(self) -> None:
        def slow(H: Any, r: Any, n0: float) -> Any:
            time.sleep(len(H) / 3000)
            return mine(H, r, n0)

        with contextlib.redirect_stderr(io.StringIO()) as said:
            gobmd.simulate(**LINK, detectors=slow)
        self.assertIn("% done", said.getvalue())
