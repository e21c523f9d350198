"""What a worker does with a batch of papers, or with a cluster. It needs no library."""

from dataclasses import dataclass
from typing import Any

from corpus.paper import Paper
from corpus.profiles import Exclusion, Profile, exclusion
from corpus.storage import Packed, pack, unpack
from epimine.identity import combine
from extractor.analysis import Analysis, analyse
from extractor.catalogue import load_catalogue
from extractor.cluster_model import Topics


@dataclass(frozen=True, slots=True)
class Admitted:
    packed: Packed
    analysis: Analysis


Outcome = Admitted | Exclusion | str
"""The text is the cause of a failure."""


def screen(papers: list[Paper], profile: Profile, parameters: str) -> list[Outcome]:
    return [_screen(paper, profile, parameters) for paper in papers]


def _screen(paper: Paper, profile: Profile, parameters: str) -> Outcome:
    try:
        return exclusion(paper, profile) or Admitted(
            pack(paper), analyse(paper, load_catalogue(parameters), profile.disease)
        )
    except Exception as error:  # One strange paper must not stop a run of thousands.
        return f"its text could not be analysed ({type(error).__name__}: {error})"


def rederive(
    stored: list[tuple[int, str | None, list[Packed]]], parameters: str
) -> list[tuple[int, list[str], Analysis]]:
    """From a paper's id, disease and records to its id, its records' checksums and a fresh analysis."""
    catalogue = load_catalogue(parameters)
    return [
        (
            paper,
            [r.checksum for r in records],
            analyse(combine([unpack(r.content) for r in records]), catalogue, disease),
        )
        for paper, disease, records in stored
    ]


@dataclass(frozen=True, slots=True)
class TopicTask:
    counts: Any
    idf: Any
    labels: list[str]
    topics: int
    keywords: int


def cluster_topics(task: TopicTask) -> Topics:
    from extractor.topics import fit_topics  # Only the process that fits topics should load gensim.

    return fit_topics(task.counts, task.idf, task.labels, task.topics or None, task.keywords)
