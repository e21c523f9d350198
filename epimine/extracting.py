"""Estimates straight from files, with no library and no filter."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from corpus.paper import Rejection
from corpus.readers import read_papers
from epimine.output import DIGEST_LABEL, estimate_json
from extractor.catalogue import Catalogue
from extractor.estimates import extract
from extractor.prepare import prepare


def extract_files(
    paths: Sequence[str | os.PathLike[str]], catalogue: Catalogue, disease: str | None = None
) -> Iterator[dict[str, Any] | Rejection]:
    """Each estimate with its paper and sentence, and each record that could not be read."""
    for paper in read_papers([Path(path) for path in paths]):
        if isinstance(paper, Rejection):
            yield paper
            continue
        document = prepare(paper)
        for estimate in extract(document, catalogue, disease):
            quoted = [document.sentences[mention.sentence] for mention in estimate.mentions]
            yield {
                "paper": paper.id,
                "sentence": quoted[0].text,
                "section": quoted[0].section,
                "page": quoted[0].page,
                **estimate_json(estimate),
                "unit": catalogue[estimate.parameter].unit,
                "mentions": [
                    asdict(mention) | {"text": sentence.text, "section": sentence.section}
                    for mention, sentence in zip(estimate.mentions, quoted, strict=True)
                ],
                **({"label": DIGEST_LABEL} if paper.digest else {}),
            }
