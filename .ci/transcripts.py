"""Runs transcripts: shell commands after "$ ", each followed by its output, and by "exit N" unless it succeeds.

Each runs in a scratch copy of its folder. Numbers may differ in their last digits, and JSON objects may gain keys.
"""
from __future__ import annotations

import argparse
import json
import math
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

ANY_NUMBER = "any number"
# A faster search changes these, so only their presence is promised.
EFFORT = re.compile(r"(?i)seconds|nodes|cuts|tangents|speedUp")
NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)")
STEP = re.compile(r"^\$ (?P<command>.*)\n(?P<output>(?:[^$#\n].*\n)*)", re.MULTILINE)


def parse(line: str) -> Any:
    if line.startswith("{"):
        return json.loads(line)
    return [float(part) if index % 2 else part for index, part in enumerate(NUMBER.split(line))]


def agrees(expected: Any, found: Any) -> bool:
    if isinstance(expected, dict):
        return isinstance(found, dict) and all(key in found and agrees(expected[key], found[key]) for key in expected)
    if isinstance(expected, list):
        return isinstance(found, list) and len(found) == len(expected) and all(map(agrees, expected, found))
    if type(found) in (int, float) and type(expected) in (int, float):
        # Objectives, bounds and LLRs are promised to 1e-6 of the objective.
        return math.isclose(expected, found, rel_tol=2e-6, abs_tol=0 if type(expected) is int else 2e-5)
    return bool(expected == found) or (expected == ANY_NUMBER and type(found) in (int, float))


def shorten(line: str) -> str:
    """The line as a transcript keeps it."""
    if not line.startswith("{"):
        return line
    record = json.loads(line, parse_float=lambda text: float(f"{float(text):.8g}"))
    kept = {key: ANY_NUMBER if EFFORT.search(key) else value for key, value in record.items()}
    return json.dumps(kept, separators=(",", ":"))


def run(command: str, folder: str) -> tuple[list[str], str]:
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    lines = [line for line in done.stdout.splitlines() if line]
    return lines + [f"exit {done.returncode}"] * (done.returncode != 0), done.stderr


def play(transcript: Path, record: bool) -> list[str]:
    """Returns what went wrong."""
    faults: list[str] = []

    def step(match: re.Match[str]) -> str:
        expected = match["output"].splitlines()
        found, errors = run(match["command"], folder)
        if len(expected) != len(found) or not all(agrees(parse(a), parse(b)) for a, b in zip(expected, found)):
            pairs = zip(expected + ["nothing more"], found + ["nothing more"])
            wanted, got = next((a, b) for a, b in pairs if not agrees(parse(a), parse(b)))
            faults.append(f"{transcript.name}: {match['command']}\n  expected {wanted}\n  but got  {got}\n{errors}")
        return "".join(f"{line}\n" for line in ["$ " + match["command"], *map(shorten, found)])

    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(transcript.parent, folder, dirs_exist_ok=True)
        played = STEP.sub(step, transcript.read_text())
    if record:
        transcript.write_text(played)
    return [] if record else faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--record", action="store_true", help="write what the commands print into the transcripts")
    parser.add_argument("transcripts", nargs="+", type=Path)
    arguments = parser.parse_args()
    with ThreadPoolExecutor() as pool:
        plays = pool.map(lambda transcript: play(transcript, arguments.record), arguments.transcripts)
    faults = [fault for each in plays for fault in each]
    print(*faults, f"{len(faults)} commands differ from their transcripts.", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
