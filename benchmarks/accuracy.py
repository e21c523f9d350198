"""The extractor's accuracy, calibration and cost: `python -m benchmarks.accuracy SHARED_FOLDER STEP`."""

import argparse
import json
import runpy
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from extractor.catalogue import load_catalogue
from extractor.estimates import extract, find_measurements
from extractor.estimates.model import shipped_model
from extractor.estimates.training.examples import paper_of, pointed_examples, shared_examples
from extractor.estimates.training.fitting import build_cases, cross_validate, mark
from extractor.estimates.training.sources import papers_of
from extractor.estimates.training.split import LABELLED_SETS, is_held_aside
from extractor.estimates.training.written import WRITTEN, written_examples
from extractor.prepare import prepare

_BANDS = (0.9, 0.7, 0.0)
_HOSTILE = ("7", "(", "[1,", "1.", "1-", "5 (", "95% CI ", "R0 = 2.1, ", "mortality 5% ")


def held_aside(shared: Path) -> None:
    """Score `epimine extract` on the third of each labelled set that training never saw."""
    scorer = runpy.run_path(str(shared / "tools" / "score.py"))
    program = str(Path(sys.executable).with_name("epimine"))
    for name in LABELLED_SETS:
        records = map(json.loads, (shared / "data" / "labels" / f"{name}.jsonl").read_bytes().splitlines())
        papers = [record for record in records if is_held_aside(record["title"])]
        found = scorer["extract"](papers, program)
        print(name, f"({len(papers)} records)", json.dumps(scorer["score"](papers, found)))
        if name == "sentences":
            _print_details(papers, found, scorer["matches"])


def _print_details(
    papers: list[Any], found: dict[str, list[Any]], matches: Callable[[Any, Any], bool]
) -> None:
    labels = Counter(label["parameter"] for paper in papers for label in paper["estimates"])
    outcomes = []
    for paper in papers:
        spare = list(paper["estimates"])
        for estimate in found.get(paper["id"], []):
            label = next((label for label in spare if matches(estimate, label)), None)
            if label:
                spare.remove(label)
            outcomes.append((estimate["parameter"], estimate["confidence"], label is not None))
    _print_tables(labels, outcomes)


def cross_validation(shared: Path) -> None:
    """Score each training sentence with a model that saw nothing of its paper."""
    catalogue, data = load_catalogue(), shared / "data"
    cases = build_cases([*shared_examples(data), *pointed_examples(data), *written_examples()], catalogue)
    real = [case.example for case in cases if case.example.source != WRITTEN]
    labels = Counter(label.parameter for example in real for label in example.labels)
    outcomes = []
    origins: defaultdict[str, list[bool]] = defaultdict(list)
    for case, model in cross_validate(cases):
        described = dict(zip(map(id, case.candidates), case.origin_features, strict=True))
        for verdict, label in mark(case, model, catalogue):
            outcomes.append(
                (verdict.parameter.id, shipped_model().confidence(verdict.probability), bool(label))
            )
            if label:
                odds = model.origin.probabilities(described[id(verdict.candidate)])
                origin = max(odds, key=odds.__getitem__)
                sure = ["own, origin_confidence 0.8 or more"] if odds["own"] >= 0.8 else []
                for group in ("any", origin, *sure):
                    origins[group].append(origin == label.origin)
    print(f"{len(real)} sentences")
    _print_tables(labels, outcomes)
    for group, right in sorted(origins.items()):
        print(f"  origin {group}: {sum(right)} of {len(right)} right, {sum(right) / len(right):.3f}")


def _print_tables(labels: Counter[str], outcomes: list[tuple[str, float, bool]]) -> None:
    found = Counter(parameter for parameter, _, _ in outcomes)
    right = Counter(parameter for parameter, _, is_right in outcomes if is_right)
    rows = [(name, labels[name], found[name], right[name]) for name in load_catalogue()]
    for name, labelled, reported, hits in [*rows, ("all", labels.total(), found.total(), right.total())]:
        print(
            f"  {name:26} labels {labelled:4}  precision {hits / max(reported, 1):.2f}"
            f"  recall {hits / max(labelled, 1):.2f}  F1 {2 * hits / max(labelled + reported, 1):.2f}"
        )
    for upper, lower in zip((1.1, *_BANDS), _BANDS, strict=False):
        band = [is_right for _, confidence, is_right in outcomes if lower <= confidence < upper]
        share = sum(band) / max(len(band), 1)
        print(f"  confidence from {lower}: {sum(band)} of {len(band)} right, {share:.3f}")


def cost(shared: Path) -> None:
    """CPU time over the preprints, and how it grows with four times the hostile text. Linear is 4."""
    catalogue = load_catalogue()
    documents = [prepare(paper) for paper in papers_of("preprints", shared / "data")]
    seconds = _least_time(lambda document: extract(document, catalogue), documents)
    sentences = sum(len(document.sentences) for document in documents)
    print(f"{len(documents)} preprints, {sentences} sentences: {seconds:.1f} CPU seconds")

    def whole_pipeline(text: str) -> object:
        return extract(prepare(paper_of({"id": "x", "title": "", "abstract": text})), catalogue)

    for piece in _HOSTILE:
        for name, work, length in (
            ("grammar", find_measurements, 100_000),
            ("pipeline", whole_pipeline, 10_000),
        ):
            texts = [piece * (times * length // len(piece)) for times in (1, 4)]
            short, long = (_least_time(work, [text]) for text in texts)
            print(f"  {name:9}{length:7} of {piece!r:16} {short:.3f} s; ratio {long / short:.1f}")


def _least_time(work: Callable[[Any], object], inputs: Iterable[Any]) -> float:
    times = []
    for _ in range(3):
        start = time.process_time()
        for item in inputs:
            work(item)
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    steps = {"held-aside": held_aside, "cross-validation": cross_validation, "cost": cost}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, help="the folder that holds data/ and tools/score.py")
    parser.add_argument("step", choices=steps)
    arguments = parser.parse_args()
    steps[arguments.step](arguments.shared)


if __name__ == "__main__":
    main()
