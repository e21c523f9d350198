"""`add` and `reindex`: from files to sentences, indexes, estimates and clusters.

A paper is saved whole or not at all, and so is a clustering. An interrupted run therefore leaves a
sound library, and running it again does only what is left.
"""

import os
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

from corpus.paper import Paper, Rejection
from corpus.profiles import Exclusion, Profile, load_profile
from corpus.readers import read_papers
from corpus.storage import Packed, checksum, pack
from epimine import merging, paper_work
from epimine.clustering import update_clusters
from epimine.errors import InputError
from epimine.identity import identifiers
from epimine.library import Library
from epimine.paper_work import Admitted, Outcome
from epimine.progress import Progress, quiet
from epimine.settings import Settings, change_settings, read_settings
from epimine.workers import Workers
from extractor.analysis import Analysis
from extractor.catalogue import load_catalogue
from extractor.cleaning import clean
from store import intake, merges, papers
from store.database import Connection
from store.records import Excluded

_BATCH_CHARACTERS = 1_000_000
_BATCH_PAPERS = 200
_MOST_REPORTED = 20


@dataclass(slots=True)
class Report:
    """What became of the records that were read."""

    added: int = 0
    merged: int = 0
    rejected: int = 0
    excluded: dict[str, int] = field(default_factory=dict)
    """By the stage of the profile that kept them out."""
    rejections: list[Rejection] = field(default_factory=list)
    """The first few. The library lists them all."""
    notes: list[str] = field(default_factory=list)
    """The first few remarks on papers that were kept."""
    addition: int | None = None
    """Its number in the library's list of additions."""

    @property
    def filtered(self) -> int:
        return sum(self.excluded.values())

    @property
    def read(self) -> int:
        return self.added + self.merged + self.filtered + self.rejected

    def counts(self) -> dict[str, int]:
        return {name: getattr(self, name) for name in ("read", "added", "merged", "filtered", "rejected")}


def add(
    library: Library,
    paths: Sequence[str | os.PathLike[str]],
    profile: Profile | str = "covid-19",
    *,
    columns: Mapping[str, str] | None = None,
    settings: dict[str, Any] | None = None,
    workers: int | str | None = None,
    progress: Progress = quiet,
) -> Report:
    """Read, filter, index, extract and cluster.

    `columns` maps our field names to a spreadsheet's own headers. `settings` are kept for later runs.
    `workers` is a number of processes, or the address of a Dask scheduler.
    """
    files = [Path(path) for path in paths]
    records = read_papers(files, partial(progress, "Reading papers"), columns=columns)
    sources = [str(file.resolve()) for file in files]
    return add_records(
        library, records, sources, profile, settings=settings, workers=workers, progress=progress
    )


def column_names(pairs: Iterable[str]) -> dict[str, str]:
    """From texts such as "title=Name of the paper"."""
    columns = {}
    for pair in pairs:
        name, _, header = (part.strip() for part in pair.partition("="))
        if not (name and header):
            raise InputError(f"column: write {pair!r} as FIELD=HEADER, such as title=Name")
        columns[name.lower()] = header
    return columns


def add_records(
    library: Library,
    records: Iterable[Paper | Rejection],
    sources: Sequence[str],
    profile: Profile | str = "covid-19",
    *,
    settings: dict[str, Any] | None = None,
    workers: int | str | None = None,
    progress: Progress = quiet,
    continuing: Report | None = None,
) -> Report:
    """`add`, for records from anywhere.

    Calls that are `continuing` one report make one addition, and leave the clustering to `finish`.
    """
    report = continuing or Report()
    if library.settings.demo:
        raise InputError(
            f"{library.folder}: the demo library takes no other papers. Name another with --library."
        )
    profile = load_profile(profile) if isinstance(profile, str) else profile
    records = iter(records)
    first = list(islice(records, 1))  # A missing or foreign file fails here, before anything is changed.
    with Workers(workers) as pool:
        with library.database.write() as connection:
            before = read_settings(connection)
            stop_words = sorted({*before.stop_words, *profile.stop_words})
            after = _change(connection, {"stop_words": stop_words} | (settings or {}))
            addition = report.addition or intake.start_addition(connection, sources, profile.name)
        report.addition = addition
        run = _Run(library, profile, after.parameters, addition, report)
        if after.parameters != before.parameters:
            _rederive(library, pool, progress)
        run.take(chain(first, records), pool)
        if continuing is None:
            update_clusters(library, pool, progress)
    with library.database.write() as connection:
        intake.finish_addition(connection, addition, report.counts())
    return report


def finish(library: Library, workers: int | str | None = None, progress: Progress = quiet) -> None:
    """Cluster the papers that are in no cluster yet."""
    with Workers(workers) as pool:
        update_clusters(library, pool, progress)


def reindex(
    library: Library,
    *,
    settings: dict[str, Any] | None = None,
    workers: int | str | None = None,
    progress: Progress = quiet,
) -> None:
    """Rebuild everything that is derived from the stored papers, and refit the clusters."""
    with Workers(workers) as pool:
        with library.database.write() as connection:
            _change(connection, settings or {})
        _rederive(library, pool, progress)
        update_clusters(library, pool, progress, refit=True)


