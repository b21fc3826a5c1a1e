"""Writes the fixtures of Fixtures/Files/Links, and the string-*.mat of Readers, into the current folder.

The files in data/ name others, and those in private/ lie outside their folder. Every problem is H = I, r = (1, -1).
"""
import os
import struct
from typing import Any

import h5py  # type: ignore[import]
import numpy as np
import scipy.io  # type: ignore[import]

NOTE = b"a-private-note"
NUMBER = 7654321.0


def codes(text: bytes) -> Any:
    return np.frombuffer(text, "u1").astype("u2")[None]


def view(file: Any, name: str, source: str, path: str, like: Any) -> Any:
    layout = h5py.VirtualLayout(like.shape, like.dtype)
    layout[:] = h5py.VirtualSource(source, path, like.shape)
    return file.create_virtual_dataset(name, layout)


def write_sources() -> None:
    with open("private/note.txt", "wb") as raw:
        raw.write(NOTE + struct.pack("<d", NUMBER))
    for name in ("private/source.h5", "data/beside.h5"):
        with h5py.File(name, "w", libver="latest") as file:
            file.update({"H": np.eye(2), "text": np.bytes_(NOTE), "number": [NUMBER], "codes": codes(NOTE)})
            file["onward"] = h5py.ExternalLink("../private/source.h5", "text")


def write_problems() -> None:
    """Each variable beside H, r and sigma is a label that `--var id=NAME` takes."""
    outside = "../private/source.h5"
    with h5py.File("data/labels.h5", "w", libver="latest") as file:
        file.update({"H": np.eye(2), "r": [1, -1], "sigma": 1})
        labels = file.create_group("labels")
        labels["text"], labels["number"] = h5py.ExternalLink(outside, "text"), h5py.ExternalLink(outside, "number")
        labels["onward"] = h5py.ExternalLink("beside.h5", "onward")
        view(labels, "virtual", outside, "number", np.zeros(1))
        view(labels, "char", outside, "codes", codes(NOTE)).attrs["MATLAB_class"] = np.bytes_("char")
        # External storage is found from the working folder, which for the tests is the one above Fixtures.
        raw = "Fixtures/Files/Links/private/note.txt"
        labels.create_dataset("stored", (1,), f"S{len(NOTE)}", external=[(raw, 0, len(NOTE))])
        labels.create_dataset("storedNumber", (1,), "<f8", external=[(raw, len(NOTE), 8)])
        view(labels, "virtualStored", ".", "labels/storedNumber", np.zeros(1))
    with h5py.File("data/channel-outside.h5", "w", libver="latest") as file:
        file.update({"H": h5py.ExternalLink(outside, "H"), "r": [1, -1], "sigma": 1})
    with h5py.File("data/label-beside.h5", "w", libver="latest") as file:
        file.update({"H": np.eye(2), "r": [1, -1], "sigma": 1, "id": h5py.ExternalLink("beside.h5", "text")})
    with h5py.File("data/octave-type.h5", "w", libver="latest") as file:
        value = file.create_group("x")
        value.attrs["OCTAVE_NEW_FORMAT"] = np.uint8(1)
        value.update({"type": h5py.ExternalLink(outside, "text"), "value": 1.0})


def element(kind: int, data: bytes) -> bytes:
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def write_strings() -> None:
    """Imitates an id that is a MATLAB string: a handle under the class name, without the store behind it."""
    problem = {"H": np.eye(2), "r": np.array([[1.0], [-1]]), "sigma": np.ones((1, 1))}
    handle = np.array([0xDD000000, 2, 1, 1, 1, 1], "<u4")
    scipy.io.savemat("string-v7.mat", problem)
    inner = element(6, struct.pack("<II", 13, 0)) + element(5, struct.pack("<ii", 6, 1)) + element(1, b"")
    names = b"".join(element(1, name) for name in (b"id", b"MCOS", b"string"))
    with open("string-v7.mat", "ab") as raw:
        content = element(14, inner + element(6, handle.tobytes()))
        raw.write(element(14, element(6, struct.pack("<II", 17, 0)) + names + content))
    with h5py.File("string-v73.mat", "w", userblock_size=512) as file:
        for name, array in problem.items():
            file.create_dataset(name, data=array.T).attrs["MATLAB_class"] = np.bytes_("double")
        file.create_dataset("id", data=handle[None]).attrs.update(
            {"MATLAB_class": np.bytes_("string"), "MATLAB_object_decode": 3})
    with open("string-v73.mat", "r+b") as raw:
        raw.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


os.makedirs("data", exist_ok=True)
os.makedirs("private", exist_ok=True)
write_sources()
write_problems()
write_strings()
