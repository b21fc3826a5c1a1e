"""A wheel's platform tag, read from the libraries in it, and the platform that they must have for a given Python."""
from __future__ import annotations

import re
import struct
from typing import Iterable

# OR-Tools needs CXXABI_1.3.11 and GCC_7.0.0, which manylinux allows from glibc 2.27 on.
_OLDEST_GLIBC = 27
_GLIBC_WITH_PACKED_RELOCATIONS = 36
_LC_BUILD_VERSION = 0x32


def runtime_for(python_platform: str, machine: str) -> str | None:
    """.NET's name for the platform of `sysconfig.get_platform()` and `platform.machine()`; None for the SDK's own.

    Windows and macOS run x64 programs on Arm, so Python and the SDK may differ there.
    """
    if python_platform.startswith("macosx"):
        # The platform may say universal2, and the machine says which half is running.
        return "osx-arm64" if machine == "arm64" else "osx-x64"
    if python_platform == "win32":
        raise SystemExit("Gobmd needs a 64-bit Python.")
    # Here the machine is the real processor, even under emulation.
    return {"win-amd64": "win-x64", "win-arm64": "win-arm64"}.get(python_platform)


def platform_tag(files: Iterable[bytes]) -> str:
    """The oldest system that loads them all. Files that are not libraries are passed over."""
    needs = [need for need in map(_need_of, files) if need]
    kinds = {pattern for pattern, _ in needs}
    # A build with another C library than glibc is fit only for the machine that made it.
    kinds -= {kind.replace("linux", "manylinux_2_{}") for kind in kinds if kind.startswith("linux")}
    if len(kinds) != 1:
        raise SystemExit(f"The libraries must be for one platform, but are for {sorted(kinds)}.")
    return kinds.pop().format(max(version for _, version in needs))


def _need_of(data: bytes) -> tuple[str, int] | None:
    """A tag with a gap for the system's version, and the least version."""
    if data.startswith(b"\x7fELF"):
        return _linux_need(data)
    if data.startswith(b"\xcf\xfa\xed\xfe"):
        return _macos_need(data)
    if data.startswith(b"MZ"):
        header, = struct.unpack_from("<I", data, 0x3C)
        return {0x8664: "win_amd64", 0xAA64: "win_arm64"}[struct.unpack_from("<H", data, header + 4)[0]], 0
    return None


def _linux_need(data: bytes) -> tuple[str, int]:
    machine = {62: "x86_64", 183: "aarch64"}[struct.unpack_from("<H", data, 18)[0]]
    if re.search(rb"\0libc\.(musl-|so\0)", data):
        return f"linux_{machine}", 0
    versions = [int(minor) for minor in re.findall(rb"\0GLIBC_2\.(\d+)", data)]
    if b"\0GLIBC_ABI_DT_RELR\0" in data:
        versions.append(_GLIBC_WITH_PACKED_RELOCATIONS)
    return f"manylinux_2_{{}}_{machine}", max([_OLDEST_GLIBC, *versions])


def _macos_need(data: bytes) -> tuple[str, int]:
    processor, _, _, command_count = struct.unpack_from("<4I", data, 4)
    # From macOS 11 on, pip matches only tags whose minor version is 0.
    major, offset = 11, 32
    for _ in range(command_count):
        command, size = struct.unpack_from("<2I", data, offset)
        if command == _LC_BUILD_VERSION:
            major = max(major, struct.unpack_from("<I", data, offset + 12)[0] >> 16)
        offset += size
    return "macosx_{}_0_" + {0x1000007: "x86_64", 0x100000C: "arm64"}[processor], major
