"""NumPy, SciPy and h5py write what gobmd reads, and read what it writes. Run by .ci/wrappers in an empty folder."""
import csv
import itertools
import json
import os
import signal
import subprocess
import unittest
from typing import Any

import h5py  # type: ignore[import]
import numpy as np
import scipy.io  # type: ignore[import]
import scipy.sparse  # type: ignore[import]
import scipy.special  # type: ignore[import]
from solve_ml import solve_ml

RNG = np.random.default_rng(1)
H = RNG.normal(size=(5, 7, 3)) + 1j * RNG.normal(size=(5, 7, 3))
R = RNG.choice([-1, 1], (5, 7)) + 1j * RNG.choice([-1, 1], (5, 7))
SIGMA = 1.5


def gobmd(*arguments: str) -> list[Any]:
    run = subprocess.run([os.environ["GOBMD"], *arguments], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    return [json.loads(line) for line in run.stdout.splitlines()] if "--json" in arguments else []


def best(h: Any, r: Any, sigma: float) -> tuple[float, Any]:
    """The least objective and its complex x, by enumeration."""
    points = np.array(list(itertools.product([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j], repeat=h.shape[1])))
    y = points @ h.T / sigma
    costs = -(scipy.special.log_ndtr(y.real * r.real) + scipy.special.log_ndtr(y.imag * r.imag)).sum(axis=1)
    return costs.min(), points[costs.argmin()]


OBJECTIVES, SYMBOLS = zip(*(best(h, r, SIGMA) for h, r in zip(H, R)))


class Reading(unittest.TestCase):
    def assert_solves(self, path: str, expected: Any = OBJECTIVES) -> None:
        results = gobmd("solve", path, "--json", "--engine", "tree")
        np.testing.assert_allclose([result["objective"] for result in results], expected, rtol=1e-9)

    def assert_sums(self, path: str, arrays: dict[str, Any]) -> None:
        listed = {item["name"]: item for item in gobmd("inspect", path, "--json")}
        for name, array in arrays.items():
            total = listed[name]["sum"]
            self.assertEqual(listed[name]["shape"], list(array.shape), name)
            self.assertEqual(complex(total["re"], total["im"]) if isinstance(total, dict) else total, array.sum(), name)

    @staticmethod
    def of_types(codes: str, orders: str) -> dict[str, Any]:
        arrays: dict[str, Any] = {}
        for code, order in itertools.product(codes, orders):
            signed = np.arange(6).reshape(2, 3) - (0 if code.isupper() and code not in "FDG" else 4)
            values = signed * (1 + 2j) if code in "FDG" else signed
            arrays[f"v{len(arrays)}"] = values.astype(np.dtype(code).newbyteorder("<" if order == "<" else ">"))
        return arrays

    def test_every_numpy_type(self) -> None:
        arrays = self.of_types("?bBhHiIlLefdFD" + ("gG" if np.finfo(np.longdouble).nmant == 63 else ""), "<>")
        others: dict[str, Any] = {"text": ["a", "bc"], "when": np.datetime64(0, "s"), "record": np.zeros(2, "i4,f8")}
        np.savez_compressed("types.npz", **arrays, **others)
        self.assert_sums("types.npz", arrays)

    def test_npy_versions(self) -> None:
        for version in (1, 2, 3):
            with open("one.npy", "wb") as file:
                np.lib.format.write_array(file, np.arange(6.0).reshape(3, 2), version=(version, 0))  # type: ignore
            self.assert_sums("one.npy", {"(unnamed)": np.arange(6.0).reshape(3, 2)})

    def test_every_mat_class(self) -> None:
        sparse = {"s": scipy.sparse.csc_matrix([[0, 2.0, 0], [3, 0, 0]]), "z": scipy.sparse.csc_matrix([[0, 2 + 1j]])}
        for codes, settings in [("?bBhHiIlLfdFD", {"do_compression": True}), ("BhHifdFD", {"format": "4"})]:
            arrays = {**self.of_types(codes, "<"), **sparse}
            scipy.io.savemat("types.mat", {**arrays, "note": "text"}, **settings)
            self.assert_sums("types.mat", arrays)

    def test_every_hdf5_type(self) -> None:
        arrays = self.of_types("?bBhHiIlLfdFD", "<>")
        with h5py.File("types.h5", "w") as file:
            file.update(arrays)
        self.assert_sums("types.h5", arrays)

    def test_stacks_in_either_order(self) -> None:
        for order, (h, r) in itertools.product("CF", [(H, R), (H.transpose(1, 2, 0), R.T)]):
            np.savez("stack.npz", H=h.copy(order), r=r.copy(order), sigma=SIGMA)
            self.assert_solves("stack.npz")
            scipy.io.savemat("stack.mat", {"H": h, "r": r, "sigma": SIGMA, "other": {"a": [1, "b"]}})
            self.assert_solves("stack.mat")

    def test_mat73_chunked_and_sparse(self) -> None:
        sparse = scipy.sparse.csc_matrix([[0, 2.0, 0], [3, 0, 0]])
        with h5py.File("new.mat", "w", userblock_size=512) as file:
            for name, array in {"H": H.transpose(0, 2, 1), "r": R}.items():
                pairs = array.copy().view([("real", "f8"), ("imag", "f8")])
                file.create_dataset(name, data=pairs, chunks=(2,) * array.ndim, compression="gzip")
            file["sigma"] = [[SIGMA]]
            file.update({"s/data": sparse.data, "s/ir": np.uint64(sparse.indices), "s/jc": np.uint64(sparse.indptr)})
            file["s"].attrs["MATLAB_sparse"] = np.uint64(2)
            for item in file.values():
                item.attrs["MATLAB_class"] = np.bytes_("double")
        with open("new.mat", "r+b") as raw:
            raw.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
        self.assert_solves("new.mat")
        self.assert_sums("new.mat", {"s": sparse})


class Writing(unittest.TestCase):
    def test_generated_problems_open_and_solve(self) -> None:
        for name in ("g.npz", "g.mat", "g.csv"):
            gobmd("generate", "--antennas", "6", "--users", "3", "--count", "3", "--snr-db", "60", "--out", name)
        npz, mat = np.load("g.npz"), scipy.io.loadmat("g.mat")
        np.testing.assert_array_equal(npz["H"], mat["H"].transpose(2, 0, 1))
        np.testing.assert_array_equal(npz["r"], mat["r"].T)
        y = np.einsum("bnk,bk->bn", npz["H"], npz["sent"])
        np.testing.assert_array_equal(npz["r"], np.sign(y.real) + 1j * np.sign(y.imag))
        with open("g.csv", encoding="utf-8") as file:
            self.assertEqual([complex(row["H_2_3"]) for row in csv.DictReader(file)], list(npz["H"][:, 1, 2]))

    def test_results_open(self) -> None:
        labels = ["a", "=1+1", "\u00fc\u4e2d", "\U0001f4e1", 'x,"y"']
        with open("p.jsonl", "w", encoding="utf-8") as file:
            for label, h, r in zip(labels, H, R):
                parts = {key: {"re": v.real.tolist(), "im": v.imag.tolist()} for key, v in {"H": h, "r": r}.items()}
                print(json.dumps({"id": label, "sigma": SIGMA, **parts}), file=file)
        for name in ("o.npz", "o.mat", "o.csv"):
            gobmd("solve", "p.jsonl", "--soft", "--engine", "tree", "--out", name)
        npz, mat = np.load("o.npz"), scipy.io.loadmat("o.mat", squeeze_me=True)
        for saved in (npz, mat):
            self.assertEqual((list(saved["id"]), set(saved["status"])), (labels, {"optimal"}))
            np.testing.assert_allclose(saved["objective"], OBJECTIVES, rtol=1e-9)
        np.testing.assert_array_equal(npz["x"], np.hstack([np.real(SYMBOLS), np.imag(SYMBOLS)]))
        np.testing.assert_array_equal(npz["llr"], mat["llr"].T)
        with open("o.csv", encoding="utf-8") as file:
            self.assertEqual([row["id"] for row in csv.DictReader(file)], ["a", "'=1+1", *labels[2:]])

    def test_a_doubled_signal_keeps_the_results(self) -> None:
        gobmd("generate", "--antennas", "256", "--users", "128", "--snr-db", "0", "--out", "hard.jsonl")
        with open("hard.jsonl", encoding="utf-8") as hard, open("two.jsonl", "w", encoding="utf-8") as two:
            two.write(json.dumps({"H": [[1]], "r": [1], "sigma": 1}) + "\n" + hard.read())
        command = [os.environ["GOBMD"], "solve", "two.jsonl", "--engine", "tree", "--json", "--out", "stopped.npz"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as run:
            assert run.stdout is not None
            run.stdout.readline()
            run.send_signal(signal.SIGTERM)
            run.send_signal(signal.SIGINT)
            self.assertEqual(run.wait(timeout=60), 3)
        self.assertEqual(np.load("stopped.npz")["status"][0], "optimal")


class Wrapper(unittest.TestCase):
    def test_one_problem_and_a_batch(self) -> None:
        np.testing.assert_array_equal(solve_ml(H[0], R[0], SIGMA).x, SYMBOLS[0])
        batch = solve_ml(H, R, n0=2 * SIGMA**2, engine="tree", soft=True)
        np.testing.assert_array_equal(batch.x, SYMBOLS)
        np.testing.assert_array_equal(np.sign(batch.llr[:, :3]), np.real(SYMBOLS))

    def test_layouts(self) -> None:
        r = np.stack([R, 1j * R, R[::-1]], axis=1)
        expected = [[best(h, row, SIGMA)[1] for row in block] for h, block in zip(H, r)]
        np.testing.assert_array_equal(solve_ml(H, r, SIGMA, engine="tree").x, expected)
        with self.assertWarnsRegex(RuntimeWarning, "transposed"):
            solve_ml(H.transpose(0, 2, 1), R, SIGMA, engine="tree")
        with self.assertWarnsRegex(RuntimeWarning, "antenna_sigma"):
            square = solve_ml(H[0], np.vstack([R, R[:2]]), np.linspace(SIGMA, 2, 7), engine="tree")
        np.testing.assert_array_equal(square.x[0], SYMBOLS[0])

    def test_parts_on_an_axis(self) -> None:
        h, r = (np.stack([each.real, each.imag], axis=-1) for each in (H, R))
        np.testing.assert_array_equal(solve_ml(h, r, SIGMA, axes="batch,antennas,users,parts").x, SYMBOLS)
        self.assertEqual(solve_ml(h[0], r[0], SIGMA, axes="antennas,users,parts").x.tolist(), list(SYMBOLS[0]))

    def test_intervals_points_and_tones(self) -> None:
        signs = np.concatenate([R.real, R.imag], axis=1)
        ends = {"sample_lower": np.where(signs > 0, 0, -np.inf), "sample_upper": np.where(signs > 0, np.inf, 0)}
        points = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])
        result = solve_ml(H, None, antenna_sigma=[SIGMA] * 7, constellation=points, engine="exhaustive", **ends)
        np.testing.assert_array_equal([result.x, result.symbols, points[result.indices]], [SYMBOLS] * 3)
        # With equal channels on two tones, the second time sample sees the difference of their symbols.
        ofdm = solve_ml(np.ones((2, 1, 1), complex), [[1 + 1j], [1 - 1j]], 0.5, tones=2, tone_indices=[0, 1],
                        fixed=[[0j], [-1 + 1j]])
        np.testing.assert_array_equal(ofdm.x[1], [-1 + 1j])
        self.assertEqual((ofdm.x.shape, ofdm.x[0, 0].real), ((2, 1), 1))

    def test_a_constellation_is_never_dropped(self) -> None:
        with self.assertRaisesRegex(ValueError, "missing.csv"):
            solve_ml(H, R, SIGMA, constellation="missing.csv")
        with self.assertRaisesRegex(ValueError, "not both"):
            solve_ml(H, R, SIGMA, constellation=[1, 1j], modulation="bpsk")

    def test_fixed_symbols_and_constraints(self) -> None:
        self.assertEqual(solve_ml(H[0], R[0], SIGMA, fixed=[-1, 0, 0, 0, 0, 0], soft=True).llr[0], -np.inf)
        x = solve_ml(H[0], R[0], SIGMA, constraints=[[1] * 6], constraints_lower=[6]).x
        np.testing.assert_array_equal(x, [1 + 1j] * 3)

    def test_errors_and_warnings(self) -> None:
        self.assertRaisesRegex(ValueError, "r has 6 entries and H has 7 rows", solve_ml, H[0], R[0, 1:], SIGMA)
        self.assertRaisesRegex(ValueError, "--sfot", solve_ml, H[0], R[0], SIGMA, sfot=True)
        with self.assertWarnsRegex(RuntimeWarning, "not proven"):
            result = solve_ml(H[0], R[0], SIGMA, constraints=[[1] * 6], constraints_lower=[7])
        self.assertEqual((result.status, result.objective), ("infeasible", np.inf))


unittest.main()
