"""Retrain the shipped weights: `python -m extractor.estimates.training SHARED_DATA_FOLDER`."""

import argparse
from pathlib import Path

from threadpoolctl import threadpool_limits

from extractor.catalogue import load_catalogue
from extractor.estimates.training.examples import pointed_examples, shared_examples
from extractor.estimates.training.fitting import build_cases, train
from extractor.estimates.training.written import written_examples


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m extractor.estimates.training", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds labels/ and papers/")
    parser.add_argument("--output", type=Path, default=Path(__file__).parents[1] / "weights.json")
    arguments = parser.parse_args()
    if not (arguments.data / "labels" / "sentences.jsonl").is_file():
        parser.error(f"{arguments.data} has no labels/sentences.jsonl")

    catalogue = load_catalogue()
    examples = [*shared_examples(arguments.data), *pointed_examples(arguments.data), *written_examples()]
    cases = build_cases(examples, catalogue)
    with threadpool_limits(1):  # The order of a parallel sum would change the last digits.
        model = train(cases, catalogue)
    arguments.output.write_text(model.to_json(), encoding="utf-8")
    labels = sum(len(case.example.labels) for case in cases)
    print(f"Trained on {len(cases)} sentences with {labels} estimates; wrote {arguments.output}")


if __name__ == "__main__":
    main()
