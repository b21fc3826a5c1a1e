"""Fails unless two outputs of a study have the same counts.

usage: same_counts.py EXPECTED ACTUAL, each either the lines of `simulate --json` or an array of them.
"""
import json
import sys
from pathlib import Path
from typing import Any

COUNTS = ("detector", "snrDb", "trials", "bits", "bitErrors", "symbolErrors", "vectorErrors", "limited")


def counts(path: str) -> list[dict[str, Any]]:
    text = Path(path).read_text(encoding="utf-8")
    rows = json.loads(text) if text.startswith("[") else map(json.loads, text.splitlines())
    return [{key: row[key] for key in COUNTS} for row in rows]


expected, actual = map(counts, sys.argv[1:])
if not any(row["bitErrors"] for row in expected):
    sys.exit("A study without errors shows nothing.")
if actual != expected:
    sys.exit(f"The counts differ.\nExpected: {expected}\nActual:   {actual}")
print(f"The study's {len(expected)} rows have the counts of Linux x64.")
