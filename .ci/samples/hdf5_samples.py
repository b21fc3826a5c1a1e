"""Writes HDF5 files into the current folder, each with FILE.npz beside it: what h5py reads from it, by path.

A path that ends in ! holds a word of the refusal that is expected. With --small, it writes just the test fixtures.
"""
import itertools
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import h5py  # type: ignore[import]
import numpy as np

RNG = np.random.default_rng(1)
VERSIONS = ["earliest", "v108", "latest"]
CHUNKS: dict[tuple[int, ...], list[tuple[int, ...]]] = {
    (11,): [(1,), (4,), (11,)],
    (5, 7): [(1, 7), (2, 3), (5, 1), (5, 7)],
    (4, 5, 3): [(1, 5, 3), (3, 2, 2), (4, 5, 1), (2, 1, 3), (4, 5, 3)],
}
FILTERS: list[dict[str, Any]] = [
    {}, {"fletcher32": True}, {"shuffle": True}, {"compression": "gzip"}, {"compression": "lzf"},
    {"compression": "gzip", "shuffle": True, "fletcher32": True},
    {"compression": "lzf", "shuffle": True, "fletcher32": True}, {"scaleoffset": 3},
]


@contextmanager
def sample(name: str, refusals: dict[str, str] | None = None, **settings: Any) -> Iterator[Any]:
    with h5py.File(name, "w", **settings) as file:
        yield file
    expected: dict[str, Any] = {f"{path}!": word for path, word in (refusals or {}).items()}

    def collect(owner: Any, prefix: str, above: list[Any]) -> None:
        members = list(owner) if isinstance(owner, h5py.Group) else []
        for key, value in owner.attrs.items():
            if key not in members and not key.startswith("MATLAB_") and not isinstance(value, h5py.Empty):
                is_text = np.asarray(value).dtype.kind in "OSU"
                expected[prefix + key] = np.array(value, str) if is_text else value
        for path, item in ((prefix + key, owner.get(key)) for key in members):
            if isinstance(item, h5py.Dataset) and f"{path}!" not in expected:
                is_text = h5py.check_string_dtype(item.dtype) is not None
                expected[path] = np.array(item.asstr("utf-8")[()], str) if is_text else item[()]
            if item is not None and item not in above:
                collect(item, path + "/", [*above, item])

    with h5py.File(name) as file:
        collect(file, "", [file["/"]])
    np.savez_compressed(name + ".npz", **expected)


def numbers(shape: tuple[int, ...]) -> Any:
    """All different, so that a misplaced one shows, and plain enough to compress."""
    return RNG.permutation(int(np.prod(shape))).reshape(shape) / 4 - 3


def add(file: Any, data: Any, **settings: Any) -> Any:
    return file.create_dataset(f"d{len(file)}", data=data, **settings)


def sweep(file: Any, filters: dict[str, Any]) -> None:
    for shape, chunk_shapes in CHUNKS.items():
        for chunks, largest in itertools.product(chunk_shapes, itertools.product(*[(n, n + 6, None) for n in shape])):
            add(file, numbers(shape), chunks=chunks, maxshape=largest, **filters)
    add(file, numbers((3, 2)), chunks=(8, 4), maxshape=(None, 9), **filters)
    for largest in [(30, 30), (None, 30), (30, None), (None, None)]:
        resized = add(file, numbers((9, 8)), chunks=(2, 3), maxshape=largest, fillvalue=7.5, **filters)
        resized.resize((5, 4))
        resized.resize((12, 13))
        resized[9:, 7:11] = numbers((3, 4))


def long_indexes(file: Any) -> None:
    """Enough chunks for deep trees, and for pages of which some are never written."""
    for filters in FILTERS[:2]:
        for largest in [(110, 70), (None, 70), (110, None), (None, None)]:
            add(file, numbers((100, 65)), chunks=(1, 1), maxshape=largest, **filters)
        for limit in (600_000, None):
            spread = add(file, None, shape=(600_000,), dtype="i2", chunks=(1,), maxshape=(limit,), **filters)
            for start in (0, 5000, 131_000, 140_000, 263_000, 400_000, 599_900):
                spread[start:start + 100] = np.arange(1, 101)
    add(file, numbers((150, 90, 100)), chunks=(40, 32, 7), compression="lzf", shuffle=True)


