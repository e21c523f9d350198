"""Read a library: one paper, the clusters, and the account of what came in."""

from collections.abc import Sequence
from dataclasses import dataclass

from corpus.paper import Rejection
from corpus.profiles import STAGES
from epimine.errors import NotFoundError
from epimine.library import Library
from extractor.cluster_model import Cluster, Fit
from extractor.document import Sentence
from store import clusters, estimates, intake, papers
from store.records import Addition
from store.records import Excluded as Excluded
from store.records import PaperInfo as PaperInfo
from store.records import StoredEstimate as StoredEstimate
from store.records import Totals as Totals

_STAGE_LABELS = {"date": "Within the dates", "language": "In the language", "keywords": "On the subject"}


@dataclass(frozen=True, slots=True)
class PaperText:
    paper: PaperInfo
    sentences: list[Sentence]
    estimates: list[StoredEstimate]


@dataclass(frozen=True, slots=True)
class Step:
    """One step of the funnel."""

    label: str
    papers: int
    lost: int
    """How many the step before had that this one has not."""
    stage: str | None = None
    """The stage of the profile that took them out."""


@dataclass(frozen=True, slots=True)
class MapPoint:
    paper: str
    title: str
    cluster: int
    x: float
    y: float


def read_paper(library: Library, key: str) -> PaperText:
    with library.database.read() as connection:
        found = papers.paper_by_key(connection, key)
        if found is None:
            raise NotFoundError(f"The library has no paper with the id {key!r}.")
        number, paper = found
        return PaperText(
            paper,
            [Sentence(*row[:4], page=row[4]) for row in papers.sentences_of(connection, number)],
            estimates.estimates_of_paper(connection, number),
        )


def quotes(library: Library, places: Sequence[tuple[str, int]]) -> list[str]:
    """The sentence at each paper's id and position."""
    with library.database.read() as connection:
        return [papers.sentence_at(connection, key, position) for key, position in places]


def list_papers(
    library: Library, cluster: int | None, limit: int, offset: int
) -> tuple[int, list[PaperInfo]]:
    """The total, and one page, newest first."""
    with library.database.read() as connection:
        return papers.list_papers(connection, cluster, limit, offset)


def list_clusters(library: Library) -> tuple[Fit | None, list[Cluster]]:
    with library.database.read() as connection:
        return clusters.load_fit(connection), clusters.load_clusters(connection)


def map_points(library: Library, limit: int | None = None) -> list[MapPoint]:
    with library.database.read() as connection:
        return [MapPoint(*row) for row in clusters.map_points(connection, limit)]


def totals(library: Library) -> Totals:
    with library.database.read() as connection:
        return intake.totals(connection)


def count_papers(library: Library) -> int:
    with library.database.read() as connection:
        return papers.count_papers(connection)


def holds_digests(library: Library) -> bool:
    with library.database.read() as connection:
        return library.database.cached(connection, "papers", papers.holds_digests)


def funnel(kept: int, merged: int, excluded: dict[str, int], rejected: int) -> list[Step]:
    """From the records that were read down to the papers that were kept."""
    steps = [Step("Records read", kept + merged + sum(excluded.values()) + rejected, 0)]
    losses: list[tuple[str, int, str | None]] = [("Readable", rejected, None), ("Not a repeat", merged, None)]
    losses += [(_STAGE_LABELS[stage], excluded.get(stage, 0), stage) for stage in STAGES]
    for label, lost, stage in losses:
        steps.append(Step(label, steps[-1].papers - lost, lost, stage))
    return steps


def list_additions(library: Library, limit: int = 10) -> list[Addition]:
    with library.database.read() as connection:
        return intake.list_additions(connection, limit)


def list_rejections(library: Library, limit: int, offset: int) -> list[Rejection]:
    with library.database.read() as connection:
        return intake.list_rejections(connection, limit, offset)


def list_exclusions(library: Library, stage: str | None, limit: int, offset: int) -> list[Excluded]:
    with library.database.read() as connection:
        return intake.list_exclusions(connection, stage, limit, offset)
