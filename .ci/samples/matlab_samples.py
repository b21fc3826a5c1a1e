"""Writes FILE.npz, what SciPy reads by path, for Octave's samples and the files that MATLAB wrote for SciPy's tests.

Those files are read where they are installed, through links. MAT v7.3, which only MATLAB writes, is imitated.
"""
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py  # type: ignore[import]
import numpy as np
import scipy.io  # type: ignore[import]
import scipy.sparse  # type: ignore[import]

INSTALLED = Path(scipy.io.__file__).parent / "matlab/tests/data"
NAMES = itertools.count()
Listing = Iterator[tuple[str, Any]]


def load(path: Path) -> dict[str, Any]:
    return {name: value.toarray() if scipy.sparse.issparse(value) else value
            for name, value in scipy.io.loadmat(path).items() if not name.startswith("__")}


def members(path: str, array: Any, name_of: str) -> Listing:
    """One stack if they are alike, and otherwise each on its own."""
    values = [value.toarray() if scipy.sparse.issparse(value) else value for value in array.ravel(order="F")]
    if values and all(value.dtype.kind in "biufc" and value.shape == values[0].shape for value in values):
        yield path, np.stack(values, axis=-1) if len(values) > 1 else values[0]
    elif values and all(value.dtype.kind == "U" and value.size <= 1 for value in values):
        yield path, np.array(["".join(value) for value in values])
    else:
        for number, value in enumerate(values, 1):
            yield from paths(name_of.replace("#", str(number)), value)


def paths(path: str, value: Any) -> Listing:
    if value is None or isinstance(value, (scipy.io.matlab.MatlabFunction, scipy.io.matlab.MatlabOpaque)):
        return
    if value.dtype.names:
        for field in value.dtype.names:
            whole = f"{path}.{field}"
            yield from paths(whole, value[field].item()) if value.size == 1 else members(
                whole, value[field], f"{path}(#).{field}")
    elif value.dtype.kind != "O":
        yield path, np.char.rstrip(value) if value.dtype.kind == "U" and value.size > 1 else value
    elif all(member is not None for member in value.flat):
        yield from members(path, value, path + "{#}")


def expect(sample: Path, values: dict[str, Any]) -> None:
    listed = {path: array.copy(order="C") for name, value in values.items() for path, array in paths(name, value)}
    np.savez_compressed(f"{sample.name}.npz", **listed)


def store(group: Any, name: str, value: Any) -> Any:
    """Writes a value as MATLAB's save -v7.3 does."""
    kind = {"O": "cell", "V": "struct", "U": "char"}.get(value.dtype.kind, "double")
    if value.size == 0:
        item = group.create_dataset(name, data=np.zeros(2, "u8"))
        item.attrs["MATLAB_empty"] = np.uint8(1)
    elif kind == "struct":
        item = group.create_group(name)
        for field in value.dtype.names:
            if value.size == 1:
                store(item, field, value[field].item())
            else:
                item[field] = references(group.file, value[field])
    elif kind == "cell":
        item = group.create_dataset(name, data=references(group.file, value))
    elif kind == "char":
        item = group.create_dataset(name, data=np.array([[ord(letter) for letter in row] for row in value], "u2").T)
    else:
        data = value.T.astype("c16" if value.dtype.kind == "c" else "f8", order="C")
        data = data.view([("real", "f8"), ("imag", "f8")]) if value.dtype.kind == "c" else data
        item = group.create_dataset(name, data=data, compression="gzip" if value.size > 9 else None)
    item.attrs["MATLAB_class"] = np.bytes_(kind)
    return item


def references(file: Any, array: Any) -> Any:
    found = [store(file.require_group("#refs#"), str(next(NAMES)), value).ref for value in array.ravel(order="F")]
    return np.array(found, h5py.ref_dtype).reshape(array.shape[::-1])


def imitate(sample: Path, values: dict[str, Any]) -> None:
    with h5py.File(sample, "w", userblock_size=512) as file:
        for name, value in values.items():
            store(file, name, value)
    with sample.open("r+b") as raw:
        raw.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    expect(sample, values)


for saved in list(Path().glob("*.v6")):
    for other in list(Path().glob(f"{saved.stem}.*")):
        expect(other, load(saved))
CONTAINERS = ["sim", "stack", "grid", "single", "mixed", "ids", "runs", "rows"]
imitate(Path("containers-v73.mat"), {name: load(Path("octave.v6"))[name] for name in CONTAINERS})
scipy.io.savemat("scipy-ids.mat", {"padded": ["a", "\u00e9\u4e2d"], "cells": np.array(["\U0001f4e1", "b"], object)})
expect(Path("scipy-ids.mat"), load(Path("scipy-ids.mat")))

WELL_FORMED = [path for path in INSTALLED.glob("test*.mat") if "hdf5" not in path.name]
assert sum("struct" in path.name or "cell" in path.name for path in WELL_FORMED) >= 20, "SciPy's test files are missing"
for installed in WELL_FORMED:
    Path(installed.name).symlink_to(installed)
    expect(installed, load(installed))