def with_properties(file: Any, data: Any, change: Callable[[Any], Any], **settings: Any) -> None:
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    change(properties)
    add(file, data, dcpl=properties, **settings)


def layouts(file: Any) -> None:
    with_properties(file, numbers((3, 4)), lambda properties: properties.set_layout(h5py.h5d.COMPACT))
    for largest in [(5, 7), (9, 11)]:
        with_properties(file, numbers((5, 7)), lambda properties: properties.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY),
                        chunks=(2, 3), maxshape=largest)
    for chunks in (None, (2, 2)):
        add(file, None, shape=(3, 4), dtype="f4", chunks=chunks, fillvalue=2.5)
    add(file, np.zeros((0, 3)))
    add(file, 1.5)
    add(file, ["a", "", "\u00e9\u4e2d"], dtype=h5py.string_dtype())
    add(file, "one")
    add(file, np.array([b"ab", b"c"]), compression="gzip")
    file["type"] = np.dtype("c16")
    add(file, numbers((2, 2)) * (1 + 2j), dtype=file["type"])


def types(file: Any) -> None:
    for code, order in itertools.product("?bBhHiIlLefdFD", "<>"):
        values = numbers((5, 6)) * 4 + (12 if code in "BHIL" else 0)
        values = (values * (1 - 2j) if code in "FD" else values).astype(order + np.dtype(code).str[1:])
        add(file, values)
        add(file, values, chunks=(2, 5), compression="lzf", shuffle=True, fletcher32=True)
        if code not in "?eFD":
            add(file, values, chunks=(2, 5), scaleoffset=2 if code in "fd" else 0)
            add(file, np.full_like(values, 9), scaleoffset=2 if code in "fd" else 0)


def links(file: Any, members: int) -> None:
    file["run1/link/H"] = numbers((2, 3))
    file["run1/up"], file["run1/near"] = file["/"], h5py.SoftLink("link/H")
    file["far"], file["nowhere"] = h5py.SoftLink("/run1/link"), h5py.SoftLink("/missing")
    file["outside"] = h5py.ExternalLink("missing.h5", "/H")
    many = file.create_group("many", track_order=members % 2 == 1)
    for i in range(members):
        many[f"{i}-" + "n" * (i % 300)] = i
    for i in range(12):
        file["run1/link/H"].attrs[f"note{i}"] = "text"


def attributes(owner: Any, codes: str) -> None:
    for code, order in itertools.product(codes, "<>"):
        values = (numbers((2, 3)) * 4 + 12) * (1 - 2j if code in "FD" else 1)
        owner.attrs[f"{code}{order}"] = values.astype(order + np.dtype(code).str[1:])
    owner.attrs.update({"scalar": 0.5, "text": "\u00e9\u4e2d", "texts": ["a", "bc"], "fixed": np.bytes_("abc")})
    owner.attrs.update({"large": np.arange(600.0), "none": h5py.Empty("f8"), "MATLAB_note": 1, "data": 7})
    owner.attrs.create("named", numbers((2,)), dtype=owner.file["type"])


def with_attributes(file: Any, codes: str) -> None:
    file["type"], file["data"], file["run/data"] = np.dtype("f4"), numbers((2,)), numbers((3,))
    for path in ("/", "run", "data"):
        attributes(file[path], codes)


def padded_integers(file: Any) -> None:
    for base, offset in itertools.product((h5py.h5t.STD_I16BE, h5py.h5t.STD_I64LE, h5py.h5t.STD_U32LE), (0, 3)):
        padded = base.copy()
        padded.set_precision(12)
        padded.set_offset(offset)
        padded.set_size(base.get_size())
        dataset = h5py.h5d.create(file.id, f"d{len(file)}".encode(), padded, h5py.h5s.create_simple((4,)))
        dataset.write(h5py.h5s.ALL, h5py.h5s.ALL, np.array([-2048, -1, 5, 2047]))


