"""How the library lives in Python's process: threads, signals, forks, memory, and what the wheel holds."""
import importlib.metadata
import multiprocessing
import os
import shutil
import signal
import threading
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from numpy.testing import assert_array_equal
from support import BEST, H, R, SIGMA, python

import gobmd

HARD = gobmd.draw(antennas=256, users=128, snr=0, trials=2)


def solve(index: int) -> Any:
    return gobmd.solve_ml(H[index % 5], R[index % 5], SIGMA, engine=("tree", "scip")[index % 2]).x


def work_hard(seed: int) -> list[int]:
    """Starts threads of every kind, and makes enough garbage to have it collected."""
    trials = gobmd.draw(antennas=64, users=16, snr=0, trials=300, seed=seed)
    batch = gobmd.solve_ml(trials.H, trials.r, n0=trials.n0, engine="tree", threads=3)
    assert_array_equal(solve(1), BEST[1])
    one = gobmd.solve_ml(trials.H[0], trials.r[0], n0=trials.n0, engine="tree", threads=3)
    rows = gobmd.simulate(antennas=64, users=16, snr=10, trials=1000, threads=3, seed=seed, progress=False).rows
    return [int((batch.x != trials.sent).sum()), int((one.x != trials.sent[0]).sum()), rows[0]["bitErrors"]]


def resident_megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


class Process(unittest.TestCase):
    def test_many_threads(self) -> None:
        with ThreadPoolExecutor(8) as pool:
            assert_array_equal(list(pool.map(solve, range(2000))), list(BEST) * 400)

    def test_multiprocessing_after_use_in_the_parent(self) -> None:
        expected = [work_hard(seed) for seed in range(4)]
        for method in ("fork", "spawn"):
            with multiprocessing.get_context(method).Pool(2) as pool:
                self.assertEqual(pool.map_async(work_hard, range(4)).get(timeout=120), expected)

    def test_a_forked_child_fits_under_a_memory_limit(self) -> None:
        script = (
            "import os, resource\n"
            "resource.setrlimit(resource.RLIMIT_AS, (8 << 30, 8 << 30))\n"
            "import gobmd\n"
            "gobmd.solve_ml([[1]], [1], 1)\n"
            "print(os.wait()[1] if os.fork() else gobmd.solve_ml([[1]], [-1], 1).x)")
        self.assertEqual(python(script, OPENBLAS_NUM_THREADS="1").split(), ["[-1]", "0"])

    def test_ctrl_c_stops_long_work(self) -> None:
        """The signal comes from a Python thread, which also shows that the GIL is free."""
        calls: list[Any] = [
            lambda: gobmd.solve_ml(HARD.H[0], HARD.r[0], n0=HARD.n0, engine="tree", time_limit=60),
            lambda: gobmd.solve_ml(HARD.H[0], HARD.r[0], n0=HARD.n0, time_limit=60),
            lambda: gobmd.solve_ml(HARD.H, HARD.r, n0=HARD.n0, engine="tree", time_limit=60),
            lambda: gobmd.simulate(antennas=256, users=128, snr=0, trials=2, time_limit=60, progress=False),
        ]
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        for call in calls:
            # After a quick solve, the next is tried on this thread first.
            solve(0)
            start = time.monotonic()
            threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
            self.assertRaises(KeyboardInterrupt, call)
            self.assertLess(time.monotonic() - start, 30)
            used = time.process_time()
            time.sleep(0.2)
            self.assertLess(time.process_time() - used, 0.1, "The work goes on.")

    def test_a_time_limit_is_the_users_own(self) -> None:
        solve(0)
        with self.assertWarnsRegex(RuntimeWarning, "not proven"):
            result = gobmd.solve_ml(HARD.H[0], HARD.r[0], n0=HARD.n0, engine="tree", time_limit=0.5)
        self.assertEqual(result.status, "timeLimit")
        self.assertGreaterEqual(result.seconds, 0.5)

    def test_a_million_calls_do_not_grow_the_process(self) -> None:
        h, r, sizes = H[0, :2, :1], R[0, :2], []
        for calls in (100_000, 1_000_000):
            for _ in range(calls):
                gobmd.solve_ml(h, r, SIGMA, engine="tree")
            sizes.append(resident_megabytes())
        self.assertLess(sizes[1] - sizes[0], 8)


class Wheel(unittest.TestCase):
    def test_the_widest_build_is_chosen_and_each_solves(self) -> None:
        flags = Path("/proc/cpuinfo").read_text().split()
        runnable = [name for name, flag in (("x86-64-v4", "avx512vl"), ("x86-64-v3", "avx2")) if flag in flags]
        shutil.copytree(Path(gobmd.__file__).parent, "copy/gobmd")
        script = (
            "import re, unittest, test_solve\n"
            "assert unittest.main(test_solve, 'KnownAnswers.test_case_files', exit=False).result.wasSuccessful()\n"
            r"print(*set(re.findall(r'copy/gobmd/native/gobmd-(.*)\.so', open('/proc/self/maps').read())))")
        for name in [*runnable, "baseline"]:
            self.assertEqual(python(script, PYTHONPATH=f"copy:{Path(__file__).parent}"), name)
            os.remove(f"copy/gobmd/native/gobmd-{name}.so")
        with self.assertRaisesRegex(AssertionError, "RuntimeError: .* holds no build"):
            python("import gobmd; gobmd.solve_ml([[1]], [1], 1)", PYTHONPATH="copy")

    def test_it_holds_the_notices_and_the_types(self) -> None:
        names = {file.name for file in importlib.metadata.files("gobmd") or []}
        for name in ("LICENSE", "THIRD-PARTY-NOTICES.md", "Apache-2.0.txt", "dotnet-NOTICES.txt", "py.typed"):
            self.assertIn(name, names)
