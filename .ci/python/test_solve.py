"""gobmd.solve_ml."""
import json
import pickle
import unittest
import warnings
from typing import Any

import numpy as np
import scipy.sparse  # type: ignore[import]
import scipy.special  # type: ignore[import]
from numpy.testing import assert_allclose, assert_array_equal
from support import BEST, FIXTURES, H, R, SIGMA, best, costs, tool

import gobmd


class KnownAnswers(unittest.TestCase):
    def test_case_files(self) -> None:
        warnings.filterwarnings("ignore", category=RuntimeWarning)
        for line in (FIXTURES / "Answers" / "known-answers.jsonl").read_text().splitlines():
            case = json.loads(line)
            name, expected = case.pop("id"), case.pop("expected")
            for engine in ("tree", "scip"):
                with self.subTest(case=name, engine=engine):
                    result = gobmd.solve_ml(**case, engine=engine, soft="llr" in expected)
                    self.assertEqual(result.status, "optimal")
                    assert_allclose(result.objective, expected["objective"], rtol=1e-6, atol=1e-6)
                    if "llr" in expected:
                        assert_allclose(result.llr, expected["llr"], rtol=1e-4, atol=1e-3)

    def test_every_engine_finds_its_native_libraries(self) -> None:
        for engine in (None, "scip", "scip-paper", "incremental", "lp-tree", "tree", "exhaustive"):
            assert_array_equal(gobmd.solve_ml(H, R, SIGMA, engine=engine).x, BEST)


class Tensor:
    """Like PyTorch's with a gradient, it gives its numbers only once it is detached."""

    def __init__(self, numbers: Any) -> None:
        self.numbers = numbers

    def __array__(self, *arguments: Any, **keywords: Any) -> Any:
        raise RuntimeError("Can't call numpy() on Tensor that requires grad.")

    def detach(self) -> Any:
        return self.numbers


class Arrays(unittest.TestCase):
    def test_any_array_like(self) -> None:
        frozen = H.copy()
        frozen.flags.writeable = False
        strided, backwards = np.repeat(H, 2, axis=2)[:, :, ::2], H[::-1].copy()[::-1]
        for h in (H.astype(np.complex64), H.astype(">c16"), np.asfortranarray(H), strided, backwards, frozen,
                  H.tolist(), H.astype(object), Tensor(H)):
            assert_array_equal(gobmd.solve_ml(h, R.astype(np.complex64), np.float32(SIGMA), engine="tree").x, BEST)

    def test_a_real_problem_gives_integers(self) -> None:
        h = np.block([[H[0].real, -H[0].imag], [H[0].imag, H[0].real]])
        r = np.concatenate([R[0].real, R[0].imag])
        for received in (r, r.astype(np.int8), r > 0):
            result = gobmd.solve_ml(scipy.sparse.csr_matrix(h), received, SIGMA)
            assert_array_equal(result.x, np.concatenate([BEST[0].real, BEST[0].imag]))
        batch = gobmd.solve_ml(h, [r, r, r], SIGMA)
        self.assertEqual({array.dtype.kind for array in (result.x, batch.x, batch.nodes, batch.cuts)}, {"i"})

    def test_the_batch_axis_is_kept_only_for_a_batch(self) -> None:
        one, stack = gobmd.solve_ml(H[0], R[0], SIGMA), gobmd.solve_ml(H[:1], R[:1], SIGMA)
        self.assertEqual((one.x.shape, one.status, one.llr), ((3,), "optimal", None))
        self.assertEqual((stack.x.shape, list(stack.status)), ((1, 3), ["optimal"]))

    def test_a_result_outlasts_later_calls(self) -> None:
        first = gobmd.solve_ml(H[0], R[0], SIGMA, engine="tree")
        gobmd.solve_ml(H[0], -R[0], SIGMA, engine="tree")
        assert_array_equal(pickle.loads(pickle.dumps(first)).x, BEST[0])