def _change(connection: Connection, changes: dict[str, Any]) -> Settings:
    settings = change_settings(connection, changes)
    load_catalogue(settings.parameters)  # A faulty catalogue undoes the change.
    return settings


def _rederive(library: Library, pool: Workers, progress: Progress) -> None:
    with library.database.read() as connection:
        diseases = list(papers.paper_diseases(connection).items())

    def batches() -> Iterator[list[tuple[int, str | None, list[Packed]]]]:
        for start in range(0, len(diseases), 25):
            with library.database.read() as connection:
                batch = [
                    (p, d, [r.packed for r in merges.records_of(connection, p)])
                    for p, d in diseases[start : start + 25]
                ]
            yield [stored for stored in batch if stored[2]]

    done = 0
    for results in pool.map(partial(paper_work.rederive, parameters=library.settings.parameters), batches()):
        library.database.write_each(results, _save_rederived)
        done += len(results)
        progress("Reading papers again", done, len(diseases))


def _save_rederived(connection: Connection, result: tuple[int, list[str], Analysis]) -> None:
    paper, records, analysis = result
    # A paper whose records changed meanwhile has already been analysed afresh.
    if merges.checksums_of(connection, paper) == records:
        papers.save_analysis(connection, paper, analysis)


@dataclass(slots=True)
class _Run:
    library: Library
    profile: Profile
    parameters: str
    addition: int
    report: Report

    def take(self, records: Iterable[Paper | Rejection], pool: Workers) -> None:
        sent: deque[list[Paper]] = deque()

        def unseen() -> Iterator[list[Paper]]:
            for batch in _batches(records):
                if fresh := self._sift(batch):
                    sent.append(fresh)
                    yield fresh

        screen = partial(paper_work.screen, profile=self.profile, parameters=self.parameters)
        for outcomes in pool.map(screen, unseen()):
            results = zip(sent.popleft(), outcomes, strict=True)
            self.library.database.write_each(results, lambda connection, pair: self._save(connection, *pair))

    def _sift(self, batch: list[Paper | Rejection]) -> list[Paper]:
        """Account for bad records and exact repeats, and return the papers that need work."""
        if rejections := [record for record in batch if isinstance(record, Rejection)]:
            with self.library.database.write() as connection:
                for rejection in rejections:
                    self._reject(connection, rejection)
        read = [(checksum(record), record) for record in batch if isinstance(record, Paper)]
        with self.library.database.read() as connection:
            known = merges.known_checksums(connection, [sum_ for sum_, _ in read])
        self.report.merged += sum(paper.records - (sum_ not in known) for sum_, paper in read)
        return [paper for sum_, paper in read if sum_ not in known]

    def _reject(self, connection: Connection, rejection: Rejection) -> None:
        intake.save_rejection(connection, self.addition, rejection)
        self.report.rejected += 1
        if len(self.report.rejections) < _MOST_REPORTED:
            self.report.rejections.append(rejection)

    def _save(self, connection: Connection, paper: Paper, outcome: Outcome) -> None:
        if isinstance(outcome, Admitted) and len(outcome.analysis.sentences) >= papers.MOST_SENTENCES:
            outcome = f"it has more than {papers.MOST_SENTENCES:,} sentences"
        if isinstance(outcome, str):
            self._reject(connection, Rejection(f"paper {paper.id}", "its text", outcome))
            return
        found = merging.match(connection, paper)
        if found.papers:  # A further record of a paper that is already in. The profile has no say in that.
            disease = papers.disease_of(connection, next(iter(found.papers)))
            packed = outcome.packed if isinstance(outcome, Admitted) else pack(paper)
            reusable = (
                outcome.analysis
                if isinstance(outcome, Admitted) and disease == self.profile.disease
                else None
            )
            merging.merge(connection, found, paper, packed, load_catalogue(self.parameters), reusable)
            self.report.merged += 1
        elif isinstance(outcome, Exclusion):
            title, profile = clean(paper.title), self.profile.name
            excluded = Excluded(paper.id, title, paper.date, profile, outcome.stage, outcome.reason)
            intake.save_exclusion(connection, identifiers(paper)[0], excluded)
            self.report.excluded[outcome.stage] = self.report.excluded.get(outcome.stage, 0) + 1
            return
        else:
            new = merging.admit(connection, paper, outcome.packed, outcome.analysis, self.profile.disease)
            merges.relate(connection, new, found.versions)
            self.report.added += 1
        room = _MOST_REPORTED - len(self.report.notes)
        self.report.notes += [f"paper {paper.id}: {note}" for note in [*paper.notes, *found.notes][:room]]


def _batches(records: Iterable[Paper | Rejection]) -> Iterator[list[Paper | Rejection]]:
    batch: list[Paper | Rejection] = []
    size = 0
    for record in records:
        batch.append(record)
        if isinstance(record, Paper):
            size += len(record.abstract) + sum(len(passage.text) for passage in record.body)
        if size >= _BATCH_CHARACTERS or len(batch) >= _BATCH_PAPERS:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
