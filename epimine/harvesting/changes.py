"""What changed in the library's evidence between two moments."""

from dataclasses import dataclass
from math import isclose

from epimine import pooling
from epimine.library import Library
from epimine.output import estimate_text, quantity_text
from store import estimates, papers, queries
from store.records import PaperInfo


@dataclass(frozen=True, slots=True)
class NewEstimate:
    key: str
    parameter: str
    value: float | None
    text: str
    paper: str
    title: str
    sentence: str


@dataclass(frozen=True, slots=True)
class Standing:
    studies: int = 0
    estimate: float | None = None
    ci: tuple[float, float] | None = None


@dataclass(frozen=True, slots=True)
class PoolName:
    parameter: str
    title: str
    unit: str
    disease: str
    denominator: str | None
    include_unreviewed: bool


@dataclass(frozen=True, slots=True)
class Move:
    pool: PoolName
    before: Standing
    after: Standing

    @property
    def text(self) -> str:
        def words(one: Standing) -> str:
            studies = f"{one.studies:,} {'study' if one.studies == 1 else 'studies'}"
            value = quantity_text(one.estimate, None, self.pool.unit)
            return studies if one.estimate is None else f"{value} ({studies})"

        kind = "with unreviewed" if self.pool.include_unreviewed else "confirmed"
        return f"{self.pool.title} [{self.pool.disease}, {kind}]: {words(self.before)} -> {words(self.after)}"


@dataclass(frozen=True, slots=True)
class Changes:
    estimates: list[NewEstimate]
    """The papers' own, as only those can be pooled."""
    retracted: list[PaperInfo]
    pools: list[Move]


class Baseline:
    """The evidence as it stands when this is made."""

    def __init__(self, library: Library) -> None:
        self._library = library
        self._pools = _standings(library)
        with library.database.read() as connection:
            self._values = queries.own_values(connection)
            self._retracted = queries.retracted_papers(connection)

    def changes(self) -> Changes:
        catalogue, pools = self._library.catalogue, _standings(self._library)
        with self._library.database.read() as connection:
            # A richer text gives a known value another key, and a merge gives it another paper.
            known, values = set(self._values.values()), queries.own_values(connection)
            keys = [key for key, facts in values.items() if key not in self._values and facts not in known]
            new = estimates.estimates_by_key(connection, keys)
            retracted = sorted(queries.retracted_papers(connection) - self._retracted)
            info = papers.papers_by_id(connection, {*retracted, *(one.paper for one in new)})
        listed = []
        for one in sorted(new, key=lambda one: (one.estimate.parameter, one.id)):
            found, paper = one.estimate, info[one.paper]
            if parameter := catalogue.get(found.parameter):
                text = f"{parameter.label}: {estimate_text(found, parameter.unit)}"
                listed.append(
                    NewEstimate(one.key, found.parameter, found.value, text, paper.id, paper.title, one.quote)
                )
        moves = [
            Move(name, self._pools.get(name, Standing()), pools.get(name, Standing()))
            for name in self._pools | pools
        ]
        return Changes(listed, [info[paper] for paper in retracted], list(filter(_moved, moves)))


def _standings(library: Library) -> dict[PoolName, Standing]:
    return {
        PoolName(p.parameter, p.title, p.unit, p.disease, p.denominator, unreviewed): Standing(
            p.studies, p.estimate, p.ci
        )
        for unreviewed in (False, True)
        for disease in pooling.diseases(library)
        for p in pooling.pools(library, pooling.Options(include_unreviewed=unreviewed, disease=disease))
        if p.studies
    }


def _moved(move: Move) -> bool:
    before, after = ((s.studies, s.estimate or 0, *(s.ci or (0, 0))) for s in (move.before, move.after))
    return not all(isclose(old, new, rel_tol=1e-6) for old, new in zip(before, after, strict=True))