class Layouts(unittest.TestCase):
    def setUp(self) -> None:
        warnings.simplefilter("error", RuntimeWarning)

    def test_a_transposed_batch_warns(self) -> None:
        with self.assertWarnsRegex(RuntimeWarning, "7 problems.*axes batch,users,antennas.*batch_axis last"):
            gobmd.solve_ml(H.transpose(0, 2, 1), R, SIGMA, engine="tree")
        assert_array_equal(gobmd.solve_ml(H.transpose(0, 2, 1), R, SIGMA, axes="batch,users,antennas").x, BEST)

    def test_matlabs_layout_is_read_with_a_warning(self) -> None:
        with self.assertWarnsRegex(RuntimeWarning, "expected first"):
            assert_array_equal(gobmd.solve_ml(H.transpose(1, 2, 0), R.T, SIGMA).x, BEST)
        assert_array_equal(gobmd.solve_ml(H.transpose(1, 2, 0), R.T, SIGMA, batch_axis="last").x, BEST)

    def test_as_many_problems_as_antennas(self) -> None:
        r = np.vstack([R, -R[:2]])
        assert_array_equal(gobmd.solve_ml(H[0], r, SIGMA, engine="tree").x, [best(H[0], row) for row in r])
        n0 = np.linspace(4, 5, 7)
        with self.assertWarnsRegex(RuntimeWarning, "each problem.*antenna_n0"):
            warned = gobmd.solve_ml(H[0], r, n0=n0, engine="tree")
        assert_array_equal(gobmd.solve_ml(H[0], r, n0=n0[:, None], engine="tree").objective, warned.objective)

    def test_parts_on_an_axis(self) -> None:
        h, r = (np.stack([each.real, each.imag], axis=-1) for each in (H, R))
        assert_array_equal(gobmd.solve_ml(h, r, SIGMA, axes="batch,antennas,users,parts").x, BEST)
        self.assertEqual(gobmd.solve_ml(h[0], r[0], SIGMA, axes="antennas,users,parts").x.tolist(), BEST[0].tolist())

    def test_block_fading_keeps_the_shape_of_r(self) -> None:
        r = np.stack([R, 1j * R, R[::-1], -R], axis=1)
        expected = [[best(h, row) for row in block] for h, block in zip(H, r)]
        for h in (H, H[:, None]):
            result = gobmd.solve_ml(h, r, SIGMA, engine="tree", soft=True)
            assert_array_equal(result.x, expected)
            self.assertEqual((result.status.shape, result.llr.shape), ((5, 4), (5, 4, 6)))


class Converters(unittest.TestCase):
    def test_drawn_levels_are_read_with_their_thresholds(self) -> None:
        warnings.simplefilter("error", RuntimeWarning)
        for bits in (2, 3, 8):
            trials = gobmd.draw(antennas=8, users=2, snr=[0, 10], trials=10, bits=bits, modulation="16qam")
            link: dict[str, Any] = {"n0": trials.n0, "thresholds": trials.thresholds, "levels": 4, "engine": "tree"}
            expected = gobmd.solve_ml(trials.H, bins=trials.bins, **link).objective
            assert_array_equal(gobmd.solve_ml(trials.H, trials.r, **link).objective, expected)
            assert_array_equal(gobmd.solve_ml(trials.H, trials.r, bins=trials.bins, **link).objective, expected)

    def test_levels_alone_ask_for_thresholds(self) -> None:
        trials = gobmd.draw(antennas=8, users=2, snr=5, trials=10, bits=2)
        self.assertRaisesRegex(ValueError, "thresholds.*take_signs", gobmd.solve_ml, trials.H, trials.r, n0=trials.n0)
        with self.assertWarnsRegex(RuntimeWarning, "few distinct values.*thresholds"):
            gobmd.solve_ml(trials.H, trials.r, n0=trials.n0, take_signs=True, engine="tree")


