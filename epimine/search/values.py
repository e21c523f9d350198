"""The values in a search's sentences: estimates of one parameter, or else plain numbers with a unit."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from epimine.search.dates import sides
from epimine.search.results import Point, Summary, Values
from extractor.catalogue import Parameter
from extractor.estimates import find_measurements
from store.arrays import MentionArrays, PaperArrays
from store.database import Connection
from store.papers import sentences_by_id
from store.tables import POSITION_BITS

MOST_MEASURED = 200
"""Plain numbers are read at query time, so only from this many of the best-ranked sentences."""

_GROUPS = ("earlier", "later", "undated", "own", "cited", "assumed")


@dataclass(frozen=True, slots=True)
class Plotting:
    """What both kinds of value need in order to become points."""

    papers: PaperArrays
    split: str | None
    most_points: int | None

    def _points(
        self, sentences: NDArray[np.int64], numbers: NDArray[np.float64], origins: NDArray[np.str_] | None
    ) -> tuple[list[Point], Summary | None, dict[str, Summary]]:
        """`numbers` has the columns value, lower and upper."""
        ids = sentences >> POSITION_BITS
        side = sides(self.split, self.papers, ids) if self.split else None
        points = []
        shown = zip(ids[: self.most_points].tolist(), numbers[: self.most_points].tolist(), strict=True)
        for row, (paper, three) in enumerate(shown):
            value, lower, upper = (None if number != number else number for number in three)
            origin = None if origins is None else str(origins[row])
            key, title = self.papers.keys[paper], self.papers.titles[paper]
            position = int(sentences[row]) - (paper << POSITION_BITS)
            when = None if side is None else str(side[row])
            points.append(Point(value, lower, upper, origin, key, title, position, when))
        grouping = origins if side is None else side
        groups = {name: _summary(numbers[grouping == name, 0]) for name in _GROUPS if grouping is not None}
        return points, _summary(numbers[:, 0]), {name: found for name, found in groups.items() if found}

    def estimates(self, parameter: Parameter, mentions: MentionArrays, rows: NDArray[np.int64]) -> Values:
        """`rows` are mentions of the parameter, best-ranked first."""
        rows = rows[np.sort(np.unique(mentions.estimates[rows], return_index=True)[1])]
        retracted = self.papers.retracted[mentions.sentences[rows] >> POSITION_BITS]
        notes = [f"Left out as being from retracted papers: {retracted.sum()}."] if retracted.any() else []
        rows = rows[~retracted]
        diseases = mentions.diseases[rows]
        disease = commonest(diseases[diseases != ""])[0]
        others = (diseases != "") & (diseases != disease)
        flagged = mentions.flagged[rows] & ~others
        if others.any():
            notes.append(f"Left out as being about other diseases: {others.sum()}.")
        if flagged.any():
            notes.append(f"Left out as flagged, such as outside the plausible range: {flagged.sum()}.")
        rows = rows[~others & ~flagged]
        numbers = np.column_stack([mentions.values[rows], mentions.lowers[rows], mentions.uppers[rows]])
        found = self._points(mentions.sentences[rows], numbers, mentions.origins[rows])
        return Values(parameter.id, parameter.label, parameter.unit, disease, len(rows), *found, notes)

    def measurements(self, connection: Connection, ranked: list[int], words: list[str]) -> Values | None:
        """Numbers in the unit that the query names, or else in the commonest one."""
        ids = [n for n in ranked[:MOST_MEASURED] if not self.papers.retracted[n >> POSITION_BITS]]
        texts = sentences_by_id(connection, ids)
        found = [(number, one) for number in ids for one in find_measurements(texts[number][0])]
        if not found:
            return None
        units = [unit for unit, _ in Counter(one.unit for _, one in found).most_common()]
        named = {word.removesuffix("s") for word in words}
        unit = next((unit for unit in units if unit.lower().removesuffix("s") in named), units[0])
        found = [(number, one) for number, one in found if one.unit == unit]
        notes = ["These are all such numbers in the matching sentences, whatever they measure: read them."]
        if len(ranked) > MOST_MEASURED:
            notes.append(f"Read from the first {MOST_MEASURED} sentences.")
        numbers = np.array([(one.value, one.lower, one.upper) for _, one in found], np.float64)
        points = self._points(np.array([number for number, _ in found]), numbers, None)
        return Values(None, f"Numbers in {unit}", unit, None, len(found), *points, notes)


def commonest(names: NDArray[np.str_]) -> tuple[str | None, int]:
    """The name and its count. Sorting many strings is slow, so an even sample of them nominates it."""
    if not len(names):
        return None, 0
    name = Counter(names[:: len(names) // 2000 + 1].tolist()).most_common(1)[0][0]
    return name, int((names == name).sum())


def _summary(values: NDArray[np.float64]) -> Summary | None:
    values = values[~np.isnan(values)]
    if not len(values):
        return None
    return Summary(len(values), *np.quantile(values, [0.5, 0.25, 0.75, 0, 1]).tolist())
