"""The build backend that pyproject.toml names. It needs the .NET SDK and a C compiler, and nothing from an index.

usage: python gobmd_build.py FOLDER-FOR-THE-WHEEL
"""
from __future__ import annotations

import base64
import hashlib
import io
import platform
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path
from xml.etree import ElementTree

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
VERSION = ElementTree.parse(ROOT / "Directory.Build.props").findtext(".//Version")
NAME = f"gobmd-{VERSION}"


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    native, tag = _build_library(), f"py3-none-{_platform_tag()}"
    files = {f"gobmd/{path.name}": path.read_bytes() for path in _files(HERE / "gobmd")}
    files.update({f"gobmd/native/{path.name}": path.read_bytes() for path in _files(native)})
    files.update({f"{NAME}.dist-info/licenses/{path.name}": path.read_bytes() for path in _files(native / "licenses")})
    files[f"{NAME}.dist-info/METADATA"] = _metadata()
    files[f"{NAME}.dist-info/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: gobmd_build\nRoot-Is-Purelib: false\nTag: {tag}\n".encode())
    record = f"{NAME}.dist-info/RECORD"
    lines = [f"{name},sha256={_digest(data)},{len(data)}\n" for name, data in files.items()]
    files[record] = "".join([*lines, f"{record},,\n"]).encode()

    target = Path(wheel_directory) / f"{NAME}-{tag}.whl"
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w") as wheel:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return target.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    tracked = subprocess.run(["git", "ls-files", "-z"], cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout
    target = Path(sdist_directory) / f"{NAME}.tar.gz"
    with tarfile.open(target, "w:gz") as archive:
        for name in tracked.split("\0")[:-1]:
            archive.add(ROOT / name, f"{NAME}/{name}")
        entry = tarfile.TarInfo(f"{NAME}/PKG-INFO")
        entry.size = len(_metadata())
        archive.addfile(entry, io.BytesIO(_metadata()))
    return target.name


def _build_library() -> Path:
    if not shutil.which("dotnet"):
        sys.exit("Building Gobmd needs the .NET 10 SDK, but dotnet is not on the PATH. A ready wheel needs no .NET.")
    if subprocess.run(["dotnet", "msbuild", "-nologo", "wrappers/c/build.proj"], cwd=ROOT, check=False).returncode:
        sys.exit("Gobmd's C library was not built. docs/install.md says what it needs.")
    return ROOT / "artifacts" / "native"


def _platform_tag() -> str:
    machine = platform.machine().lower()
    if sys.platform == "darwin":
        return f"macosx_{platform.mac_ver()[0].split('.')[0]}_0_{machine}"
    return f"win_{machine}" if sys.platform == "win32" else f"linux_{machine}"


def _metadata() -> bytes:
    fields = [
        "Metadata-Version: 2.1",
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


def _files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.is_file())


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()


if __name__ == "__main__":
    print(Path(sys.argv[1]) / build_wheel(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__))