class Settings(unittest.TestCase):
    def test_the_keys_and_values_are_the_tools(self) -> None:
        np.savez("p.npz", H=H, r=R, sigma=SIGMA)
        records = tool("solve", "p.npz", "--json", "--engine", "tree", "--soft", "--llr", "app", "--llr-clip", "3")
        result = gobmd.solve_ml(H, R, n0=2 * SIGMA**2, engine="tree", soft=True, llr="app", llr_clip=3)
        fields = {name.replace("_", ""): value for name, value in vars(result).items()}
        self.assertLessEqual({key.lower() for key in records[0]} - {"id"}, set(fields))
        assert_allclose(result.llr, [record["llr"] for record in records], atol=0.02)

    def test_exact_posteriors(self) -> None:
        points, f = costs(H[0], R[0])
        columns = np.hstack([points.real, points.imag]).T
        expected = [scipy.special.logsumexp(-f[x > 0]) - scipy.special.logsumexp(-f[x < 0]) for x in columns]
        result = gobmd.solve_ml(H[0], R[0], SIGMA, engine="tree", soft=True, llr="app", llr_tolerance=1e-4)
        assert_allclose(result.llr, expected, atol=1e-4)

    def test_unit_energy(self) -> None:
        points, f = costs(H[0] / np.sqrt(10), R[0], (-3, -1, 1, 3))
        result = gobmd.solve_ml(H[0], R[0], SIGMA, modulation="16qam", unit_energy=True)
        assert_array_equal(result.x, points[f.argmin()])
        assert_allclose(result.symbols, result.x / np.sqrt(10))

    def test_axes(self) -> None:
        assert_array_equal(gobmd.solve_ml(H.T, R.T, SIGMA, axes=["users", "antennas", "batch"]).x, BEST)

    def test_a_model_that_does_not_fit_warns(self) -> None:
        trials = gobmd.draw(antennas=64, users=4, snr=20, trials=3)
        with self.assertWarnsRegex(RuntimeWarning, "conjugate"):
            gobmd.solve_ml(trials.H.conj(), trials.r, n0=trials.n0, engine="tree")


class Faults(unittest.TestCase):
    def test_bad_input_has_one_message(self) -> None:
        good: dict[str, Any] = {"H": H[0], "r": R[0], "sigma": SIGMA}
        changes: list[tuple[dict[str, Any], str]] = [
            ({"r": R[0, 1:]}, "^r has 6 entries and H has 7 rows"), ({"sfot": True}, "sfot"), ({"H": []}, "H is empty"),
            ({"H": [[1, 2], [3]]}, "H is not an array"), ({"H": [[1, None]]}, "H is not an array"), ({"H": "H"}, "H"),
            ({"r": 2 * R[0] + 1}, "take_signs"), ({"sigma": None}, "noise"), ({"sigma": -1}, "sigma"),
            ({"llr_clip": 2}, "llr_clip needs soft"), ({"engine": "x"}, "tree"), ({"time_limit": 1j}, "complex"),
            ({"errors": "skip"}, "raise or keep"), ({"engine": "tree\0"}, "zero"), ({"k" * 40: 1}, "no keyword"),
            ({"treshold": [0]}, "Did you mean thresholds.*bins.*prior"), ({"prior": ["a", None]}, "it holds 'a'"),
        ]
        for change, message in changes:
            with self.subTest(change), self.assertRaisesRegex(ValueError, message) as caught:
                gobmd.solve_ml(**{**good, **change})
            self.assertNotRegex(str(caught.exception), "\n|--|`")

    def test_keep_returns_the_rest_of_a_batch(self) -> None:
        h = H.copy()
        h[[1, 3], 0, 0] = np.nan
        self.assertRaisesRegex(ValueError, "problem 2.*NaN", gobmd.solve_ml, h, R, SIGMA)
        with self.assertWarnsRegex(RuntimeWarning, "2 of 5"):
            result = gobmd.solve_ml(h, R, SIGMA, soft=True, errors="keep")
        self.assertEqual(list(result.status), ["optimal", "refused", "optimal", "refused", "optimal"])
        assert_array_equal(result.x, BEST * np.array([1, 0, 1, 0, 1])[:, None])
        self.assertTrue(np.isnan(result.llr[1]).all() and np.isnan(result.objective[3]))

    def test_no_proof_warns(self) -> None:
        with self.assertWarnsRegex(RuntimeWarning, "not proven") as caught:
            result = gobmd.solve_ml(H[0], R[0], SIGMA, constraints=[[1] * 6], constraints_lower=[7])
        self.assertEqual((result.status, result.objective, caught.filename), ("infeasible", np.inf, __file__))
