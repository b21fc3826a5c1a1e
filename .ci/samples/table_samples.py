"""Writes matrices as pandas saves them, under every kind of index and header, each with the matrix in FILE.npz."""
import itertools
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd  # type: ignore[import]

RNG = np.random.default_rng(1)
ROWS = 6
REAL = RNG.normal(size=(ROWS, 3)).round(4)
SIGNS = np.array([[1, -1, 1], [-1, -1, 1], [1, 1, -1]] * 2)
MATRICES: dict[str, Any] = {"real": REAL, "complex": REAL + 1j * REAL[::-1], "signs": SIGNS, "bools": SIGNS > 0}
INDEXES = {
    "plain": pd.RangeIndex(ROWS),
    "named": pd.RangeIndex(ROWS, name="port"),
    "fromone": pd.RangeIndex(1, ROWS + 1, name="port"),
    "picked": pd.Index([9, 2, 4, 7, 1, 30], name="antenna"),
    "words": pd.Index([f"rx {i}" for i in range(ROWS)], name="port"),
}

for (kind, matrix), (labels, index), width, columns in itertools.product(
        MATRICES.items(), INDEXES.items(), (1, 2, 3), ("numbered", "named")):
    frame = pd.DataFrame(matrix[:, :width], index, [f"u{j}" for j in range(width)] if columns == "named" else None)
    layouts: dict[str, dict[str, Any]] = {"whole": {}}
    if labels == "plain":
        # The layouts left out could be plain matrices, and are refused.
        if (kind, width, columns) != ("signs", 2, "numbered"):
            layouts["noindex"] = {"index": False}
        if (width, columns) != (1, "named"):
            layouts["nocorner"] = {"index_label": False}
    for layout, settings in layouts.items():
        name = f"pandas-{kind}-{labels}-{width}-{columns}-{layout}"
        frame.to_csv(f"{name}.csv", **settings)
        # One column with decimal commas under a name is ambiguous, and a workbook always has a corner.
        if (width, columns, layout) != (1, "named", "noindex"):
            frame.to_csv(f"{name}.tsv", sep="\t", decimal=",", **settings)
        if layout != "nocorner":
            frame.to_excel(f"{name}.xlsx", **settings)
        for saved in list(Path().glob(f"{name}.*")):
            np.savez(f"{saved}.npz", **{"(unnamed)": frame.to_numpy()})
