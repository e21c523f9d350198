"""One library of 150,000 synthetic full texts: `python -m benchmarks.scale`. It needs 15 GB of disk."""

import argparse
import tempfile
import threading
import time
from pathlib import Path

import psutil

from benchmarks.measure import PREPRINTS, add
from benchmarks.queries import query_times
from benchmarks.synthetic import real_papers, write_copies
from epimine.browsing import count_papers
from epimine.library import Library


def note_fifths(folder: Path, total: int, stop: threading.Event, fifths: list[str]) -> None:
    """What each fifth of the papers took. CPU time shows the trend even on a busy machine."""

    def clocks() -> tuple[float, float]:
        children = psutil.Process().children(recursive=True)
        return time.perf_counter(), sum(sum(child.cpu_times()[:2]) for child in children)

    last = clocks()
    with Library(folder) as library:
        while len(fifths) < 5 and not stop.wait(1):
            if count_papers(library) >= total * (len(fifths) + 1) // 5:
                now = clocks()
                fifths.append(f"{now[0] - last[0]:.0f} s ({now[1] - last[1]:.0f} CPU s)")
                last = now
                print("fifth       ", fifths[-1], flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--papers", type=int, default=150_000)
    parser.add_argument("--keep", type=Path, help="Build the library here, and leave it.")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, papers = asked.keep or Path(name, "library"), real_papers(PREPRINTS)
        file = write_copies(papers, Path(name, "synthetic.jsonl"), asked.papers)
        Library(folder, create=True).close()
        fifths, stop = [], threading.Event()
        threading.Thread(target=note_fifths, args=(folder, asked.papers, stop, fifths), daemon=True).start()
        print(f"add         {add(folder, file, '--profile', 'none')}")
        stop.set()
        print(f"on disk      {sum(part.stat().st_size for part in folder.iterdir()) / 1e9:.1f} GB")
        print(
            f"100 more    {add(folder, write_copies(papers, file, 100, asked.papers), '--profile', 'none')}"
        )
        print(query_times(folder))


if __name__ == "__main__":
    main()
