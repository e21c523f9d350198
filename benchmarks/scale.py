"""One library of 150,000 synthetic full texts: `python -m benchmarks.scale`. It needs 15 GB of disk."""

import argparse
import tempfile
import threading
import time
from pathlib import Path

from benchmarks.measure import PREPRINTS, add
from benchmarks.queries import query_times
from benchmarks.synthetic import real_papers, write_copies
from epimine.browsing import count_papers
from epimine.library import Library


def note_fifths(folder: Path, total: int, stop: threading.Event, seconds: list[float]) -> None:
    """The time that each fifth of the papers took."""
    last = time.perf_counter()
    with Library(folder) as library:
        while len(seconds) < 5 and not stop.wait(1):
            if count_papers(library) >= total * (len(seconds) + 1) // 5:
                seconds.append(time.perf_counter() - last)
                last = time.perf_counter()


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
        print("each fifth  ", ", ".join(f"{seconds:.0f} s" for seconds in fifths))
        print(f"on disk      {sum(part.stat().st_size for part in folder.iterdir()) / 1e9:.1f} GB")
        print(
            f"100 more    {add(folder, write_copies(papers, file, 100, asked.papers), '--profile', 'none')}"
        )
        print(query_times(folder))


if __name__ == "__main__":
    main()
