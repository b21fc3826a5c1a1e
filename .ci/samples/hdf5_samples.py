"""Writes HDF5 files into the current folder, each with FILE.npz beside it: what h5py reads from it, by path.

A path that ends in ! holds a word of the refusal that is expected. With --small, it writes just the test fixtures.
"""
import itertools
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

    def collect(group: Any, prefix: str, above: list[Any]) -> None:
        for path, item in ((prefix + key, group.get(key)) for key in group):
            if isinstance(item, h5py.Group) and item not in above:
                collect(item, path + "/", [*above, item])
            elif isinstance(item, h5py.Dataset) and f"{path}!" not in expected:
                is_text = h5py.check_string_dtype(item.dtype) is not None
                expected[path] = np.array(item.asstr("utf-8")[()], str) if is_text else item[()]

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


write_fixtures()
if "--small" not in sys.argv:
    write_sweep()
