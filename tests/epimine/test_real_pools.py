"""Pools of the real preprints."""

import re

from corpus.paper import Paper
from corpus.readers import read_papers
from epimine import pool
from tests.evidence import add_papers
from tests.shared_data import shared

# The other papers would only make the test slow.
_STATES_ONE = re.compile(r"(?:ncubation|erial interval)[^.]{0,80}\d")


def test_the_unreviewed_pools_agree_with_published_reviews(empty_library):
    records = [
        {"id": paper.id, "title": paper.title, "abstract": paper.abstract, "date": paper.date}
        | {"authors": paper.authors, "body": [{"section": p.section, "text": p.text} for p in paper.body]}
        for paper in read_papers([shared("data/papers/cord19-preprints.tar.gz")])
        if isinstance(paper, Paper)
        and any(map(_STATES_ONE.search, (paper.abstract, *(p.text for p in paper.body))))
    ]
    add_papers(empty_library, *records)
    for parameter, least, most in (("incubation_period", 4.5, 7), ("serial_interval", 4, 6.5)):
        found = pool(empty_library, parameter, include_unreviewed=True)
        assert found.studies >= 10 and least <= found.estimate <= most
