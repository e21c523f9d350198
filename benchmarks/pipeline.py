"""`epimine add` beside the plain stack, and at ten times the papers: `python -m benchmarks.pipeline`."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.measure import PREPRINTS, add, run_module
from benchmarks.queries import query_times
from benchmarks.synthetic import real_papers, write_copies


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archive", nargs="?", type=Path, default=PREPRINTS)
    archive = parser.parse_args().archive
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        plain = run_module("benchmarks.plain_stack", archive)
        print(f"plain stack        {plain}", flush=True)
        ours = add(folder / "once", archive)
        print(f"epimine add        {ours}\nlead: {plain.seconds / ours.seconds:.1f} times", flush=True)
        print(f"the same again     {add(folder / 'once', archive)}", flush=True)

        papers = real_papers(archive)
        tenfold = add(folder / "tenfold", write_copies(papers, folder / "synthetic.jsonl", 10 * len(papers)))
        print(f"tenfold, synthetic {tenfold}\ngrowth: {tenfold.seconds / ours.seconds:.1f} times")
        print(f"once,    {query_times(folder / 'once')}\ntenfold, {query_times(folder / 'tenfold')}")


if __name__ == "__main__":
    main()
