"""Time and memory of a command, and percentiles of a call."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil

SHARED = Path(os.environ.get("EPIMINE_SHARED", Path(__file__).parents[2] / "shared"))
PREPRINTS = SHARED / "data" / "papers" / "cord19-preprints.tar.gz"


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    """Peak resident memory, summed over the process and its children."""
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:7.1f} s {self.megabytes:6.0f} MB  {self.output.strip()}"


def run_module(module: str, *arguments: object) -> Cost:
    command = [sys.executable, "-m", module, *map(str, arguments)]
    start, peak = time.perf_counter(), 0
    with psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.1)
        if process.returncode:
            raise SystemExit(f"{' '.join(command)} failed with exit code {process.returncode}")
        return Cost(time.perf_counter() - start, peak / 1e6, process.stdout.read())


def add(library: Path, *arguments: object) -> Cost:
    return run_module("epimine", "--library", library, "add", *arguments, "--json")


def milliseconds(calls: Iterable[Callable[[], object]]) -> tuple[float, float]:
    """The median and the 95th percentile."""
    times = []
    for call in calls:
        start = time.perf_counter()
        call()
        times.append(1000 * (time.perf_counter() - start))
    return float(np.median(times)), float(np.percentile(times, 95))