def other_files(file: Any, source: str) -> None:
    with h5py.File(source, "w") as other:
        other.create_dataset("run/H", data=numbers((6, 4, 2)), chunks=(2, 3, 1), compression="gzip")
    file["own"] = numbers((4, 2))
    file["linked"], file["group"] = h5py.ExternalLink(source, "run/H"), h5py.ExternalLink(source, "/run")
    file["moved"] = h5py.ExternalLink(f"/moved/{source}", "/run/H")
    far, view = h5py.VirtualSource(source, "run/H", (6, 4, 2)), h5py.VirtualLayout((13, 4, 2), "f8")
    view[6] = h5py.VirtualSource(".", "own", (4, 2))
    view[:6], view[7:12:2, 1:3] = far, far[::2, ::3]
    view[[8, 10, 12], :, 1] = far[1:5, 1:, 0]
    file.create_virtual_dataset("virtual", view, fillvalue=7.5)


def write_fixtures() -> None:
    with sample("layouts-earliest.h5", libver="earliest") as file:
        layouts(file)
        links(file, 2)
        add(file, numbers((5, 7)), chunks=(2, 3), **FILTERS[5])
    with sample("layouts-latest.h5", libver="latest", userblock_size=512) as file:
        layouts(file)
        links(file, 9)
        for largest, filters in zip([(9, 11), (None, 11), (9, None), (None, None)], FILTERS[4:]):
            add(file, numbers((5, 7)), chunks=(2, 3), maxshape=largest, **filters)
        add(file, numbers((5, 7)), chunks=(5, 7), fletcher32=True)
    with sample("unreadable.h5", {"zstd": "Zstandard", "external": "external files", "virtual": "virtual"}) as file:
        file["plain"] = numbers((4,))
        packed = file.create_dataset("zstd", (4,), "f8", chunks=(4,), compression=32015, allow_unknown_filter=True)
        packed.id.write_direct_chunk((0,), b"packed")
        file.create_dataset("external", (4,), "f8", external=[("numbers.bin", 0, 32)])
        view = h5py.VirtualLayout((4,), "f8")
        view[:] = h5py.VirtualSource("missing.h5", "H", (4,))
        file.create_virtual_dataset("virtual", view)
    for version in ("earliest", "latest"):
        with sample(f"attributes-{version}.h5", libver=version) as file:
            with_attributes(file, "D")
            padded_integers(file)
    with sample("other-files.h5", libver="latest") as file:
        other_files(file, "source.h5")


def write_problems() -> None:
    """H = I and r = (1, -1), with the other keys as attributes."""
    cases: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
        "bound": ({}, {"sigma": 1, "levels": 4, "id": "first"}),
        "hidden": ({"Sigma": 1}, {"sigma": 9, "N0": 9, "bins": 3, "prior": "uniform", "modulation": "qpsk"}),
    }
    with h5py.File("keys.h5", "w") as file:
        for name, (datasets, notes) in cases.items():
            group = file.create_group(name)
            group.update({"H": np.eye(2), "r": [1, -1], **datasets})
            group.attrs.update(notes)
        file["hidden/H"].attrs["levels"] = 4
    with h5py.File("channel.h5", "w") as file:
        file["channel"] = np.eye(2)
        file.attrs.update({"h": 3, "size": [2, 2]})


def write_sweep() -> None:
    for version in VERSIONS:
        for number, filters in enumerate(FILTERS):
            with sample(f"sweep-{version}-{number}.h5", libver=version) as file:
                sweep(file, filters)
        with sample(f"kinds-{version}.h5", libver=version, userblock_size=8192, track_order=True) as file:
            types(file)
            layouts(file)
            long_indexes(file)
        with sample(f"links-{version}.h5", libver=version) as file:
            links(file, 4000)
        with sample(f"notes-{version}.h5", libver=version, track_order=version == "v108") as file:
            with_attributes(file, "?bBhHiIlLefdFD")
            file["run"].attrs.update({f"n{i}": numbers((1 + i % 7 * 150,)) for i in range(500)})
        with sample(f"others-{version}.h5", libver=(version, "latest")) as file:
            other_files(file, f"source-{version}.h5")
            raw = os.path.abspath(f"raw-{version}.bin")
            add(file, numbers((5, 4)), external=[(raw, 200, 60), (raw, 3, 100)])


write_fixtures()
write_problems()
if "--small" not in sys.argv:
    write_sweep()
