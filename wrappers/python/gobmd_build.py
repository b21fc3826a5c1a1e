"""The build backend that pyproject.toml names. It needs the .NET SDK and a C compiler, and nothing from an index.

usage: python gobmd_build.py FOLDER-FOR-THE-WHEEL
"""
from __future__ import annotations

import base64
import hashlib
import io
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import zipfile
from pathlib import Path
from typing import Iterator
from xml.etree import ElementTree

from gobmd_tags import platform_tag, runtime_for

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
VERSION = ElementTree.parse(ROOT / "Directory.Build.props").findtext(".//Version")
NAME = f"gobmd-{VERSION}"

# What an sdist holds. Git is not asked, as a download or an unpacked sdist is no checkout.
SOURCES = ("Gobmd.*", "Directory.*", "wrappers", "docs", "examples", ".config", ".editorconfig", "global.json",
           "build.ps1", "pyproject.toml", "README.md", "LICENSE", "THIRD-PARTY-NOTICES.md")
PRODUCTS = ("bin", "obj", "TestResults", "__pycache__", ".mypy_cache", "gobmd-native*", "gobmd_mex.mex*", "*.user")
EDITABLE_LIBRARY = HERE / "gobmd" / "native"


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    native = _build_library()
    files = {path.relative_to(HERE).as_posix(): path.read_bytes() for path in _sources(HERE / "gobmd")}
    files.update({f"gobmd/native/{path.name}": path.read_bytes() for path in _files(native)})
    return _write_wheel(wheel_directory, files, native)


def build_editable(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    """Edits to the Python files take effect at once. After an edit to C# or C, install again."""
    native = _build_library()
    if EDITABLE_LIBRARY.exists():
        try:
            # Windows refuses to move a folder that is in use, which leaves it whole.
            old = EDITABLE_LIBRARY.rename(HERE / f"gobmd-native-{os.getpid()}")
        except PermissionError:
            sys.exit(f"{EDITABLE_LIBRARY} cannot be replaced. Close any Python that has imported gobmd, and try again.")
        shutil.rmtree(old)
    shutil.copytree(native, EDITABLE_LIBRARY)
    # Pythons differ in the encoding of this file. Type checkers follow only a plain path.
    line = str(HERE) if str(HERE).isascii() else f"import sys; sys.path.append({str(HERE)!a})"
    return _write_wheel(wheel_directory, {"gobmd.pth": f"{line}\n".encode()}, native)


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    files = {path.relative_to(ROOT).as_posix(): path.read_bytes()
             for pattern in SOURCES for top in sorted(ROOT.glob(pattern)) for path in _sources(top)}
    target = Path(sdist_directory) / f"{NAME}.tar.gz"
    target.parent.mkdir(parents=True, exist_ok=True)
    with tarfile.open(target, "w:gz", format=tarfile.PAX_FORMAT) as archive:
        for name, data in {**files, "PKG-INFO": _metadata()}.items():
            entry = tarfile.TarInfo(f"{NAME}/{name}")
            entry.size = len(data)
            entry.mtime = int((ROOT / name if name in files else ROOT).stat().st_mtime)
            archive.addfile(entry, io.BytesIO(data))
    return target.name


def _build_library() -> Path:
    if not shutil.which("dotnet"):
        sys.exit("Building Gobmd needs the .NET 10 SDK, but dotnet is not on the PATH. A ready wheel needs no .NET.")
    command = ["dotnet", "msbuild", "-nologo", "-terminalLogger:off", "wrappers/c/build.proj"]
    runtime = os.environ.get("GOBMD_RUNTIME") or runtime_for(sysconfig.get_platform(), platform.machine())
    if runtime:
        command.append(f"-p:GOBMD_RUNTIME={runtime}")
    if subprocess.run(command, cwd=ROOT, check=False).returncode:
        sys.exit("Gobmd's C library was not built. docs/install.md says what it needs.")
    return ROOT / "artifacts" / "native"


def _write_wheel(folder: str, files: dict[str, bytes], native: Path) -> str:
    tag = f"py3-none-{platform_tag(path.read_bytes() for path in _files(native))}"
    files.update({f"{NAME}.dist-info/licenses/{path.name}": path.read_bytes() for path in _files(native / "licenses")})
    files[f"{NAME}.dist-info/METADATA"] = _metadata()
    files[f"{NAME}.dist-info/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: gobmd_build\nRoot-Is-Purelib: false\nTag: {tag}\n".encode())
    record = f"{NAME}.dist-info/RECORD"
    lines = [f"{name},sha256={_digest(data)},{len(data)}\n" for name, data in files.items()]
    files[record] = "".join([*lines, f"{record},,\n"]).encode()

    target = Path(folder) / f"{NAME}-{tag}.whl"
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w") as wheel:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return target.name


def _metadata() -> bytes:
    fields = [
        "Metadata-Version: 2.2",
        "Name: gobmd",
        f"Version: {VERSION}",
        "Summary: Provably optimal maximum-likelihood detection for one-bit and multi-bit MIMO.",
        "License: MIT",
        "Classifier: Typing :: Typed",
        "Requires-Python: >=3.9",
        "Requires-Dist: numpy>=1.21",
        "Provides-Extra: plot",
        'Requires-Dist: matplotlib; extra == "plot"',
        "Description-Content-Type: text/markdown",
    ]
    return "\n".join([*fields, "", ""]).encode() + (ROOT / "docs" / "python.md").read_bytes()


def _sources(path: Path) -> Iterator[Path]:
    """The files at or under the path that no build wrote."""
    if path == EDITABLE_LIBRARY or any(path.match(pattern) for pattern in PRODUCTS):
        return
    if path.is_dir():
        for child in sorted(path.iterdir()):
            yield from _sources(child)
    else:
        yield path


def _files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.is_file())


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()


if __name__ == "__main__":
    print(Path(sys.argv[1]) / build_wheel(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__))
