"""The build backend: the wheel's tag against what other tools say of its libraries, and the sdist.

Run by .ci/in-process, with the wheel installed.
"""
import importlib.metadata
import re
import subprocess
import sys
import tarfile
import tempfile
import unittest
from pathlib import Path

import gobmd

BACKEND = Path(__file__).resolve().parents[1] / "wrappers" / "python"
sys.path.append(str(BACKEND))
import gobmd_build  # noqa: E402
from gobmd_tags import platform_tag, runtime_for  # noqa: E402


def library(target: str, *flags: str) -> bytes:
    """A real library for another platform."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["clang", f"--target={target}", "-fuse-ld=lld", "-shared", "-nostdlib", "-xc", "-", *flags]
        # Clang tells the linker of the oldest macOS in a form that depends on the linker's version.
        subprocess.run([*command, "-mlinker-version=609", "-o", f"{folder}/a"], input=b"int a;", check=True)
        return Path(folder, "a").read_bytes()


class Tags(unittest.TestCase):
    def test_linux_follows_the_symbol_versions(self) -> None:
        libraries = list(Path(gobmd.__file__).with_name("native").glob("*.so*"))
        listing = subprocess.check_output(["readelf", "-VW", *map(str, libraries)])
        newest = max(int(minor) for minor in re.findall(rb"Name: GLIBC_2\.(\d+)", listing))
        wheel = importlib.metadata.distribution("gobmd").read_text("WHEEL") or ""
        self.assertIn(f"Tag: py3-none-manylinux_2_{max(newest, 27)}_x86_64\n", wheel)
        # The limits of manylinux_2_27, which the backend takes for granted.
        self.assertLessEqual(max(map(int, re.findall(rb"Name: GLIBCXX_3\.4\.(\d+)", listing))), 24)
        self.assertLessEqual(max(map(int, re.findall(rb"Name: CXXABI_1\.3\.(\d+)", listing))), 11)

    def test_macos_follows_the_libraries(self) -> None:
        old, new = library("x86_64-apple-macos10.15"), library("x86_64-apple-macos12.0")
        self.assertEqual(platform_tag([old, new, b"a text"]), "macosx_12_0_x86_64")
        self.assertEqual(platform_tag([library("arm64-apple-macos14.0")]), "macosx_14_0_arm64")
        self.assertRaisesRegex(SystemExit, "one platform", platform_tag, [new, library("arm64-apple-macos12.0")])

    def test_windows_follows_the_libraries(self) -> None:
        self.assertEqual(platform_tag([library("x86_64-pc-windows-msvc", "-Wl,/noentry")]), "win_amd64")
        self.assertEqual(platform_tag([library("aarch64-pc-windows-msvc", "-Wl,/noentry")]), "win_arm64")

    def test_the_libraries_follow_python(self) -> None:
        self.assertEqual(runtime_for("macosx-10.9-universal2", "x86_64"), "osx-x64")
        self.assertEqual(runtime_for("macosx-10.9-universal2", "arm64"), "osx-arm64")
        self.assertEqual(runtime_for("win-amd64", "ARM64"), "win-x64")
        self.assertRaisesRegex(SystemExit, "64-bit", runtime_for, "win32", "AMD64")


class Sdist(unittest.TestCase):
    def test_it_needs_no_checkout_and_holds_no_products(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            with tarfile.open(Path(folder, gobmd_build.build_sdist(folder))) as first:
                names = first.getnames()
                first.extractall(folder)
            unpacked = Path(folder, gobmd_build.NAME)
            self.assertTrue((unpacked / "PKG-INFO").read_bytes().startswith(b"Metadata-Version: 2.2\n"))
            self.assertEqual([name for name in names if re.search(r"/(bin|obj)/|\.(so|dll|mex|pyc)$", name)], [])

            script = "import gobmd_build; gobmd_build.build_sdist('.')"
            subprocess.run([sys.executable, "-c", script], cwd=unpacked / "wrappers" / "python", check=True)
            with tarfile.open(unpacked / "wrappers" / "python" / f"{gobmd_build.NAME}.tar.gz") as second:
                self.assertEqual(second.getnames(), names)


unittest.main()
